"""Rows of levelling observations and known heights, checked and numbered."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from .._core.checks import Array, Rows, finite, listing, single
from .._core.sparse_inverse import Indexes

# In metres. Outside this range a line's weight drowns in the rounding of the heights.
SMALLEST_SIGMA, LARGEST_SIGMA = 1e-12, 1e12


@dataclass(frozen=True, eq=False)
class Lines:
    """Levelled lines. `starts` and `ends` hold positions in `ids`, and `number` finds them."""

    ids: tuple[str, ...]
    number: dict[str, int]
    starts: Indexes
    ends: Indexes
    dh: Array
    sigma: Array

    def __len__(self) -> int:
        return len(self.dh)

    def label(self, row: int) -> str:
        """A line as a surveyor would name it."""
        return f"{self.ids[self.starts[row]]} → {self.ids[self.ends[row]]}"

    @cached_property
    def design(self) -> sparse.csr_array:
        """The paper's A, with a column for every benchmark: −1 at the start, +1 at the end."""
        places = np.tile(np.arange(len(self)), 2), np.concatenate([self.starts, self.ends])
        return sparse.csr_array((np.repeat([-1.0, 1.0], len(self)), places))

    @cached_property
    def _rows_between(self) -> dict[tuple[str, str], list[tuple[int, int]]]:
        found: dict[tuple[str, str], list[tuple[int, int]]] = {}
        for row, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            found.setdefault((self.ids[start], self.ids[end]), []).append((row, 1))
            found.setdefault((self.ids[end], self.ids[start]), []).append((row, -1))
        return found

    def find(self, start: Any, end: Any, remedy: str) -> tuple[int, int]:
        """The row that joins two benchmarks, and −1 if it was levelled the other way, else 1."""
        found = self._rows_between.get((start, end)) if is_id(start) and is_id(end) else None
        if not found:
            raise ValueError(f"No line joins {listing([start, end])}. Check the ids.")
        if len(found) > 1:
            rows = listing(row for row, _ in found)
            raise ValueError(f"{start} → {end} was levelled in each of the rows {rows}. {remedy}")
        return found[0]

    def known_heights(self, name: str, heights: Mapping[str, float]) -> tuple[Indexes, Array]:
        """The benchmarks of `fixed` or `datum`, and a vector of all heights with theirs set."""
        if not isinstance(heights, Mapping):
            raise ValueError(f"{name} is not a mapping. Give heights by id: {{'A': 102.345}}.")
        if unknown := [key for key in heights if key not in self.number]:
            raise ValueError(
                f"{name} has the unknown id {listing(unknown)}, which no line reaches. "
                f"Use the ids of the observations: {listing(self.ids)}."
            )
        known = np.array([self.number[key] for key in heights], dtype=np.intp)
        values = np.zeros(len(self.ids))
        values[known] = _numbers(list(heights.values()), (f"{name}[{key!r}]" for key in heights))
        return known, values


def is_id(value: Any) -> bool:
    """Text is an id, and so is a whole number."""
    return bool(value.strip()) if isinstance(value, str) else is_whole(value)


def is_whole(value: Any) -> bool:
    """An integer of any width, but not True or False."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_row(value: Any) -> bool:
    """A list, a tuple or an array, but not text."""
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def as_list(name: str, values: Any, remedy: str) -> list[Any]:
    """The entries of an argument that should hold several."""
    if isinstance(values, str | Mapping) or not np.iterable(values):
        raise ValueError(f"{name} is a single {type(values).__name__}, not a list. {remedy}")
    return list(values)


def read_lines(observations: Rows) -> Lines:
    """Check rows of (from, to, dh, sigma), and number the benchmarks as they first appear."""
    remedy = "Give one row (from, to, dh, sigma) a line, with the ids as text."
    rows = as_list("observations", observations, remedy)
    if not rows:
        raise ValueError(f"observations is empty. {remedy}")
    for index, row in enumerate(rows):
        if not (is_row(row) and len(row) == 4 and is_id(row[0]) and is_id(row[1])):
            raise ValueError(f"Row {index} of observations is {row!r}. {remedy}")
    number: dict[str, int] = {}
    numbered = [number.setdefault(name, len(number)) for row in rows for name in row[:2]]
    if twins := [name for name in number if not isinstance(name, str) and str(name) in number]:
        raise ValueError(f"The id {listing(twins)} is given as a number and as text. {remedy}")
    starts, ends = np.reshape(numbered, (-1, 2)).T
    dh, sigma = _column(rows, 2, "dh"), _column(rows, 3, "sigma")
    lines = Lines(tuple(number), number, starts, ends, dh, sigma)

    for index in np.flatnonzero(starts == ends)[:1].tolist():
        raise ValueError(
            f"Row {index} ({lines.label(index)}) runs from a benchmark to itself, and says nothing "
            "about heights. Correct the id, or leave the row out."
        )
    unusable = (sigma < SMALLEST_SIGMA) | (sigma > LARGEST_SIGMA)
    for index in np.flatnonzero(unusable)[:1].tolist():
        raise ValueError(
            f"The sigma of row {index} ({lines.label(index)}) is {sigma[index]:g}, which "
            f"gives no usable weight. Give a positive sigma, {SMALLEST_SIGMA:g} to "
            f"{LARGEST_SIGMA:g} m."
        )
    return lines


def _column(rows: list[Any], column: int, name: str) -> Array:
    names = (f"The {name} of row {i} ({row[0]} → {row[1]})" for i, row in enumerate(rows))
    return _numbers([row[column] for row in rows], names)


def _numbers(values: list[Any], names: Iterable[str]) -> Array:
    try:
        return finite("values", values).reshape(len(values))
    except ValueError:
        # Go through them one by one, so that the message names the culprit.
        return np.array([single(n, finite(n, v)) for n, v in zip(names, values, strict=True)])
