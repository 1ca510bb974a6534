"""The records that a chapter leaves in its output, from which the ledger is gathered."""

import html
import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from ..papers import PAPERS

VERDICTS = {
    "holds": "derived and printed agree",
    "conditional": "they agree under an assumption that the printed formula leaves out",
    "slip": "a sign, index or factor is off in our copy, and the paper goes on with the right form",
    "fails": "it does not hold, by a counterexample or a recomputation",
    "definition": "it introduces a symbol, so there is nothing to prove",
    "uncheckable": "the paper does not print the data that a check needs",
}

ANY_SIZE = "symbolic for any size"
EXACT = "exact rational"
NUMERIC = "numeric"
NO_METHOD = "none"
STATED_SIZE = "symbolic at a stated size"

SUMMARY = "replication"
"""The `item` of the one record a paper that sums up all its others."""


def at_size(size: str) -> str:
    """The method of a symbolic proof at one size, such as at_size("4 corners")."""
    return f"{STATED_SIZE} ({size})"


@dataclass(frozen=True)
class Record:
    """What became of one equation, table, example or conclusion."""

    paper: str
    item: str
    verdict: str
    method: str
    note: str
    expected: str

    @property
    def name(self) -> str:
        return f"({self.item})" if self.item.isdigit() else self.item

    @property
    def short_method(self) -> str:
        return self.method.replace(f"{STATED_SIZE} (", "symbolic for ").removesuffix(")")

    @property
    def is_routine(self) -> bool:
        """Whether a reader can take the item as printed."""
        return self.verdict in ("holds", "definition")

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", f"verdict {self.paper} {self.item}".lower())

    @property
    def surprise(self) -> str | None:
        """A message when the verdict is not the one that the chapter expects."""
        if self.verdict == self.expected:
            return None
        return (
            f"{self.paper} {self.name} came out as {self.verdict!r}, but the chapter expects "
            f"{self.expected!r}. Check the derivation, the transcription and the library."
        )

    def as_attribute(self) -> str:
        return f'data-record="{html.escape(json.dumps(asdict(self)))}"'


def records_in(html_text: str) -> list[Record]:
    """The records in a cell's HTML output."""
    found = re.findall(r'data-record="([^"]*)"', html_text)
    return [Record(**json.loads(html.unescape(text))) for text in found]


def problems(records: Iterable[Record], papers: Iterable[str]) -> list[str]:
    """Every unexpected verdict, and every item of these papers that has none."""
    records = list(records)
    messages = [record.surprise for record in records if record.surprise]
    for paper in papers:
        judged = {record.item for record in records if record.paper == paper}
        missing = [item for item in (*PAPERS[paper].items, SUMMARY) if item not in judged]
        if missing:
            messages.append(f"{paper} has no verdict for: {', '.join(missing)}.")
    return messages


def replication(records: Iterable[Record]) -> str:
    """Full when all could be checked and nothing fails; failed when no conclusion stands."""
    open_points = {r.item: r.verdict in ("fails", "uncheckable") for r in records}
    if not any(open_points.values()):
        return "full"
    conclusions = [is_open for item, is_open in open_points.items() if "conclusion" in item]
    return "failed" if conclusions and all(conclusions) else "partial"
