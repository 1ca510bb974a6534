"""From a file's bytes to rows of cells: the encoding, the delimiter and what a number is."""

import codecs
import csv
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

# Keyed by the decimal mark. Thousands may be grouped by the other mark, a space or an apostrophe.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} '’])\d{{3}}(\2\d{{3}})*)"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?(?<!,)"
    )
    for mark, other in (".,", ",.")
}
SPACES, WIDE_SPACES = " ", "  "
WORD = re.compile(r'"[^"]*"|[^ \t]+(?: ?[(\[][^)\]]*[)\]])?')
COMMENT = re.compile(r"\s*(#+|//)(\s|$)")


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def is_number(cell: str) -> bool:
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def has_fraction(cell: str) -> bool:
    return ("." in cell or "," in cell) and is_number(cell)


def decode(path: Path, encoding: str | None) -> tuple[str, bool]:
    """The file's text, and whether its letters beyond ASCII are in an unknown code page."""
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path.name} is a workbook or an archive, not text. Save it as CSV.")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    elif encoding is None and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), False
    except (UnicodeError, LookupError) as error:
        if encoding is None:
            # Latin-1 keeps every byte, and all Windows code pages agree on ASCII.
            return data.decode("latin-1"), True
        raise ValueError(
            f"{path.name} cannot be read as {encoding!r} ({error}). "
            "Save it as UTF-8, or give another encoding=, such as 'cp1252'."
        ) from None


def tidy(cell: str) -> str:
    """Remove what typing and spreadsheets add unseen, such as Excel's ="007"."""
    cell = re.sub(r'^=?"(.*)"$', r"\1", cell.strip(" \t\n\xa0\0")).strip(" ")
    if cell.isascii():
        return cell
    cell = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", cell))
    plain = re.sub("[\xa0\u2009\u202f]", " ", re.sub("[−–]", "-", cell)).strip(" ")
    return plain if is_number(plain) or plain.replace(" ", "").isalnum() else cell


def split(lines: list[str], delimiter: str) -> list[Row]:
    """The rows that hold anything, each with its line number."""
    comments = [COMMENT.match(line) for line in lines]
    bare = [
        line[mark.end() :].replace('"', "") if mark and line.strip()[1:2] != "\t" else line
        for line, mark in zip(lines, comments, strict=True)
    ]
    found: list[tuple[int, list[str]]] = []
    if delimiter == SPACES:
        found = list(enumerate(map(WORD.findall, bare)))
    elif delimiter == WIDE_SPACES:
        found = [(i, re.split(r"[ \t]{2,}|\t", line.strip())) for i, line in enumerate(bare)]
    else:
        reader = csv.reader((f"{s}\n" for s in bare), delimiter=delimiter, skipinitialspace=True)
        start = 0
        try:
            for cells in reader:
                found.append((start, cells))
                start = reader.line_num
        except csv.Error:
            found.append((start, ["\n".join(bare[start:])]))
    rows = (Row(i + 1, [*map(tidy, cells)], bool(comments[i])) for i, cells in found)
    return [row for row in rows if any(row.cells)]


def is_record(row: Row, numbers: int) -> bool:
    """Whether a row could be data: two coordinates, or two ids and a height difference."""
    return (
        not row.is_comment
        and len(row.filled()) >= 4 - numbers
        and sum(map(is_number, row.cells)) >= numbers
    )


def find_delimiter(lines: list[str], numbers: int) -> str:
    """The delimiter under which the first lines fall apart into rows of numbers."""
    sample = [line for line in lines if line.strip(" \t,;")][:200]
    rows = {mark: split(sample, mark) for mark in ["\t", ";", "|", ",", SPACES, WIDE_SPACES]}
    records = {mark: [r for r in rows[mark] if is_record(r, numbers)] for mark in rows}
    most = max(map(len, records.values()))
    for mark in "\t;|":
        if records[mark] and 2 * len(records[mark]) >= most:
            return mark
    if not most:
        return max("\t;,", key="".join(sample).count)

    def digits(mark: str) -> int:
        cells = (cell for row in records[mark] for cell in row.cells if is_number(cell))
        return sum(map(str.isdigit, "".join(cells)))

    if digits(",") > digits(SPACES):
        return ","
    # In aligned columns a single space may belong to a name, as in "BM 1" or "Point id".
    aligned = records[WIDE_SPACES]
    phrases = [cell.split() for row in aligned for cell in row.cells if " " in cell]
    if (
        aligned
        and len({len(r.cells) for r in rows[WIDE_SPACES] if r.line >= aligned[0].line}) == 1
        and not any(all(map(is_number, p)) or any(map(has_fraction, p)) for p in phrases)
        and not any(is_record(r, 2) for r in rows[SPACES] if r.line < aligned[0].line)
    ):
        return WIDE_SPACES
    return SPACES
