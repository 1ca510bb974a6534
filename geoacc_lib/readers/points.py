"""A list of coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

import numpy as np

from .._core.checks import Array
from ..tables import Result, Table, first_rows
from .headings import POINT_ROLES
from .numbers import metres
from .sheet import Sheet
from .table import AS_TITLE
from .text import SPACES, has_fraction, is_number


@dataclass(frozen=True, eq=False)
class Points(Result):
    """The points of a file, in its order.

    Attributes
    ----------
    ids
        Their names as text; "1", "2", … when the file has none.
    points
        In m: (n, 2) with north first, or (n, 3) with heights or geocentric X, Y, Z.
    sigma
        In m: None, (n,) with one value a point, or the shape of `points`.
    columns
        The heading that each quantity was read from.
    """

    ids: list[str]
    points: Array
    sigma: Array | None
    columns: dict[str, str]

    def tables(self) -> list[Table]:
        axes = ["x", "y", "z"][: self.points.shape[1]]
        values = self.points
        if self.sigma is not None:
            values = np.column_stack([values, self.sigma])
            axes += ["σ"] if self.sigma.ndim == 1 else [f"σ{axis}" for axis in axes]
        rows = ([i, *(f"{v:.4f}" for v in row)] for i, row in zip(self.ids, values, strict=True))
        sources = ", ".join(f"{role} from '{text}'" for role, text in self.columns.items())
        headings = ["id", *(f"{axis} (m)" for axis in axes)]
        return [Table(headings, first_rows(rows, len(self.ids)), f"Read {sources}.")]


def read_points(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Sequence[str | None] | None = None,
) -> Points:
    """Read ids, coordinates and standard deviations from a CSV or other text file.

    The header may give the columns in any order, with units: x or northing, y or easting, z or
    height, and sigma or one sigma an axis. Without a header the order is id, north, east and
    perhaps height, in metres. A last row that repeats the first closes a ring, and is dropped.
    Whatever could be read in two ways raises a ValueError that says which option settles it.

    Parameters
    ----------
    path
        The file, delimited by commas, semicolons, tabs or spaces.
    encoding
        A code page such as "cp1257"; needed only if it has ids with letters beyond ASCII.
    decimal
        "." or ","; needed only if no number shows which, as with 1,234.
    columns
        Names to use in place of the header, such as ``["id", "east", "north", "sigma (mm)"]``.
        None leaves a column out.

    Examples
    --------
    >>> from geoacc_lib.samples import sample_file
    >>> parcel = read_points(sample_file("parcel.csv"))
    >>> parcel.ids[0], parcel.points.shape
    ('001', (7, 2))
    """
    sheet = Sheet(path, POINT_ROLES, ["north", "east"], encoding, columns)
    has_header = bool(sheet.headings)
    if not has_header:
        sheet.assume(_usual_order(sheet))
    roles = [heading.role for heading in sheet.headings]
    if "degrees" in roles and "north" not in roles:
        raise _degrees(sheet, roles.index("degrees"), "")
    if roles.count("north") == 2 and sheet.headings[0].text.casefold() == "n":
        sheet.headings[0] = sheet.headings[0]._replace(role="number")
    found = sheet.find(["north", "east"])
    axes = ["north", "east", "height"] if "height" in found else ["north", "east"]
    sigmas = _sigma_roles(sheet, found, axes)
    used = {role: found[role] for role in axes + sigmas}
    values = dict(zip(used, metres(sheet, [*used.values()], decimal), strict=True))
    points = np.column_stack([values[axis] for axis in axes])
    if sheet.headings[found["north"]].unit is None:
        _check_not_degrees(sheet, found["north"], points[:, :2])
    for role in sigmas:
        sheet.require(found[role], values[role] >= 0, "but it cannot be negative. Drop the sign.")
        if sheet.headings[found[role]].unit is None:
            why = "which is large for metres. Put the unit in the header, as in 'sigma (mm)'."
            sheet.require(found[role], values[role] < 3, why)

    labels = [found[role] for role in ("id", "name", "number") if role in found]
    labels += [i for i in range(min(used.values())) if not roles[i] and any(sheet.cells(i))]
    ids = [str(i + 1) for i in range(len(points))]
    if labels:
        used = {"id": labels[0], **used}
        ids = sheet.ids(labels[0])
        closes = all(column[0] == column[-1] for column in values.values())
        if len(ids) > 3 and ids[0] == ids[-1] and closes:
            ids = ids[:-1]
        _check_unique(sheet, ids)
    sigma = None
    if sigmas:
        stacked = np.column_stack([values[role] for role in sigmas])[: len(ids)]
        sigma = stacked[:, 0] if len(sigmas) == 1 else stacked
    sources = {
        role: (has_header and sheet.headings[i].text) or f"column {i + 1}"
        for role, i in used.items()
    }
    return Points(ids, points[: len(ids)], sigma, sources)


def _usual_order(sheet: Sheet) -> list[str]:
    """The columns of a file without a header, where they can hardly be anything else."""
    first, *numbers = sheet.leading_columns(ids=1)
    alike = len(numbers) == 1 and any(map(has_fraction, first)) >= any(map(has_fraction, *numbers))
    if alike and any(map(is_number, first)):
        return ["north", "east"]
    if len(numbers) not in (2, 3):
        doubt = "it is not clear which values are the coordinates"
        raise sheet.unnamed(doubt, ["id", "north", "east", "height", "sigma (m)"])
    whole = not any(map(has_fraction, numbers[0] + numbers[1]))
    if any(map(has_fraction, first)) or (whole and all(c.isdigit() and c[5:] for c in first)):
        raise sheet.unnamed("the first may be an id or a coordinate", ["north", "east", "height"])
    fractions = [any(map(has_fraction, row.cells)) for row in sheet.rows]
    if sheet.delimiter == SPACES and not fractions[0] and fractions[1:] and all(fractions[1:]):
        text = " ".join(sheet.rows[0].cells)
        raise sheet.error(sheet.rows[0], f"{text!r} alone has no decimals. Add some. {AS_TITLE}")
    if len(numbers) == 3:
        below_one = all(cell.lstrip("0").startswith((".", ",")) for cell in numbers[2])
        if below_one or (not whole and all(cell.isdigit() for cell in numbers[2])):
            doubt = "the fourth value may be a height, a sigma or a code"
            raise sheet.unnamed(doubt, ["id", "north", "east", "sigma (m)"])
    return ["id", "north", "east", "height"][: 1 + len(numbers)]


def _sigma_roles(sheet: Sheet, found: dict[str, int], axes: list[str]) -> list[str]:
    """Which column gives each axis its sigma; one for all, or none at all."""
    roles = [f"sigma {axis}" if f"sigma {axis}" in found else "sigma" for axis in axes]
    if not any(role.startswith("sigma") for role in found):
        return []
    if "sigma" in roles and "sigma" not in found:
        raise ValueError(
            f"{sheet.name} gives a sigma for some axes, but not for {axes[roles.index('sigma')]}. "
            "Add that column, or leave columns out by naming them None in columns=[...]."
        )
    return ["sigma"] if set(roles) == {"sigma"} else roles


def _degrees(sheet: Sheet, column: int, otherwise: str) -> ValueError:
    return sheet.error(
        sheet.rows[0],
        f"{sheet.rows[0].at(column)!r} looks like a latitude or longitude in degrees, not metres. "
        f"Project the points to a plane grid first.{otherwise}",
    )


def _check_not_degrees(sheet: Sheet, column: int, plane: Array) -> None:
    reach = np.abs(plane).max(axis=0)
    if reach.min() > 90 or reach.max() > 180:
        return
    span = np.ptp(plane, axis=0).max()
    finer_than_surveyed = np.abs(plane - plane.round(4)).max() > 1e-9
    otherwise = " If they are metres, write 'north (m)' in the header or in columns=."
    if 0 < span < 0.5 or (finer_than_surveyed and span < 5):
        raise _degrees(sheet, column, otherwise)
    if finer_than_surveyed:
        sheet.warn(f"the coordinates are taken as metres, but could be degrees.{otherwise}")


def _check_unique(sheet: Sheet, ids: list[str]) -> None:
    lines: dict[str, int] = {}
    for name, row in zip(ids, sheet.rows, strict=False):
        if lines.setdefault(name, row.line) != row.line:
            raise sheet.error(
                row, f"the id {name!r} is a duplicate of line {lines[name]}. Rename or remove one."
            )
