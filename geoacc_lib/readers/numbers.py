"""From a sheet's cells to metres: the decimal mark and the unit."""

import re
from collections.abc import Sequence

import numpy as np

from .._core.checks import Array, listing
from .headings import METRES
from .sheet import AS_TITLE, Sheet
from .text import NUMBER, is_number

MEASURED = ("north", "east", "height", "dh")
OTHER_UNITS = set(METRES) - {"m"}


def metres(sheet: Sheet, columns: Sequence[int], decimal: str | None) -> list[Array]:
    """The numbers in some columns, each converted from its heading's unit."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal is {decimal!r}. Give '.' or ','.")
    for column in columns:
        why = f"which is not a number. Correct it, or remove the row. {AS_TITLE}"
        sheet.require(column, [*map(is_number, sheet.cells(column))], why)
    mark = decimal or _decimal_mark(sheet, columns)
    arrays = []
    for column in columns:
        cells = sheet.cells(column)
        why = f"but the decimal mark is {mark!r}. Use one mark throughout."
        sheet.require(column, [*map(NUMBER[mark].fullmatch, cells)], why)
        plain = str.maketrans(dict.fromkeys(".,'’ ", "") | {mark: "."})
        values = np.array([float(cell.translate(plain)) for cell in cells])
        sheet.require(column, np.abs(values) < 1e12, "which is far too large. Correct it.")
        arrays.append(values * _unit(sheet, column))
    return arrays


def _decimal_mark(sheet: Sheet, columns: Sequence[int]) -> str:
    """The mark that some number proves, as 0,5 does; failing that, the delimiter's usual."""
    cells = (row.at(column) for row in sheet.rows for column in columns)
    fits = ([mark for mark in ".," if NUMBER[mark].fullmatch(cell)] for cell in cells)
    mark = next((m[0] for m in fits if len(m) == 1), "," if sheet.delimiter == ";" else ".")
    other = "." if mark == "," else ","
    doubtful = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{other}]\d{{3}}")
    for column in columns:
        sheet.require(
            column,
            [not doubtful.fullmatch(cell) for cell in sheet.cells(column)],
            f"where {other!r} may mark decimals or thousands. "
            f"Give decimal={other!r} for decimals, or decimal={mark!r} for thousands.",
        )
    return mark


def _unit(sheet: Sheet, column: int) -> float:
    text, _, unit = sheet.headings[column]
    if unit is None:
        title = " ".join(cell for row in sheet.above for cell in row.cells)
        hints = re.findall(r"(?i)\b(?:ft|feet|(?:in|units?:?) [mck]m)\b", title)
        hints += [h.text for h in sheet.headings if h.role in MEASURED and h.unit in OTHER_UNITS]
        if hints:
            raise ValueError(
                f"{sheet.name}: {text!r} has no unit, and {hints[0]!r} suggests that it is not in "
                f"metres. Put the unit in the header or in columns=, as in '{text} (m)'."
            )
    elif unit not in METRES:
        raise ValueError(
            f"{sheet.name}: {text!r} has the unknown unit {unit!r}. Convert the column to one "
            f"of {listing(METRES)}, and say so in the header or in columns=."
        )
    return METRES[unit or "m"]
