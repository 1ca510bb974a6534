"""The least-squares core under the fits and adjustments."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from .checks import Array, positive, single

# With unit columns, a singular value this far below the largest is rounding, not information.
RANK_TOLERANCE = 1e-11


class UndeterminedError(ValueError):
    """The observations leave some unknowns free; `unknowns` holds their column numbers."""

    def __init__(self, unknowns: list[int]) -> None:
        super().__init__(
            f"The observations do not determine the unknowns {unknowns}. Add observations."
        )
        self.unknowns = unknowns


@dataclass(frozen=True)
class Solution:
    """The estimated unknowns and their cofactor matrix."""

    unknowns: Array
    cofactor: Array


def solve(design: Array, observed: Array, constraints: Array | None = None) -> Solution:
    """Minimise |design·x − observed|², with constraints·x = 0 where constraints are given.

    Each row must already be divided by its standard deviation. The textbook forms N = AᵀPA, which
    squares the condition number; factorising A itself survives weights that differ by 10⁸.
    """
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    scaled = design / lengths
    basis = None
    if constraints is not None and len(constraints):
        basis = linalg.qr((constraints / lengths).T)[0][:, len(constraints) :]
        scaled = scaled @ basis
    too_few_rows = scaled.shape[0] < scaled.shape[1]
    left, singular, right = np.linalg.svd(scaled, full_matrices=too_few_rows)
    directions = right.T if basis is None else basis @ right.T
    rank = int(np.sum(singular > RANK_TOLERANCE * singular.max(initial=0.0)))
    if rank < scaled.shape[1]:
        freedom = np.linalg.norm(directions[:, rank:], axis=1)
        raise UndeterminedError(np.flatnonzero(freedom > 1e-6 * freedom.max()).tolist())
    root = directions / singular / lengths[:, None]
    return Solution(root @ (left.T @ observed), root @ root.T)


def unit_sigmas(
    square_sum: float, redundancy: int, sigma0: float | None
) -> tuple[float | None, float]:
    """Return σ₀ as estimated from vᵀPv, None without redundancy, and the σ₀ that scales results.

    >>> unit_sigmas(8.0, 2, None), unit_sigmas(8.0, 2, 1.0), unit_sigmas(0.0, 0, None)
    ((2.0, 2.0), (2.0, 1.0), (None, 1.0))
    """
    estimated = float(np.sqrt(square_sum / redundancy)) if redundancy > 0 else None
    if sigma0 is not None:
        return estimated, single("sigma0", positive("sigma0", sigma0))
    return estimated, 1.0 if estimated is None else estimated


def describe_sigma0(estimated: float | None, used: float, redundancy: int) -> str:
    """One sentence for a result's table on where its σ₀ came from."""
    if estimated is None:
        return f"No redundancy, so no σ₀ was estimated; standard deviations use σ₀ = {used:.3g}."
    # Error-free readings leave only rounding, which should read as zero.
    return (
        f"Redundancy {redundancy}, estimated σ₀ = {round(estimated, 7):.3g}; "
        f"standard deviations use σ₀ = {round(used, 7):.3g}."
    )
