"""Decides whether a derived result and a printed one are the same."""

import random
from decimal import Decimal
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.exceptions import ShapeError


def half_last_digit(printed: str) -> float:
    """How far a correctly rounded number can lie from the true one.

    >>> half_last_digit("7.0"), half_last_digit("21")
    (0.05, 0.5)
    """
    return 5 / 10 ** (1 - int(Decimal(printed).as_tuple().exponent))


def agree(derived: Any, printed: Any, tolerance: Any = None) -> bool:
    """Compare scalars, matrices, matrix expressions, truth values, or lists of them.

    With a `tolerance` the comparison is of numbers, and absolute. Without one it is exact:
    agreement needs a proof by SymPy, and disagreement of scalars needs a counterexample.
    A printed form that may not even be a valid product is passed as a function that builds it.
    """
    if callable(printed) and not isinstance(printed, sp.Basic):
        try:
            printed = printed()
        except ShapeError:
            return False
    if tolerance is not None:
        return _numbers_agree(derived, printed, tolerance)
    if isinstance(derived, list | tuple):
        return len(derived) == len(printed) and all(map(agree, derived, printed))
    if isinstance(printed, bool):
        return bool(derived) == printed
    if isinstance(derived, sp.MatrixBase) or isinstance(printed, sp.MatrixBase):
        derived, printed = sp.Matrix(derived), sp.Matrix(printed)
        return derived.shape == printed.shape and all(map(_vanishes, (derived - printed).flat()))
    if isinstance(derived, sp.MatrixExpr):
        return _matrix_expressions_agree(derived, printed)
    return _vanishes(sp.sympify(derived) - sp.sympify(printed))


def _numbers_agree(derived: Any, printed: Any, tolerance: Any) -> bool:
    ours, theirs = np.asarray(derived, dtype=float), np.asarray(printed, dtype=float)
    gap = np.abs(ours - theirs)
    if not gap.size or not np.isfinite(gap).all():
        raise ValueError(f"Cannot compare {ours} with {theirs}. Give finite numbers.")
    return bool((gap <= tolerance).all())


def _matrix_expressions_agree(derived: Any, printed: Any) -> bool:
    if derived.shape != printed.shape:
        return False
    if isinstance(derived, sp.BlockMatrix) and isinstance(printed, sp.BlockMatrix):
        return agree(list(derived.blocks), list(printed.blocks))
    difference = (derived.doit().expand() - printed.doit().expand()).doit().expand().doit()
    return bool(difference.is_ZeroMatrix)


def _vanishes(difference: Any) -> bool:
    if isinstance(difference, sp.MatrixExpr):
        return _matrix_expressions_agree(difference, sp.ZeroMatrix(*difference.shape))
    expanded = sp.expand(difference)
    if expanded == 0:
        return True
    if _has_counterexample(expanded):
        return False
    if sp.cancel(expanded) == 0 or sp.simplify(expanded) == 0:
        return True
    raise ValueError(
        f"SymPy can neither prove nor refute that {difference} is zero. "
        "Compare at a stated size, or as numbers with a tolerance."
    )


def _has_counterexample(difference: Any) -> bool:
    """Try seeded values; an indexed symbol or an unspecified function counts as a symbol."""
    chance = random.Random(0)
    opaque = difference.atoms(sp.Indexed, AppliedUndef)
    difference = difference.xreplace({atom: sp.Dummy() for atom in sorted(opaque, key=str)})
    for _ in range(3):
        values = {
            symbol: chance.randint(2, 9)
            if symbol.is_integer
            else sp.Rational(chance.randint(300, 1900), -997 if symbol.is_negative else 997)
            for symbol in sp.ordered(difference.free_symbols)
        }
        value = difference.subs(values).doit().evalf(30)
        if value.is_number and value.is_finite and abs(value) > 1e-20:
            return True
    return False
