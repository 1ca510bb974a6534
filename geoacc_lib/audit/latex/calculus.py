"""Reads derivatives, integrals and limits."""

from typing import Any

import sympy as sp

from . import values
from .cursor import Cursor, Term, bracketed
from .tokens import (
    OPERATORS,
    TIMES,
    Item,
    Items,
    braced,
    inside,
    is_group,
    is_number,
    is_sum,
    spell,
    split,
    two_readings,
)

TRANSPOSED_DERIVATIVE = "transposed derivative"
UPRIGHT_D = r"\text{d}"
MARKS = (r"\partial", UPRIGHT_D, "d")


def is_derivative(reader: Cursor, above: Items, below: Items) -> bool:
    """Whether a fraction is dy/dx, and not one of symbols that are called d, or dx and dy."""
    if not above or len(below) < 2 or above[0] not in MARKS or below[0] != above[0]:
        return False
    named = reader.scope.find(below)
    is_symbol = below[1] in ("_", "^", "'", *OPERATORS) or above[1:2] == ("_",) or is_sum(below)
    return not is_symbol and not (named and named.length > 1)


def derivative(reader: Cursor, above: Items, below: Items) -> Term:
    """∂y/∂x of any order. With nothing but ∂ above the line, it acts on the rest of the term."""
    mark = str(above[0])
    has_order = above[1:2] == ("^",)
    order = reader.whole(above[2:3]).value if has_order else 1
    operand = above[3:] if has_order else above[1:]
    function = reader.whole(operand) if operand else _operand(reader, above, below)
    variables: list[Term] = []
    for piece in split(below, mark)[1:]:
        is_repeated = has_order and piece[-2:-1] == ("^",) and str(piece[-1]) in tuple("23456789")
        variable = reader.whole(piece[:-2] if is_repeated else piece)
        variables += [variable] * (int(str(piece[-1])) if is_repeated else 1)
    if len(variables) != order:
        raise ValueError(f"The orders of {spell(above)} and {spell(below)} differ. Check them.")
    value = function.value
    for variable in variables:
        if isinstance(value, sp.Symbol | sp.MatrixSymbol) and value != variable.value:
            raise ValueError(
                f"{function.shown} is only a symbol, so its derivative is not known. "
                f"Give it a meaning in terms of {variable.shown}, or name the derivative."
            )
        value = _differentiated(value, variable)
    if reader.scope.convention == TRANSPOSED_DERIVATIVE:
        value = values.transpose(value)
    by = " ".join(rf"\partial {variable.shown}" for variable in variables)
    power = f"^{order}" if has_order else ""
    return Term(value, rf"\frac{{\partial{power} {bracketed(function.shown)}}}{{{by}}}")


def _operand(reader: Cursor, above: Items, below: Items) -> Term:
    """The rest of the term, unless a bracket or a dot suggests that it may end sooner."""
    start = reader.rest
    after = reader.on(start)
    after.power()
    first = after.since(start)
    term = reader.product()
    if len(after.rest) > len(reader.rest) and (is_group(first[0], "(", "[") or after.at(*TIMES)):
        head = rf"\frac{{{spell(above)}}}{{{spell(below)}}}"
        text = spell(first)
        more = spell(reader.since(after.rest))
        raise two_readings(
            f"{head} {text} {more}", f"{head} ({text} {more})", f"({head} {text}) {more}"
        )
    return term


def derivative_in_line(reader: Cursor) -> Term | None:
    """∂y/∂x with a slash, or ∂_x y."""
    mark = reader.coming
    if mark == r"\partial" and reader.rest[1:2] == ("_",) and len(reader.rest) > 2:
        variable = inside(reader.rest[2])
        reader.rest = reader.rest[3:]
        return derivative(reader, (mark,), (mark, *variable))
    above = split(reader.rest, "/")[0]
    below = reader.rest[len(above) + 1 :]
    if any(item in OPERATORS for item in above) or below[:1] != (mark,):
        return None
    after = reader.on(below)
    while after.skip(str(mark)):
        after.power()
    if not is_derivative(reader, above, after.since(below)):
        return None
    reader.rest = after.rest
    return derivative(reader, above, after.since(below))


def _differentiated(value: Any, variable: Term) -> Any:
    by = variable.value
    if isinstance(by, sp.MatrixBase) and 1 in by.shape:
        column = sp.Matrix(value if values.is_matrix(value) else [value])
        return values.as_value(column.jacobian(by).T if len(column) == 1 else column.jacobian(by))
    if isinstance(by, sp.Transpose):
        return values.transpose(_differentiated(value, Term(by.arg, variable.shown)))
    if isinstance(by, sp.MatrixSymbol):
        is_vector = values.is_matrix(value) and value.shape != (1, 1)
        found = value.diff(by).doit()
        if not values.is_matrix(found):
            raise ValueError(f"The derivative by {variable.shown} is no matrix. Give it a name.")
        return found.T if is_vector else found
    if isinstance(by, sp.Indexed):
        # The x_k of ∂/∂x_k is one of those that a sum runs over, whatever its index is called.
        renamed = value.replace(lambda part: isinstance(part, sp.Sum), _with_fresh_index)
        return renamed.diff(by).replace(lambda part: isinstance(part, sp.Sum), _one_term)
    if isinstance(by, sp.Symbol):
        return value.diff(by)
    if values.is_matrix(by) or len(by.free_symbols) != 1:
        raise ValueError(f"{variable.shown} is no variable. Let it mean a SymPy symbol.")
    (symbol,) = by.free_symbols  # as in ∂/∂σ²
    return value.diff(symbol) / by.diff(symbol)


def _with_fresh_index(series: Any) -> Any:
    return series.xreplace({index: sp.Dummy(integer=True) for index in series.variables})


def _one_term(series: Any) -> Any:
    if len(series.limits) > 1:
        return series
    (index,) = series.variables
    total = sp.S.Zero
    for term in sp.Add.make_args(series.function.expand()):
        deltas = [d for d in sp.Mul.make_args(term) if isinstance(d, sp.KroneckerDelta)]
        others = [sum(delta.args) - index for delta in deltas if index in delta.args]
        total += term.subs(index, others[0]) if others else sp.Sum(term, *series.limits)
    return total


def integral(reader: Cursor) -> Term:
    reader.take()
    lower = reader.argument() if reader.skip("_") else None
    upper = reader.argument() if reader.skip("^") else None
    if lower is None or upper is None:
        raise ValueError(
            r"An integral has no limits. Write them as in \int_a^b, or check its derivative."
        )
    body = _integrand(reader)
    named = reader.scope.find(reader.rest)
    length = named.length if named and not named.arguments else 1
    name = tuple(reader.take() for _ in range(length))
    variable = reader.whole(name).value if named else sp.Dummy(spell(name), real=True)
    if not isinstance(variable, sp.Symbol):
        raise ValueError(f"{spell(name)} is no variable. Let it mean a SymPy symbol.")
    low = values.scalar(lower.value)
    high = values.scalar(upper.value)
    if variable.is_integer or variable.is_nonnegative and not low.is_extended_nonnegative:
        variable = sp.Dummy(variable.name, real=True)
    function = reader.whole(body or ("1",), reader.scope.binding(name, variable))
    return Term(
        sp.Integral(values.scalar(function.value), (variable, low, high)),
        rf"\int_{{{lower.shown}}}^{{{upper.shown}}} {bracketed(function.shown)}"
        rf"\,\mathrm d {spell(name)}",
    )


def _integrand(reader: Cursor) -> Items:
    """Take what stands before this integral's d, and the d."""
    rest = reader.rest
    if rest[:1] == (r"\frac",) and inside(rest[1])[-2:-1] in (("d",), (UPRIGHT_D,)):
        above = inside(rest[1])
        rest = (rest[0], braced(above[:-2] or ("1",)), rest[2], *above[-2:], *rest[3:])
    mark = UPRIGHT_D if UPRIGHT_D in rest else "d"

    def is_differential(before: Item, item: Item, after: Item) -> bool:
        is_variable = after not in ("_", "^", ",", *OPERATORS) and not is_number(after)
        return item == mark and before not in ("_", "^") and is_variable

    neighbours = zip(("", *rest), rest, rest[1:], strict=False)
    places = [place for place, three in enumerate(neighbours) if is_differential(*three)]
    if mark == "d" and len(places) > rest.count(r"\int") + 1 and reader.scope.find(("d",)):
        raise ValueError(r"Here d is a symbol and a differential. Write the latter as \mathrm d.")
    for closed, place in enumerate(places):
        if rest[:place].count(r"\int") == closed:
            reader.rest = rest[place + 1 :]
            return rest[:place]
    raise ValueError(r"An integral has no differential. Write it as \mathrm d x.")


def limit(reader: Cursor) -> Term:
    reader.take()
    sides = split(inside(reader.take()), r"\to") if reader.skip("_") else []
    if len(sides) != 2 or not sides[0]:
        raise ValueError(r"A limit does not say what tends to what. Write \lim_{x \to 0}.")
    target = reader.whole(sides[1])
    is_infinite = values.scalar(target.value).is_infinite
    variable = sp.Dummy(spell(sides[0]), real=True)
    inner = reader.on(reader.rest, reader.scope.binding(sides[0], variable))
    function = inner.product()
    reader.rest = inner.rest
    named = reader.scope.names.get(sides[0])
    one_sided = is_infinite or target.value == 0 and getattr(named, "is_positive", False)
    found = sp.limit(
        values.scalar(function.value), variable, target.value, "+" if one_sided else "+-"
    )
    return Term(
        found, rf"\lim_{{{spell(sides[0])} \to {target.shown}}} {bracketed(function.shown)}"
    )
