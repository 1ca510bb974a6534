"""Least-squares adjustment of a plane network, fixed or free."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, Rows, listing
from .._core.least_squares import UndeterminedError, describe_sigma0, solve, unit_sigmas
from ..datum import datum_fit, datum_motions, s_transform
from ..tables import Result, Table, point_table
from ._faults import check_fit, loose_points, require_connected, require_datum
from ._model import PlaneNetwork

MAX_ITERATIONS = 50
CONVERGED = 1e-10  # the last step, as a share of the network's extent
SUSPECT = 1e4  # a point this much less precise than the best observation may be loose


@dataclass(frozen=True, eq=False)
class NetworkAdjustment(Result):
    """Adjusted plane coordinates, with their accuracy.

    Attributes
    ----------
    ids, points
        All points, fixed ones too, in the order given, and their x and y, (n, 2), in m.
    covariance
        σ₀²Q_x of the datum paper's equation (5), (2n, 2n), in m², with zeros for fixed points.
    residuals
        Adjusted minus observed, in m and radians: distances, directions, angles, azimuths.
    orientations
        The azimuth of the zero direction at each station with directions, from 0 to 2π.
    defect
        How many motions of a free network the observations leave open; 0 with fixed points.
    sigma0, sigma0_used, redundancy
        The estimate of σ₀ (None without redundancy), the σ₀ in the covariance, and the degrees
        of freedom.
    """

    ids: tuple[str, ...]
    points: Array
    covariance: Array
    residuals: Array
    orientations: dict[str, float]
    defect: int
    sigma0: float | None
    sigma0_used: float
    redundancy: int

    @property
    def std(self) -> Array:
        """σ_x and σ_y of each point, (n, 2), in m, by equation (1)."""
        return np.sqrt(self.covariance.diagonal()).reshape(-1, 2)

    def tables(self) -> list[Table]:
        note = describe_sigma0(self.sigma0, self.sigma0_used, self.redundancy)
        return [point_table(self.ids, self.points, self.std, note)]


def adjust_network(
    points: Mapping[str, ArrayLike],
    *,
    fixed: Iterable[str] | None = None,
    datum: Iterable[str] | None = None,
    distances: Rows | None = None,
    directions: Rows | None = None,
    angles: Rows | None = None,
    azimuths: Rows | None = None,
    sigma0: float | None = None,
) -> NetworkAdjustment:
    """Adjust a plane network: the datum paper's equations (3) and (5).

    Parameters
    ----------
    points
        The approximate [x, y] of each id, in m. Where the observations allow two solutions, as
        two distances do, these choose between them.
    fixed
        The ids of the points that keep their coordinates.
    datum
        In place of `fixed`, for a free network: the ids of the points on whose approximate
        coordinates it is fitted, and over which the covariance has its least trace. The fit has
        two shifts, a rotation if there are no azimuths, and a scale if there are no distances.
    distances, directions, azimuths
        Rows (from, to, value, sigma), in m or radians, clockwise. The directions from one station
        share one unknown orientation.
    angles
        Rows (at, backsight, foresight, value, sigma), in radians, clockwise.
    sigma0
        None scales the covariance by the estimated σ₀²; 1.0 trusts the given sigmas.

    Warns
    -----
    SurveyWarning
        If a residual is over 30 sigmas and over 0.1 % of its distance or 0.001 rad, which points
        to a blunder or a false minimum. Past 2 % or 0.02 rad it is a ValueError.

    Examples
    --------
    >>> rough = {"A": [0, 0], "B": [0, 60], "P": [41, 29]}
    >>> taped = [("A", "P", 50.0, 0.004), ("B", "P", 50.0, 0.004)]
    >>> result = adjust_network(rough, fixed=["A", "B"], distances=taped)
    >>> result.points[2].round(3).tolist(), result.std[2].round(4).tolist()
    ([40.0, 30.0], [0.0035, 0.0047])
    """
    network = PlaneNetwork(
        points, distances=distances, directions=directions, angles=angles, azimuths=azimuths
    )
    held, common = network.read_ids("fixed", fixed), network.read_ids("datum", datum)
    require_datum(network, held, common)
    free = {"rotation": "azimuths" not in network.kinds, "scale": "distances" not in network.kinds}
    constraints = np.zeros((0, network.approximate.size))
    if common:
        constraints = datum_fit(datum_motions(network.approximate, common, **free), common)

    shifts, orientations, cofactor, residuals = _iterate(network, held, constraints)
    check_fit(network, residuals)
    adjusted = network.approximate + shifts
    if common:  # the least trace is that at the adjusted points, however rough the first ones
        cofactor = s_transform(cofactor, datum_motions(adjusted, common, **free), common)
    defect = len(constraints)
    redundancy = len(residuals) - (network.unknown_count - 2 * len(held) - defect)
    estimated, used = unit_sigmas(np.sum((residuals / network.sigmas) ** 2), redundancy, sigma0)
    stations = (network.ids[station] for station in network.stations)
    return NetworkAdjustment(
        ids=network.ids,
        points=adjusted,
        covariance=used**2 * cofactor,
        residuals=residuals,
        orientations=dict(zip(stations, (orientations % (2 * np.pi)).tolist(), strict=True)),
        defect=defect,
        sigma0=estimated,
        sigma0_used=used,
        redundancy=redundancy,
    )


def _iterate(
    network: PlaneNetwork, fixed: list[int], constraints: Array
) -> tuple[Array, Array, Array, Array]:
    """Gauss–Newton steps. Return the shifts, orientations, cofactor matrix and residuals."""
    shifts = np.zeros(network.approximate.shape)
    size, extent = shifts.size, np.ptp(network.approximate, axis=0).max()
    unknown = np.delete(np.arange(network.unknown_count), [(2 * i, 2 * i + 1) for i in fixed])
    constraints = np.hstack([constraints, np.zeros((len(constraints), len(network.stations)))])
    step, cofactor = np.zeros(network.unknown_count), np.zeros((network.unknown_count,) * 2)
    for iteration in range(MAX_ITERATIONS):
        design, misclosures, orientations = network.linearise(shifts)
        weighted = design / network.sigmas[:, None]
        try:
            found = solve(weighted[:, unknown], misclosures / network.sigmas, constraints)
            step[unknown], cofactor[np.ix_(unknown, unknown)] = found.unknowns, found.cofactor
            spread = np.sqrt(cofactor.diagonal()[:size].max()) * abs(weighted[:, :size]).max()
        except UndeterminedError:
            spread = np.inf
        if spread > SUSPECT:
            require_connected(network, fixed)
            if loose := loose_points(network, shifts, fixed, len(constraints)):
                start = "The adjustment does not converge: where it led, the"
                raise ValueError(
                    f"{start if iteration else 'The'} observations do not determine "
                    f"{listing(loose)}. A point needs two observations whose lines of position "
                    "cross. Add some, or check the approximate coordinates."
                )
            if spread == np.inf and iteration:
                break  # the same weights served at the start, so the points have run away
            if spread == np.inf:
                row = int(abs(weighted[:, :size]).max(axis=1).argmax())
                raise ValueError(
                    f"The weights differ too much to compute with: {network.describe(row)} has "
                    f"the sigma {network.sigmas[row]:g}. Keep the sigmas within a factor of 10⁹."
                )
        moves = step[:size].reshape(-1, 2)
        shifts += moves
        if abs(moves).max() <= CONVERGED * extent:
            residuals = design @ step - misclosures
            return shifts, orientations + step[size:], cofactor[:size, :size], residuals
    raise ValueError(
        f"The adjustment does not converge: after {iteration + 1} steps "
        f"{network.ids[abs(moves).argmax() // 2]!r} still moves by {abs(moves).max():.2g} m. Check "
        "its approximate coordinates, and that its observations agree and cross at a good angle."
    )
