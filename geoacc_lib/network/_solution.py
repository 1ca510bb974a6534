"""Gauss–Newton iteration of a plane network, and the cofactors at its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._core.checks import Array, listing, require_dense_fits
from .._core.least_squares import UndeterminedError
from .._core.sparse_inverse import BlockInverse
from .._core.sparse_qr import Plan, SparseQR
from ._datum import Datum
from ._faults import loose_points
from ._model import PlaneNetwork, divide_rows

MAX_ITERATIONS = 50
CONVERGED = 1e-10  # the last step, as a share of the network's extent
SUSPECT = 1e4  # a point this much less precise than the best observation may be loose


@dataclass(frozen=True, eq=False)
class Solution:
    """A network that has converged. Its cofactors are those of the coordinates, on the datum."""

    network: PlaneNetwork
    datum: Datum
    points: Array
    orientations: Array
    residuals: Array
    design: sparse.csr_array  # A, each row over its sigma, for the unknowns that were not held
    factor: SparseQR

    @property
    def square_sum(self) -> float:
        """vᵀPv."""
        return float(np.sum((self.residuals / self.network.sigmas) ** 2))

    def cofactors_times(self, columns: Array) -> Array:
        """Q_x·columns, where Q_x = BQBᵀ with B = E − CF, and Q is that with coordinates held."""
        motions, fit = self._motions
        return self._on_datum(self._held_times(columns - fit.T @ (motions.T @ columns)))

    def cofactors(self) -> Array:
        """The whole of Q_x."""
        size = self.points.size
        remedy = "Use .std and .ellipses, which have no limit. Split the network to get more."
        require_dense_fits("The network's covariance", size, remedy)
        matrix = np.empty((size, size))
        for start in range(0, size, 256):  # mirrored strips: exactly symmetric, and small
            rows = slice(start, start + 256)
            strip = self.cofactors_times(np.eye(size, min(256, size - start), -start))[start:].T
            strip[:, :256] = (strip[:, :256] + strip[:, :256].T) / 2
            matrix[rows, start:], matrix[start:, rows] = strip, strip.T
        np.fill_diagonal(matrix, matrix.diagonal().clip(min=0))
        held = np.repeat(self._is_held, 2)
        matrix[held] = matrix[:, held] = 0
        return matrix

    def point_cofactors(self) -> Array:
        """The 2 × 2 blocks on the diagonal of Q_x, as (n, 2, 2)."""
        column = np.full(self.network.unknown_count, -1)
        column[self.datum.unknown] = np.arange(len(self.datum.unknown))
        own = column[: self.points.size].reshape(-1, 2)
        first, second = np.broadcast_arrays(own[:, :, None], own[:, None, :])
        blocks, is_free = np.zeros(first.shape), (first >= 0) & (second >= 0)
        blocks[is_free] = self._inverse.entries(first[is_free], second[is_free])
        if self.datum.defect:  # BQBᵀ = Q − CWᵀ − WCᵀ, as in datum.s_transform
            motions, fit = self._motions
            w = self._held_times(fit.T)
            w -= motions @ (fit @ w) / 2
            shape = (len(blocks), 2, -1)
            half = motions.reshape(shape) @ w.reshape(shape).swapaxes(1, 2)
            blocks -= half + half.swapaxes(1, 2)
            blocks[self._is_held] = 0
        return blocks

    def moved_by(self, errors: Array) -> Array:
        """How the points follow errors in the observations, to first order: Q_x AᵀP·errors."""
        moves = np.zeros(self.network.unknown_count)
        pulls = self.design.T @ (errors / self.network.sigmas)
        moves[self.datum.unknown] = self._inverse.times(pulls)
        return self._on_datum(moves[: self.points.size]).reshape(-1, 2)

    @cached_property
    def _inverse(self) -> BlockInverse:
        return self.factor.inverse()

    @cached_property
    def _motions(self) -> tuple[Array, Array]:
        # The least trace is that at the adjusted points, however rough the first ones.
        return self.datum.motions(self.points)

    @property
    def _is_held(self) -> Array:
        """The points with no error: fixed ones, and datum points if there are just enough."""
        is_held = np.zeros(len(self.points), bool)
        is_held[self.datum.fixed] = True
        if 2 * len(set(self.datum.common) - set(self.datum.fixed)) == self.datum.defect:
            is_held[self.datum.common] = True
        return is_held

    def _on_datum(self, columns: Array) -> Array:
        motions, fit = self._motions
        return columns - motions @ (fit @ columns)

    def _held_times(self, columns: Array) -> Array:
        unknown = self.datum.unknown
        given, solved = np.zeros((2, self.network.unknown_count, columns.shape[1]))
        given[: len(columns)] = columns
        solved[unknown] = self._inverse.times(given[unknown])
        return solved[: len(columns)]


def iterate(network: PlaneNetwork, datum: Datum, shifts: Array | None = None) -> Solution:
    """Take Gauss–Newton steps from the approximate points, plus `shifts`, until they stay put."""
    shifts = np.zeros(network.approximate.shape) if shifts is None else shifts.copy()
    size, extent = shifts.size, np.ptp(network.approximate, axis=0).max()
    unknown, step, plan = datum.unknown, np.zeros(network.unknown_count), None
    for iteration in range(MAX_ITERATIONS):
        design, misclosures, orientations = network.equations(shifts)
        weighted = divide_rows(design, network.sigmas)
        pulls = np.where(weighted.indices < size, abs(weighted.data), 0)
        weighted = weighted[:, unknown]
        plan = plan or Plan(weighted, network.groups[unknown])
        factor = None  # let go of the last one first, to halve the memory
        try:
            factor = SparseQR(plan, weighted, misclosures / network.sigmas)
            spread = factor.likely_errors[unknown < size].max(initial=0) * pulls.max()
        except UndeterminedError:
            spread = np.inf
        if spread > SUSPECT:
            _require_determined(network, datum, shifts, has_moved=iteration > 0)
        if factor is None and iteration:
            break  # the same weights served at the start, so the points have run away
        if factor is None:
            row = int(design.indptr.searchsorted(pulls.argmax(), "right")) - 1
            raise ValueError(
                f"The weights differ too much to compute with: {network.describe(row)} has "
                f"the sigma {network.sigmas[row]:g}. Keep the sigmas within a factor of 10⁹."
            )
        step[unknown] = factor.unknowns
        moves = datum.steer(step[:size].reshape(-1, 2), shifts)
        shifts += moves
        if abs(moves).max() <= CONVERGED * extent:
            points, residuals = network.approximate + shifts, design @ step - misclosures
            orientations = (orientations + step[size:]) % (2 * np.pi)
            return Solution(network, datum, points, orientations, residuals, weighted, factor)
    raise ValueError(
        f"The adjustment does not converge: after {iteration + 1} steps "
        f"{network.ids[abs(moves).argmax() // 2]!r} still moves by {abs(moves).max():.2g} m. Check "
        "its approximate coordinates, and that its observations agree and cross at a good angle."
    )


def _require_determined(
    network: PlaneNetwork, datum: Datum, shifts: Array, has_moved: bool
) -> None:
    if loose := loose_points(network, shifts, datum.fixed, datum.defect):
        start = "The adjustment does not converge: where it led, the" if has_moved else "The"
        raise ValueError(
            f"{start} observations do not determine {listing(loose)}. A point needs two "
            "observations whose lines of position cross. Add some, or check the approximate "
            "coordinates."
        )
