"""The observations of a plane network: read, checked and linearised."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import MAX_DENSE_ROWS, Array, Rows, finite, listing, require_dense_fits


class PlaneNetwork:
    """Points and observations as arrays, with one entry an observation in the order given.

    Every observation looks from the point `at` to the point `to`; an angle also looks `back`.
    The unknowns are the shifts of x₁, y₁, x₂, y₂, … and then one orientation a station.
    """

    def __init__(self, points: Mapping[str, ArrayLike], **groups: Rows | None) -> None:
        self.ids, self.approximate = _read_points(points)
        self.index = {name: number for number, name in enumerate(self.ids)}
        rows = [row for kind, group in groups.items() for row in self._read_rows(kind, group)]
        if not rows:
            raise ValueError("There are no observations. Give distances, directions or angles.")
        self.kinds, self.numbers, self.at, self.back, self.to, self.values, self.sigmas = map(
            np.array, zip(*rows, strict=True)
        )
        self.is_distance = self.kinds == "distances"
        self.angles = np.flatnonzero(self.kinds == "angles")
        self.directions = np.flatnonzero(self.kinds == "directions")
        self.stations, self.station_of = np.unique(self.at[self.directions], return_inverse=True)
        self.unknown_count = self.approximate.size + len(self.stations)
        require_dense_fits("The network's covariance", self.unknown_count, "Split the network.")
        if len(rows) * self.unknown_count > MAX_DENSE_ROWS**2:
            raise ValueError(
                f"The design matrix would be {len(rows)} × {self.unknown_count}, past the limit of "
                f"{MAX_DENSE_ROWS**2} entries. Average repeated observations, or split the network."
            )
        self._check_values()

    def describe(self, row: int) -> str:
        """An observation as the caller would find it, such as distances[2] ('A', 'B')."""
        ends = dict.fromkeys([self.at[row], self.back[row], self.to[row]])
        return f"{self.kinds[row]}[{self.numbers[row]}] ({listing(self.ids[i] for i in ends)})"

    def read_ids(self, name: str, given: Iterable[str] | None) -> list[int]:
        """The indexes of the points in `fixed` or `datum`."""
        if given is None:
            return []
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise ValueError(
                f"{name} is of type {type(given).__name__}. Give a list of ids, such as "
                "['A', 'B']; their coordinates belong in points."
            )
        return [self._find(name, point) for point in _unique_ids(name, given)]

    def linearise(self, shifts: Array) -> tuple[Array, Array, Array]:
        """A, observed minus computed, and the orientations, at the approximate points + shifts."""
        # As a complex number Δx + iΔy, a sight has its length as modulus and its azimuth as
        # argument, and a gradient packs the derivatives by x and y in the same way.
        start, moved = self.approximate @ [1, 1j], shifts @ [1, 1j]
        fore, back = (
            (start[end] - start[self.at]) + (moved[end] - moved[self.at])
            for end in (self.to, self.back)
        )
        if (is_void := (fore == 0) | (back == 0)).any():
            row = int(is_void.argmax())
            raise ValueError(
                f"{self.describe(row)} joins points that coincide, so the line between them has "
                "no azimuth. Give each its own approximate coordinates, or use one id for both."
            )
        rows, angles, directions = np.arange(len(fore)), self.angles, self.directions
        gradient = np.zeros((len(rows), len(start)), complex)
        gradient[rows, self.to] = np.where(self.is_distance, fore / abs(fore), 1j / fore.conj())
        gradient[angles, self.back[angles]] = -1j / back[angles].conj()
        gradient[rows, self.at] = -gradient.sum(axis=1)
        turning = np.zeros((len(rows), len(self.stations)))
        turning[directions, self.station_of] = -1

        # Angles are compared and averaged on the unit circle, where 0 and 2π are one place.
        turns = np.exp(1j * self.values) * fore.conj() / abs(fore)
        turns[angles] *= back[angles]
        zeros = -turns.conj() @ turning
        turns[directions] *= zeros[self.station_of]
        misclosures = np.where(self.is_distance, self.values - abs(fore), np.angle(turns))
        return np.hstack([gradient.view(float), turning]), misclosures, np.angle(zeros)

    def _find(self, place: str, point: object) -> int:
        if str(point) not in self.index:
            raise ValueError(
                f"{place} names the unknown point {str(point)!r}. Check its spelling, or add its "
                "approximate coordinates to points."
            )
        return self.index[str(point)]

    def _read_rows(self, kind: str, group: Rows | None) -> Iterable[tuple[Any, ...]]:
        layout = "at, backsight, foresight" if kind == "angles" else "from, to"
        remedy = f"Give a list of rows ({layout}, value, sigma), with numbers for the last two."
        if group is not None and not isinstance(group, Iterable):
            raise ValueError(f"{kind} is {group!r}. {remedy}")
        for number, row in enumerate(() if group is None else group):
            place = f"{kind}[{number}]"
            try:
                *names, value, sigma = row
                value, sigma = float(value), float(sigma)
            except (TypeError, ValueError, OverflowError):
                names = []
            if isinstance(row, str) or len(names) != (3 if kind == "angles" else 2):
                raise ValueError(f"{place} is {row!r}. {remedy}")
            ends = [self._find(place, name) for name in names]
            if len(set(ends)) < len(ends):
                raise ValueError(f"{place} names a point twice: {listing(names)}. Correct the ids.")
            yield kind, number, ends[0], ends[1], ends[-1], value, sigma

    def _check_values(self) -> None:
        values, sigmas, angular = self.values, self.sigmas, ~self.is_distance
        # One coarse angle may be meant; if all are, the unit is wrong.
        all_coarse = angular & np.all(sigmas[angular] > 0.1)
        for is_bad, why in [
            (~np.isfinite(values) | ~np.isfinite(sigmas), "Give finite numbers, or leave it out."),
            (sigmas <= 0, "A sigma must be above zero. Give a small one to hold a value."),
            (self.is_distance & (values <= 0), "A distance must be above zero. Correct it."),
            (angular & (abs(values) > 4 * np.pi), "That looks like degrees or gon. Give radians."),
            (all_coarse, "That sigma looks like arcseconds or milligon. Give radians."),
        ]:
            if is_bad.any():
                row = int(is_bad.argmax())
                raise ValueError(
                    f"{self.describe(row)} has the value {values[row]:g} and the sigma "
                    f"{sigmas[row]:g}. {why}"
                )


def _unique_ids(name: str, given: Iterable[object]) -> tuple[str, ...]:
    ids = tuple(map(str, given))
    if twice := [point for point, times in Counter(ids).items() if times > 1]:
        raise ValueError(f"{name} has the duplicate id {listing(twice)}. List each point once.")
    return ids


def _read_points(points: Mapping[str, ArrayLike]) -> tuple[tuple[str, ...], Array]:
    if not isinstance(points, Mapping) or not points:
        raise ValueError("points must map each id to its approximate [x, y], as in {'A': [0, 0]}.")
    ids = _unique_ids("points", points)
    places = [finite(f"points[{name!r}]", place) for name, place in points.items()]
    for name, place in zip(ids, places, strict=True):
        if place.shape != (2,):
            raise ValueError(f"points[{name!r}] has shape {place.shape}. Give it as [x, y].")
    return ids, np.array(places)
