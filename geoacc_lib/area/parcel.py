"""The area of a parcel and its accuracy, after Skeivalas and Aleknienė (2004)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.checks import Array, finite, positive, single
from .._core.covariance import PointErrors, point_errors
from ..tables import Result, Table
from ._boundary import Ring, read_rings


@dataclass(frozen=True, eq=False)
class ParcelArea(Result):
    """An area with its standard deviation.

    Attributes
    ----------
    area
        Q, in m².
    std
        σ_Q, in m², to first order; None when no sigma or covariance was given.
    points
        The distinct corners, (n, 2), in the order in which they first appear.
    gradient
        ∂Q/∂x and ∂Q/∂y at each of them, (n, 2), in m.
    """

    area: float
    std: float | None
    points: Array
    gradient: Array

    def tables(self) -> list[Table]:
        accuracy = ["not given"] * 2
        if self.std is not None:
            accuracy = [f"{self.std:.3g}", f"{100 * self.std / self.area:.3g}"]
        columns = ["corners", "area (m²)", "standard deviation (m²)", "relative (%)"]
        return [Table(columns, [[len(self.points), f"{self.area:.3f}", *accuracy]])]


def parcel_area(
    parcel: Any, *, sigma: ArrayLike | None = None, covariance: ArrayLike | None = None
) -> ParcelArea:
    """The area Q of a parcel by equation (1), and its standard deviation σ_Q by (7).

    Parameters
    ----------
    parcel
        An (n, 2) ring in metres, in either winding and with or without its closing point; a
        GeoJSON Polygon or MultiPolygon; or anything with a ``__geo_interface__``. A vertex that
        occurs twice is one measured point.
    sigma
        Independent errors in m: one number, one a point, or one a coordinate.
    covariance
        In m²: one (2, 2) block a point, or the full matrix ordered x₁, y₁, x₂, y₂, …
        Both follow the parcel's own order of points and of axes (GeoJSON puts east first), and
        may cover either every vertex as listed or the distinct ones only.

    Examples
    --------
    >>> plot = parcel_area([(0, 0), (0, 40), (30, 40), (30, 0)], sigma=0.1)
    >>> plot.area, round(plot.std, 3)
    (1200.0, 5.0)
    """
    rings = read_rings(parcel)
    vertices = np.concatenate([ring.corners for ring in rings])
    areas, gradients = zip(*map(_ring_area, rings), strict=True)
    area = float(sum(areas))
    if area <= 0:
        raise ValueError(f"The holes leave an area of {area:g} m². Check which ring is the outer.")
    first, point_of = _distinct(vertices)
    gradient = np.zeros((len(first), 2))
    np.add.at(gradient, point_of, np.concatenate(gradients))
    std = None
    row_points = _row_points(rings, point_of, sigma, covariance)
    errors = point_errors(len(row_points), 2, sigma, covariance)
    if errors is not None:
        std = float(np.sqrt(errors.variance_of(_by_row(gradient, row_points, errors))))
    return ParcelArea(area, std, vertices[first], gradient)


def required_sigma(parcel: Any, relative_std: float) -> float:
    """The σ_x = σ_y, in m, at which independent corners give σ_Q/Q = `relative_std`: (9).

    Examples
    --------
    >>> round(required_sigma([(0, 0), (0, 100), (100, 100), (100, 0)], 0.01), 3)
    0.707
    """
    share = single("relative_std", positive("relative_std", relative_std))
    if share >= 1:
        raise ValueError(
            f"relative_std is {share:g}, an error as large as the area itself. "
            "Give a fraction, such as 0.01 for 1 %."
        )
    result = parcel_area(parcel)
    return share * result.area / float(np.linalg.norm(result.gradient))


def _ring_area(ring: Ring) -> tuple[float, Array]:
    """What a ring adds to the area, and that amount's gradient at its corners."""
    # Products of national-grid coordinates would lose a small plot's area to rounding.
    local = ring.corners - ring.corners[0]
    chords = np.roll(local, -1, axis=0) - np.roll(local, 1, axis=0)
    gradient = chords[:, ::-1] * [0.5, -0.5]
    signed_area = float(np.sum(local[:, 0] * gradient[:, 0]))
    sign = np.sign(signed_area) * (-1 if ring.is_hole else 1)
    return sign * signed_area, sign * gradient


def _distinct(vertices: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each distinct point first appears, and which of them each vertex is."""
    keys = vertices[:, 0] + 1j * vertices[:, 1]
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    is_first = np.zeros(len(keys), dtype=bool)
    is_first[first] = True
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first[group]]


def _row_points(
    rings: list[Ring],
    point_of: NDArray[np.intp],
    sigma: ArrayLike | None,
    covariance: ArrayLike | None,
) -> NDArray[np.intp]:
    """Which distinct point each row of the errors belongs to, told from their number."""
    distinct = np.arange(point_of.max() + 1)
    if covariance is None:
        shape = () if sigma is None else finite("sigma", sigma).shape
        rows = shape[0] if shape else 0
    else:
        shape = getattr(covariance, "shape", None) or finite("covariance", covariance).shape
        rows = shape[0] // 2 if len(shape) == 2 else shape[0] if shape else 0
    if rows == len(point_of):
        return point_of
    if rows != sum(len(ring.listed) for ring in rings):
        return distinct
    by_ring = np.split(point_of, np.cumsum([len(ring.corners) for ring in rings])[:-1])
    # np.resize wraps round, so a closing point repeats its ring's first.
    return np.concatenate(
        [np.resize(own, len(ring.listed)) for own, ring in zip(by_ring, rings, strict=True)]
    )


def _by_row(gradient: Array, row_points: NDArray[np.intp], errors: PointErrors) -> Array:
    """Put each point's gradient on the first row that describes that point."""
    if len(row_points) == len(gradient):
        return gradient
    first = np.unique(row_points, return_index=True)[1]
    alike = np.isclose(errors.blocks, errors.blocks[first[row_points]], rtol=1e-9, atol=1e-20)
    for row in np.flatnonzero(~alike.all(axis=(1, 2))):
        raise ValueError(
            f"The vertices {first[row_points[row]]} and {row} are one measured point, but are "
            "given different errors. Give both the same."
        )
    spread = np.zeros((len(row_points), 2))
    spread[first] = gradient
    return spread
