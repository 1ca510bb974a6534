"""Seeded simulation, and the check of a formula against the library and against it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._input.checks import Array, finite
from .._notebook.mismatch import mismatch
from .._notebook.output import table
from ..tables import Table

STANDARD_ERRORS = 4.0
"""How far a simulation may stray. Chance alone goes further once in 16,000 checks."""


def simulate(survey: Callable[[np.random.Generator], ArrayLike], runs: int, seed: int) -> Array:
    """Repeat `survey`, which draws its errors from the generator; one result a row."""
    generator = np.random.default_rng(seed)
    return np.array([survey(generator) for _ in range(runs)], dtype=float)


def require_close(what: str, value: Any, expected: Any, rtol: float = 1e-6) -> None:
    """Check that two routes agree, relative to the largest expected value."""
    ours = finite(what, value)
    theirs = finite(what, expected)
    if not (np.abs(ours - theirs) <= rtol * np.abs(theirs).max()).all():
        mismatch(f"{what}: one route gives {ours}, and the other {theirs}.")


def cross_check(
    cases: Mapping[str, tuple[float, float, ArrayLike]],
    *,
    caption: str,
    digits: int = 3,
    statistic: str = "std",
) -> Table:
    """Set formula, library and simulation side by side, and check that they agree.

    Each case is (formula, library, simulated results). The first two predict the results'
    standard deviation, or with statistic="mean" their mean.
    """
    if statistic not in ("std", "mean"):
        raise ValueError(f"statistic is {statistic!r}. Give 'std' or 'mean'.")
    rows = []
    for name, (formula, library, results) in cases.items():
        require_close(f"{name}, library against formula", library, formula)
        sample = finite(name, results).ravel()
        spread = sample.std(ddof=1)
        simulated = spread if statistic == "std" else sample.mean()
        noise = spread / np.sqrt(len(sample) * (2 if statistic == "std" else 1))
        if abs(simulated - formula) > STANDARD_ERRORS * noise:
            mismatch(
                f"{name}: the simulation gives {simulated:g} ± {noise:.2g}, but the formula "
                f"{formula:g}. Check that both describe the same measurements."
            )
        ours, theirs, found, margin = (
            f"{float(value):z.{digits}f}" for value in (formula, library, simulated, noise)
        )
        rows.append([name, ours, theirs, f"{found} ± {margin}"])
    return table(["quantity", "formula", "library", "simulated"], rows, caption)
