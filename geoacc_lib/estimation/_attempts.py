"""Runs the solver, tries once more from a better start if it fails, and says why it failed."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._input.checks import Array, listing
from ._faults import DependentError, DivergenceError, NotSmoothError, UndeterminedError
from ._model import ROUGH, Model, Step, column_lengths
from ._progress import Progress
from .derivatives import GOOD, Differences
from .solver import iterate

FAILURES = (UndeterminedError, DependentError, NotSmoothError, DivergenceError)
# From this many parameters on, the derivatives are most of the work.
MANY_PARAMETERS = 30


def converge(model: Model, start: Array) -> tuple[Step, int]:
    """The solver's last step, and how many it took."""
    if model.kind == "parameters" and not model.jacobian and len(start) >= MANY_PARAMETERS:
        with suppress(ValueError, ArithmeticError):
            return _roughly_then_exactly(model, start)
    progress = Progress(model)
    try:
        return _run(model, start, progress), progress.iterations
    except FAILURES as error:
        first = error
    fails_at_once = progress.iterations == 0
    progress = Progress(model, is_patient=True)
    try:
        return _run(model, _better_start(model, start), progress), progress.iterations
    except FAILURES as error:
        second = error
    if model.jacobian:
        _check_jacobian(model, start)
    if isinstance(second, DependentError) and isinstance(first, DependentError):
        raise second
    if fails_at_once and isinstance(first, UndeterminedError):
        free = second.unknowns if isinstance(second, UndeterminedError) else first.unknowns
        raise ValueError(
            f"The observations do not determine {_names(model, free)}: the function stays the "
            "same when they change, alone or together. Add observations, hold the datum with "
            "constraints, or leave a parameter out. If that is so only at the start, give another."
        )
    if fails_at_once:
        raise first
    raise DivergenceError(
        f"The iteration diverges, and does not converge from a better start either: "
        f"{_reason(model, second)}. Give a start nearer to the solution, and check the function's "
        "signs and units, and that each angle goes through wrap_angle. If it multiplies large "
        "coordinates, subtract a nearby origin from them first."
    )


def _roughly_then_exactly(model: Model, start: Array) -> tuple[Step, int]:
    rough_model = replace(model, slope_error=ROUGH)
    rough = Progress(rough_model, rate=1.0)
    near = _run(rough_model, start, rough)
    # A weak design magnifies the slopes' errors, and only then are their last digits needed.
    magnified = np.linalg.norm(near.root * column_lengths(near.W @ near.tangent.A)[:, None], axis=1)
    model = replace(model, slope_error=GOOD / magnified.max(initial=1.0))
    exact = Progress(model, rate=rough.rate)
    return _run(model, near.x, exact), rough.iterations + exact.iterations


def _run(model: Model, start: Array, progress: Progress) -> Step:
    with np.errstate(all="ignore"):
        try:
            step = iterate(model, start, progress)
        except (np.linalg.LinAlgError, OverflowError):
            raise DivergenceError("its values overflow") from None
    if model.jacobian:
        _check_jacobian(model, step.x)
    return step


def _names(model: Model, columns: list[int]) -> str:
    return listing(model.names[column] for column in columns)


def _reason(model: Model, error: ValueError) -> str:
    if isinstance(error, UndeterminedError):
        return f"it reaches values at which {_names(model, error.unknowns)} cannot be determined"
    text = str(error).partition(". ")[0]
    return text[0].lower() + text[1:]


def _better_start(model: Model, start: Array) -> Array:
    """SciPy's trust-region method, which is slower than our iteration but never goes uphill."""
    from scipy.optimize import least_squares  # slow to import, and seldom needed

    if not len(start):
        return start
    no_residuals = np.zeros(model.observations.count)
    if model.kind == "parameters":
        weights = model.observations.inverse_sigmas
    elif model.constraints is None:
        weights = model.row_weights(model.linearise(start, no_residuals).B)
    else:  # constraints may have no tangent at a poor start, such as a normal of length 0
        weights = np.ones(int(np.prod(model.function.shape)))

    def misclosures(unknowns: Array) -> Array:
        x, l = model.split(unknowns, no_residuals)
        unmet = model.constraints(x) if model.constraints else np.zeros(0)
        return np.concatenate([weights * model.h(x, l), weights.max() * unmet])

    def slopes(unknowns: Array) -> Array:
        values = misclosures(unknowns)
        return differences.jacobian(misclosures, unknowns, values, np.ones(len(values)))

    differences = Differences(model.names.__getitem__)
    with np.errstate(all="ignore"):
        # SciPy's first step is of size 1, and its last is judged against the variables. So it
        # gets misclosures of size 1, and the change in x.
        weights = weights / (np.linalg.norm(misclosures(start)) or 1.0)
        change = least_squares(
            lambda dx: misclosures(start + dx),
            np.zeros(len(start)),
            lambda dx: slopes(start + dx),
            x_scale="jac",
            gtol=None,
            ftol=1e-12,
            max_nfev=2000,
        )
    return start + change.x


def _check_jacobian(model: Model, unknowns: Array) -> None:
    """A wrong derivative gives a wrong solution, so compare with differences along one line."""
    no_residuals = np.zeros(model.observations.count)
    tangent = model.linearise(unknowns, no_residuals)
    W = model.whitening(tangent)
    random = np.random.default_rng(0)
    dx = random.uniform(0.5, 1.5, len(unknowns)) / column_lengths(W @ tangent.A)
    dv = random.uniform(0.5, 1.5, len(no_residuals)) * model.observations.sigmas

    def along(t: Array) -> Array:
        return W @ model.h(*model.split(unknowns + t * dx, t * dv))

    at_zero = np.zeros(1)
    differences = Differences("the variables".format)
    found = differences.jacobian(along, at_zero, along(at_zero), np.ones(len(tangent.h)))[:, 0]
    gaps = abs(found - W @ (tangent.A @ dx + tangent.B @ dv))
    sizes = abs(W) @ (abs(tangent.A) @ dx + abs(tangent.B) @ dv)
    if np.any(gaps > 1e-3 * sizes.max()):
        raise ValueError(
            f"jacobian is not the derivative of {model.function.name}: they differ most in row "
            f"{gaps.argmax()}. Check that row's signs and factors, or leave jacobian out."
        )
