"""From a text file or a workbook to a title, a header and rows of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .._core.checks import listing, warn
from . import header as lines_above
from .formats import FROM_DEGREES, OTHER_READERS, file_format
from .headings import Heading, read_heading
from .text import (
    DELIMITERS,
    SPACES,
    WIDE_SPACES,
    Row,
    align,
    decode,
    find_delimiter,
    is_record,
    split,
)
from .workbook import read_workbook

AS_TITLE = "If it is a title or a note, begin the line with '# '."


class Vocabulary(NamedTuple):
    """A pattern for each role, the sets of roles that make a header, and the numbers a record."""

    roles: dict[str, str]
    forms: Sequence[Sequence[str]]
    numbers: int


@dataclass
class FileTable:
    """A file's rows, which `separate` divides into those `above`, the `headings` and the data."""

    name: str
    words: Vocabulary
    rows: list[Row]
    delimiter: str = ""  # A workbook has none.
    code_page_unknown: bool = False
    lines: list[str] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    headings: list[Heading] = field(default_factory=list)

    def error(self, row: Row, message: str) -> ValueError:
        return ValueError(f"{self.name}, line {row.line}: {message}")

    def read(self, cells: Sequence[str]) -> list[Heading]:
        return [read_heading(cell, self.words.roles, self.code_page_unknown) for cell in cells]

    def header(self, rows: list[Row]) -> Row | None:
        return lines_above.known_header(rows, self.read, self.words.forms, self.words.numbers)

    def separate(self, is_named: bool) -> None:
        rows, header = self.rows, self.header(self.rows)
        first = next((row for row in rows if is_record(row, self.words.numbers)), None)
        if header and header.is_comment and all(r.is_comment for r in rows if r.line > header.line):
            header = None
        if header:
            start = header.line + 1
        elif first:
            if is_named:
                header = lines_above.unknown_header([r for r in rows if r.line < first.line])
            start = header.line + 1 if header and not header.is_comment else first.line
        else:
            raise self._no_data()
        self.above = [row for row in rows if row.line < start and row is not header]
        self.rows = [
            row
            for row in rows
            if row.line >= start
            and not row.is_comment
            and not (header and row.cells == header.cells)
        ]
        if header:
            self._take_header(header, is_named)
        elif self.delimiter == SPACES:
            self.rows = lines_above.join_units(self.rows)
        for row in self.above:
            if self.words.numbers:
                self._check_title(row, is_named)

    def _no_data(self) -> ValueError:
        start = [" ".join(row.cells)[:80] for row in self.rows[:2]]
        if re.search(r"°.*[NS]\b.*°|\d[NS]\b.*\d[EW]\b", " ".join(start)):
            return ValueError(f"{self.name} holds latitude and longitude. {FROM_DEGREES}")
        return ValueError(
            f"{self.name} has no row with numbers for {' and '.join(self.words.forms[0])}, and no "
            f"header that names them; it begins with {listing(start) or 'nothing'}. "
            "Give a header, and one record a line below it."
        )

    def _take_header(self, header: Row, is_named: bool) -> None:
        """Read the header, and a row of units below it if there is one."""
        self.headings = self.read(header.cells)
        units = self.rows[:1] if self.rows and lines_above.is_unit_row(self.rows[0]) else []
        data = self.rows[len(units) :]
        if not data:
            raise self.error(header, "no data follows the header. Put the records below it.")
        if self.delimiter in (SPACES, WIDE_SPACES):
            header, data = self._match_columns(header, data, is_named)
            if units and len(units[0].cells) < len(header.cells):
                aligned = align(header, units, self.lines)
                if aligned is None and set(units[0].cells) - {"m", "(m)", "[m]"}:
                    raise self.error(
                        units[0],
                        "it is not clear which column each unit belongs to. Write '-' under a "
                        "column that has none.",
                    )
                units = aligned or []
        if units:
            self.headings = self.read(lines_above.with_units(self.headings, units[0]))
        self.rows = data

    def _match_columns(self, header: Row, data: list[Row], is_named: bool) -> tuple[Row, list[Row]]:
        """Spaces may also stand inside a heading or before a unit, and hide an empty cell."""
        if len(data[0].cells) > len(header.cells):
            data = lines_above.join_units(data)
        width = max(len(row.cells) for row in data)
        if self.delimiter == SPACES:
            header = lines_above.join_words(header, width, self.read)
            self.headings = self.read(header.cells)
        if all(len(row.cells) >= len(header.cells) for row in data):
            return header, data
        if aligned := align(header, data, self.lines):
            return header, aligned
        roles = [heading.role for heading in self.headings]
        may_be_shifted = None in roles[1:width] or set(roles[width:]) - {None, "remark"}
        if len(roles) > width and may_be_shifted and not is_named:
            raise self.error(
                header,
                f"the header has {len(roles)} words, but no row has more than {width} values, and "
                "spaces do not show which cells are empty. Write '-' in each of them, put "
                "quotation marks round a heading of several words, or give columns=[...].",
            )
        return header, data

    def _check_title(self, row: Row, is_named: bool) -> None:
        """Refuse to pass over a line that may be a mistyped record or an unknown header."""
        if not row.is_comment and lines_above.looks_like_data(row, self.rows, bool(self.headings)):
            text = " ".join(row.filled())
            raise self.error(
                row, f"{text!r} looks like data, mistyped or out of place. Correct it. {AS_TITLE}"
            )
        if self.headings or is_named:
            return
        known = [h for h in self.read(row.cells[:200]) if h.role not in (None, "remark")]
        is_partly_known = len(known) > 1 and self.delimiter != SPACES and not row.is_comment
        if is_partly_known or lines_above.looks_like_header(row, self.rows, self.delimiter):
            raise self.error(
                row,
                f"{listing(row.filled())} may be a header, but no names in it are known to mean "
                f"{' and '.join(self.words.forms[0])}. Say what each column holds with "
                f"columns=[...], from {listing(self.words.roles, 20)}; None skips one.",
            )


def read_table(
    path: Path, words: Vocabulary, encoding: str | None, sheet: str | None, is_named: bool
) -> FileTable:
    """The table in a file. `is_named` says that the reader has named its columns."""
    kind = file_format(path, encoding)
    if kind in OTHER_READERS:
        raise ValueError(f"{path.name} is not a table, but {OTHER_READERS[kind]}.")
    if kind == "text" and sheet is not None:
        raise ValueError(f"{path.name} is text, and has no sheet {sheet!r}. Leave sheet= out.")
    table = _workbook(path, words, sheet) if kind == "xlsx" else _text(path, words, encoding)
    table.separate(is_named)
    return table


def _text(path: Path, words: Vocabulary, encoding: str | None) -> FileTable:
    text, code_page_unknown = decode(path, encoding)
    lines = re.split(r"\r\n|\r|\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
    table = FileTable(path.name, words, [], code_page_unknown=code_page_unknown, lines=lines)
    # The numbers suggest a delimiter, but one that reveals a known header is better.
    likeliest = find_delimiter(lines, words.numbers)
    candidates = dict.fromkeys([likeliest, *DELIMITERS])
    sample = [line for line in lines if line.strip(" \t,;")][:200]

    def reveals_header(mark: str) -> bool:
        rows = split(sample, mark)
        header = table.header(rows)
        if header is None or mark == likeliest:
            return header is not None
        if header.is_comment and words.numbers:
            return False
        below = [row for row in rows if row.line > header.line and not row.is_comment]
        is_divided = mark not in (SPACES, WIDE_SPACES) or not re.search(
            "[,;]", "".join(header.cells)
        )
        return is_divided and len(header.cells) > 1 and all(len(r.cells) > 1 for r in below[:1])

    table.delimiter = next(filter(reveals_header, candidates), likeliest)
    table.rows = split(lines, table.delimiter)
    for row in table.rows:
        if any(re.search(r"\n.*\d[,;\t|] ?[-+]?\d", cell) for cell in row.cells if "\n" in cell):
            raise table.error(row, "a quotation mark opens and swallows later rows. Close it.")
    return table


def _workbook(path: Path, words: Vocabulary, sheet: str | None) -> FileTable:
    pages = {name: FileTable(path.name, words, rows) for name, rows in read_workbook(path).items()}
    if sheet is not None:
        if sheet not in pages:
            raise ValueError(
                f"{path.name} has no visible sheet {sheet!r} with anything on it. "
                f"Give one of {listing(pages)}."
            )
        return pages[sheet]
    fitting = [
        name
        for name, page in pages.items()
        if page.header(page.rows) or sum(is_record(r, words.numbers or 99) for r in page.rows) > 2
    ]
    headed = [name for name in fitting if pages[name].header(pages[name].rows)]
    names = headed or fitting or list(pages)
    if len(names) > 1:
        raise ValueError(
            f"{path.name} has the sheets {listing(names)}. Say which to read, as in "
            f"sheet={names[0]!r}."
        )
    if len(fitting) > 1:
        warn(
            f"{path.name}: the sheet {names[0]!r} is read, as the only one of {listing(fitting)} "
            "with a known header. Give sheet= to choose another."
        )
    return pages[names[0]] if names else FileTable(path.name, words, [])
