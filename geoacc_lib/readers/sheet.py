"""A file as a sheet: its title, its header and its data, with every doubt put to the reader."""

import re
import warnings
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from .._core.checks import SurveyWarning, listing
from .headings import METRES, Heading, read_heading
from .text import (
    SPACES,
    Row,
    decode,
    find_delimiter,
    has_fraction,
    is_number,
    is_record,
    split,
)

AS_TITLE = "If it is a title or a note, begin the line with '# '."
WEIGHT = re.compile(r"(?i)sigma|σ|st.?dev|std|weight|varian|[^a-z][mck]m\b")
FRACTION = re.compile(r"(?<![\d.,])\d+[.,]\d+(?![.\d])|\d\.\d+,\d+\.\d")


class Sheet:
    """The data `rows` of a file, under `headings` (none when the file has no header)."""

    def __init__(
        self,
        path: str | PathLike[str],
        roles: dict[str, str],
        needed: Sequence[str],
        encoding: str | None,
        columns: Sequence[str | None] | None,
    ) -> None:
        self.name, self.roles = Path(path).name, roles
        text, self.code_page_unknown = decode(Path(path), encoding)
        lines = re.split(r"\r\n|\r|\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
        self.delimiter = find_delimiter(lines, len(needed))
        self.rows = split(lines, self.delimiter)
        for row in self.rows:
            if any(re.search(r"\n.*\d[,;\t|] ?[-+]?\d", cell) for cell in row.cells):
                raise self.error(row, "a quotation mark opens and swallows later rows. Close it.")
        self.headings: list[Heading] = []
        self._separate_header(needed, columns is not None)
        if columns is not None:
            self._rename(columns)

    def error(self, row: Row, message: str) -> ValueError:
        return ValueError(f"{self.name}, line {row.line}: {message}")

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.name}: {message}", SurveyWarning, stacklevel=3)

    def cells(self, column: int) -> list[str]:
        return [row.at(column) for row in self.rows]

    def _read_headings(self, cells: Sequence[str]) -> list[Heading]:
        return [read_heading(cell, self.roles, self.code_page_unknown) for cell in cells]

    def _separate_header(self, needed: Sequence[str], renamed: bool) -> None:
        def is_header(row: Row) -> bool:
            if any(map(has_fraction, row.cells)) or is_record(row, 2):
                return False
            roles = {heading.role for heading in self._read_headings(row.cells)}
            return roles >= set(needed) or ("degrees" in roles and len(row.filled()) > 1)

        rows = self.rows
        records = [row for row in rows if is_record(row, len(needed))]
        if not records:
            start = listing(" ".join(row.cells) for row in rows[:2]) or "nothing"
            raise ValueError(
                f"{self.name} has no row with numbers for {' and '.join(needed)}; it begins with "
                f"{start}. Give one record a line, in plain numbers without units."
            )
        headers = [row for row in rows[:200] if is_header(row)]
        after = [row for row in records if headers and row.line > headers[0].line]
        header = [row for row in headers if row.line < after[0].line][-1] if after else None
        if header is None and headers and not headers[-1].is_comment:
            raise self.error(headers[-1], "no data follows the header. Put the records below it.")
        if header is None and renamed:
            words = [r for r in rows if r.line < records[0].line and len(r.filled()) > 1]
            if words and not any(re.match(r"[-+]?\d", cell) for cell in words[-1].cells[1:]):
                header = words[-1]
        start_line = header.line + 1 if header else records[0].line
        self.above = [row for row in rows if row.line < start_line and row is not header]
        self.rows = [
            row
            for row in rows
            if row.line >= start_line
            and not row.is_comment
            and not (header and row.cells == header.cells)
        ]
        if header:
            self._take_header(header)
        for row in self.above:
            if not row.is_comment:
                self._check_title(row)

    def _take_header(self, header: Row) -> None:
        """Read the header, and a row of units below it if there is one."""
        names, below = list(header.cells), self.rows[0]
        self.headings = self._read_headings(names)
        units = self._read_headings([f"z {cell}" for cell in below.filled()])
        if len(self.rows) > 1 and all(h.unit in METRES or h.text == "z -" for h in units):
            for i, heading in enumerate(self.headings):
                if heading.unit != self._read_headings([f"z {below.at(i)}"])[0].unit:
                    names[i] = f"{names[i]} {below.at(i)}".strip(" -")
            self.headings = self._read_headings(names)
            del self.rows[0]

    def _check_title(self, row: Row) -> None:
        """Refuse to skip a line that may be a mistyped record or an unknown header."""
        first, *rest = cells = row.filled()
        text, record = " ".join(cells), self.rows[0]
        same_width = len(cells) == len(record.filled())
        if self.headings:
            numeric = [i for i, cell in enumerate(record.cells) if is_number(cell)]
            doubtful = bool(numeric) and all(is_number(row.at(i)) for i in numeric)
        else:
            longest_id = max(len(other.filled()[0]) for other in self.rows)
            short = len(first) <= longest_id and " " not in first
            doubtful = bool(FRACTION.search(text)) or (
                (short or same_width) and all(re.search(r"\d", cell) for cell in rest)
            )
            if not doubtful and (same_width or re.search(r"(?i)\beast.*\bnorth", text)):
                raise self.error(
                    row,
                    f"{listing(cells)} is neither data nor a header with known names. If it is "
                    f"the header, say what the columns are with columns=[...]. {AS_TITLE}",
                )
        if doubtful:
            raise self.error(
                row, f"{text!r} looks like data, mistyped or out of place. Correct it. {AS_TITLE}"
            )

    def _rename(self, columns: Sequence[str | None]) -> None:
        if isinstance(columns, str):
            raise ValueError(f"columns is the text {columns!r}. Give a list, one name a column.")
        named = [read_heading(str(name or ""), self.roles) for name in columns]
        for i, (text, role, unit) in enumerate(named):
            if text and role is None:
                raise ValueError(
                    f"columns has the unknown name {text!r}. Use {listing(self.roles, 12)}, "
                    "or None for a column to leave out."
                )
            if role and unit is None and i < len(self.headings):
                named[i] = Heading(text, role, self.headings[i].unit)
        self.headings = named

    def assume(self, names: Sequence[str]) -> None:
        """Give a file without a header these names, for its columns that are not empty."""
        width = max(len(row.cells) for row in self.rows)
        unused = iter(names)
        headings = [next(unused, "") if any(self.cells(i)) else "" for i in range(width)]
        self.headings = self._read_headings([*headings, ""])

    def leading_columns(self, ids: int) -> list[list[str]]:
        """The columns of a file without a header, as far as the first one of remarks."""
        width = max(len(row.cells) for row in self.rows)
        columns = [cells for cells in map(self.cells, range(width)) if any(cells)]
        for i, cells in enumerate(columns):
            mostly_numbers = 2 * sum(map(is_number, cells)) > len(cells)
            if i >= ids and not mostly_numbers and not any(map(has_fraction, cells)):
                return columns[:i]
        return columns

    def unnamed(self, doubt: str, example: Sequence[str]) -> ValueError:
        return self.error(
            self.rows[0],
            f"there is no header, and in {listing(self.rows[0].filled())} {doubt}. Add a header, "
            f"or name the columns, as in columns={list(example)}.",
        )

    def find(self, needed: Sequence[str]) -> dict[str, int]:
        """The column of each role."""
        found: dict[str, int] = {}
        remedy = "Change the header, or name every column with columns=[...] (None skips one)."
        for i, (text, role, _) in enumerate(self.headings):
            if role in found and role != "degrees":
                twin = self.headings[found[role]].text
                raise ValueError(f"{self.name}: {twin!r} and {text!r} both mean {role}. {remedy}")
            if role:
                found[role] = i
            elif text and (WEIGHT.search(text) or all(map(has_fraction, self.cells(i)))):
                self.warn(f"the column {text!r} is not understood, and is left out. {remedy}")
        if missing := [role for role in needed if role not in found]:
            names = listing(heading.text for heading in self.headings)
            raise ValueError(f"{self.name}: none of {names} means {listing(missing)}. {remedy}")
        self._check_alignment(set(found.values()))
        return found

    def _check_alignment(self, used: set[int]) -> None:
        """Catch a value that a stray delimiter has cut in two, pushing the rest to the right."""
        width, last = len(self.headings), max(used)
        shortest = min(len(row.cells) for row in self.rows)
        fractions = [has_fraction(cell) for cell in self.cells(last + 1)]
        odd_one_out = self.delimiter in (",", SPACES) and 2 * sum(fractions) < len(fractions)
        for row, fraction in zip(self.rows, fractions, strict=True):
            too_long = any(row.cells[width:]) or len(row.cells) > max(width, shortest)
            if (too_long and is_number(row.at(last + 1))) or (fraction and odd_one_out):
                raise self.error(
                    row,
                    f"{listing(row.filled())} has more values than expected. Put quotation marks "
                    "round an id or number that holds a space or comma, and name every column.",
                )

    def ids(self, column: int) -> list[str]:
        for row in self.rows:
            cell = row.at(column)
            if not cell:
                raise self.error(row, f"{listing(row.filled())} lacks an id. Add it. {AS_TITLE}")
            if cell.casefold() in ("total", "sum", "mean", "average") or (
                cell[0] == "#" and not all(other[:1] == "#" for other in self.cells(column))
            ):
                raise self.error(row, f"{cell!r} may not be a point. If so, rename it. {AS_TITLE}")
            if self.code_page_unknown and not cell.isascii():
                raise self.error(
                    row,
                    f"the id {cell!r} is in a code page that the file does not name. Save it as "
                    "UTF-8, or give encoding='cp1252' (western Europe), 'cp1250' (central), "
                    "'cp1257' (Baltic) or 'cp1251' (Cyrillic).",
                )
        return self.cells(column)

    def require(self, column: int, is_good: Iterable[object], why: str) -> None:
        """Refuse the first cell of a column for which `is_good` does not hold."""
        for row, good in zip(self.rows, is_good, strict=True):
            if not good:
                value = repr(row.at(column)) if row.at(column) else "empty"
                raise self.error(row, f"{self.headings[column].text} is {value}, {why}")
