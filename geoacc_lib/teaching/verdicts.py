"""Computes a verdict where a chapter derives an equation, and shows it as one quiet line."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..papers import PAPERS
from .agreement import agree
from .output import VERIFY, label_html, label_markdown, medium, show_rich
from .records import ANY_SIZE, NO_METHOD, NUMERIC, SUMMARY, Record, problems, replication

MARKS = {"holds": "✓", "conditional": "△", "slip": "✎", "fails": "✗", "uncheckable": "?"}


class Audit:
    """The verdicts on one paper. `expect` is what the chapter says; any other outcome raises."""

    def __init__(self, paper: str) -> None:
        if paper not in PAPERS:
            raise ValueError(f"There is no paper {paper!r}. Choose from {', '.join(PAPERS)}.")
        self.paper = paper
        self.records: dict[str, Record] = {}

    def compare(
        self,
        item: int | str,
        derived: Any,
        printed: Any,
        *,
        expect: str,
        note: str,
        method: str | None = None,
        tolerance: Any = None,
        mended: Any = None,
        assuming: Any = None,
    ) -> None:
        """Judge `printed`, a transcription from the paper, against what was `derived`.

        The verdict is "holds" if they agree. If not, it is "slip" when `derived` agrees with
        `mended`, the printed form with one sign, index or factor put right; "conditional" when
        they agree after `assuming`, which is either substitutions to make in both or the result
        derived again under the assumption that `note` names; and otherwise "fails".
        """
        if agree(derived, printed, tolerance):
            verdict = "holds"
        elif mended is not None and agree(derived, mended, tolerance):
            verdict = "slip"
        elif assuming is not None and agree(*_assume(derived, printed, assuming), tolerance):
            verdict = "conditional"
        else:
            verdict = "fails"
        method = method or (ANY_SIZE if tolerance is None else NUMERIC)
        self._record(item, verdict, method, note, expect)

    def claim(
        self,
        item: int | str,
        is_true: Any,
        *,
        expect: str,
        method: str,
        note: str,
        assuming: Any = None,
    ) -> None:
        """Judge a statement in words by a computed truth value; `assuming` is a second one."""
        self.compare(
            item, is_true, True, expect=expect, note=note, method=method, assuming=assuming
        )

    def definition(self, item: int | str, note: str) -> None:
        """Record an equation that only introduces a symbol."""
        self._record(item, "definition", NO_METHOD, note, "definition")

    def uncheckable(self, item: int | str, note: str) -> None:
        """Record an item for which the paper does not print the data."""
        self._record(item, "uncheckable", NO_METHOD, note, "uncheckable")

    def conclude(self, *, expect: str, note: str) -> None:
        """Sum up the replication as full, partial or failed, once every item has a verdict."""
        self._record(SUMMARY, replication(self.records.values()), NO_METHOD, note, expect)
        if medium() != VERIFY:
            for message in problems(self.records.values(), [self.paper]):
                raise ValueError(message)

    def _record(self, item: int | str, verdict: str, method: str, note: str, expect: str) -> None:
        record = Record(self.paper, str(item), verdict, method, " ".join(note.split()), expect)
        if record.item.isdigit() and record.item not in PAPERS[self.paper].items:
            raise ValueError(f"The {self.paper} paper has no equation {item}. Check the number.")
        self.records[record.item] = record
        _show(record)
        # `geoacc verify` lists every surprise, so there the chapter runs on.
        if record.surprise and medium() != VERIFY:
            raise ValueError(record.surprise)


def _assume(derived: Any, printed: Any, assuming: Any) -> tuple[Any, Any]:
    if not isinstance(assuming, Mapping):
        return assuming, printed

    def substituted(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [substituted(part) for part in value]
        return sp.sympify(value).subs(assuming)

    return substituted(derived), substituted(printed)


def _show(record: Record) -> None:
    head = f"{record.name[0].upper()}{record.name[1:]}: {record.verdict}."
    method = "" if record.method == NO_METHOD else f"Method: {record.short_method}."
    show_rich(
        f'<p class="verdict verdict-{record.verdict}" {record.as_attribute()}>'
        f'<span aria-hidden="true">{MARKS.get(record.verdict, "≡")}</span> '
        f"<b>{label_html(head)}</b> {label_html(record.note)} "
        f"<small>{label_html(method)}</small></p>",
        f"> **{label_markdown(head)}** {label_markdown(f'{record.note} {method}')}",
        f"{head} {record.note} {method}",
    )
