"""The ledger: every verdict of the executed chapters, counted and put in order."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict

from ..papers import PAPERS
from ..tables import Table
from ..teaching.output import VERIFY
from ..teaching.records import SUMMARY, VERDICTS, Record, problems, records_in
from .execute import progress, run_pages
from .sources import pages


def verdicts_of(records: Iterable[Record], paper: str) -> list[Record]:
    """One paper's verdicts: its equations by number, then the rest in the chapter's order."""
    own = [record for record in records if record.paper == paper and record.item != SUMMARY]
    equations = sorted((r for r in own if r.item.isdigit()), key=lambda r: int(r.item))
    return equations + [record for record in own if not record.item.isdigit()]


def summary_of(records: Iterable[Record], paper: str) -> str:
    """A paper's replication in a sentence or two."""
    for record in records:
        if (record.paper, record.item) == (paper, SUMMARY):
            return f"Replication: {record.verdict}. {record.note}"
    return "Replication: not finished."


def counts(records: list[Record], papers: list[str]) -> list[Table]:
    """How many items have each verdict, and how many were decided by each method."""
    groups = [verdicts_of(records, paper) for paper in papers]
    groups.append([record for group in groups for record in group])
    by_verdict = [Counter(record.verdict for record in group) for group in groups]
    by_method = [Counter(record.method.split(" (")[0] for record in group) for group in groups]
    totals: list[list[object]] = [
        ["all items", *map(len, groups)],
        ["of which equations", *(sum(r.item.isdigit() for r in group) for group in groups)],
    ]
    return [
        Table(
            ["verdict", *papers, "all"],
            [[name, *(count[name] for count in by_verdict)] for name in VERDICTS] + totals,
        ),
        Table(
            ["method", *papers, "all"],
            [[name, *(n[name] for n in by_method)] for name, _ in by_method[-1].most_common()],
        ),
    ]


def verify(papers: list[str], as_json: bool) -> int:
    """Run the papers' chapters and print the ledger. Return 1 unless all is as expected."""
    runs = run_pages([page for page in pages() if page.name in papers], VERIFY)
    records = [
        record
        for run in runs
        for cell in run.notebook.cells
        for output in cell.get("outputs", ())
        for record in records_in(output.get("data", {}).get("text/html", ""))
    ]
    print(_as_json(records, papers) if as_json else _as_text(records, papers))
    failures = [run.error for run in runs if run.error] + problems(records, papers)
    for failure in failures:
        progress(f"FAILED: {failure}")
    return 1 if failures else 0


def _as_json(records: list[Record], papers: list[str]) -> str:
    listed = [asdict(record) for paper in papers for record in verdicts_of(records, paper)]
    return json.dumps([{k: v for k, v in r.items() if k != "expected"} for r in listed], indent=1)


def _as_text(records: list[Record], papers: list[str]) -> str:
    lines = []
    for paper in papers:
        lines.append(f"{PAPERS[paper].topic}: {PAPERS[paper].citation}")
        for record in verdicts_of(records, paper):
            lines.append(f"  {record.name:<20} {record.verdict:<12} {record.method}")
            if not record.is_routine:
                lines.append(f"      {record.note}")
        lines += [summary_of(records, paper), ""]
    return "\n".join([*lines, "\n\n".join(map(repr, counts(records, papers)))])
