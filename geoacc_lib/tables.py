"""Tables of results as HTML, Markdown and plain text, with every cell kept as text."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ._core.checks import Array

SHOWN_ROWS = 40


@dataclass(frozen=True)
class Table:
    """Rows under column headings. A notebook shows it as a table, and so does `print`."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row) != len(self.columns):
                raise ValueError(
                    f"The row {list(row)} has {len(row)} cells under {len(self.columns)} "
                    "headings. Give one cell a heading."
                )

    def as_html(self, cell: object) -> str:
        """One cell, heading or caption as HTML."""
        return html.escape(str(cell))

    def as_markdown(self, cell: object) -> str:
        """One cell, heading or caption as Markdown."""
        return escape_markdown(str(cell))

    def _is_numeric(self, column: int) -> bool:
        cells = [str(row[column]) for row in self.rows]
        return 2 * sum(bool(re.match(r"[-−+±<>]? ?\d", cell)) for cell in cells) > len(cells)

    def _repr_html_(self) -> str:
        sides = ["right" if self._is_numeric(i) else "left" for i in range(len(self.columns))]

        def line(tag: str, cells: Sequence[object]) -> str:
            inner = (
                f'<{tag} style="text-align:{side}">{self.as_html(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(inner)}</tr>"

        caption = f'<p class="table-note">{self.as_html(self.caption)}</p>' if self.caption else ""
        return (
            '<div class="result-table tex2jax_ignore mathjax_ignore">'
            f'<div style="overflow-x:auto"><table><thead>{line("th", self.columns)}</thead>'
            f"<tbody>{''.join(line('td', row) for row in self.rows)}</tbody></table></div>"
            f"{caption}</div>"
        )

    def _repr_markdown_(self) -> str:
        rule = ["--:" if self._is_numeric(i) else ":--" for i in range(len(self.columns))]
        head, *body = ([self.as_markdown(c) for c in row] for row in [self.columns, *self.rows])
        grid = "\n".join(f"| {' | '.join(cells)} |" for cells in [head, rule, *body])
        return f"{grid}\n\n*{self.as_markdown(self.caption)}*" if self.caption else grid

    def __repr__(self) -> str:
        grid = [[str(cell) for cell in row] for row in [self.columns, *self.rows]]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in grid]
        return "\n".join([*lines, self.caption]).rstrip()


def escape_markdown(text: str) -> str:
    r"""Make Markdown show `text` literally.

    >>> print(escape_markdown("BM_1 | *old*"))
    BM\_1 \| \*old\*
    """
    return re.sub(r"([\\`*_{}\[\]<>|$&#~!:@])", r"\\\1", " ".join(text.split()))


def first_rows(rows: Iterable[Sequence[object]], total: int) -> list[Sequence[object]]:
    """The rows worth showing of a long result, and a last one that counts the rest."""
    shown = list(islice(rows, SHOWN_ROWS))
    if total > len(shown):
        shown.append([f"… {total - len(shown)} more", *[""] * (len(shown[0]) - 1)])
    return shown


def point_table(
    names: Iterable[object], points: Array, errors: Array, caption: str = "", symbol: str = "σ"
) -> Table:
    """Coordinates in metres, beside an error of each in millimetres."""
    rows = (
        [name, *(f"{value:z.4f}" for value in place), *(f"{1000 * e:z.1f}" for e in own)]
        for name, place, own in zip(names, points, errors, strict=True)
    )
    axes = "xyz"[: points.shape[1]]
    columns = ["point", *(f"{a} (m)" for a in axes), *(f"{symbol}{a} (mm)" for a in axes)]
    return Table(columns, first_rows(rows, len(points)), caption)


class Result:
    """A result that shows as its `tables()`, in a notebook and when printed."""

    def tables(self) -> list[Table]:
        """The result, laid out for reading."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self.tables())

    def _repr_markdown_(self) -> str:
        return "\n\n".join(table._repr_markdown_() for table in self.tables())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def __str__(self) -> str:
        return "\n\n".join(map(repr, self.tables()))
