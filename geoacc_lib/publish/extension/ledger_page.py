"""The `ledger` directive, filled from the verdicts that the executed chapters show."""

from collections.abc import Sequence

from docutils import nodes
from docutils.parsers.rst import Directive
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util.nodes import make_refnode

from ...papers import PAPERS
from ...teaching.records import VERDICTS, Record, problems, records_in
from ..ledger import counts, summary_of, verdicts_of
from .typography import with_subscripts


class LedgerPart(nodes.General, nodes.Element):
    """Holds the place of a part of the ledger until every chapter has been read."""


class LedgerDirective(Directive):
    """Takes "key" for the meaning of the verdicts, "counts", or a paper's key."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [LedgerPart(part=self.arguments[0])]


def setup(app: Sphinx) -> None:
    app.add_directive("ledger", LedgerDirective)
    app.connect("doctree-read", _gather)
    app.connect("doctree-resolved", _fill, priority=400)


def _gather(app: Sphinx, doctree: nodes.document) -> None:
    found = app.env.metadata[app.env.docname]["verdicts"] = []
    for raw in list(doctree.findall(nodes.raw)):
        for record in records_in(raw.astext()):
            found.append(record)
            cell = raw.parent
            while cell.get("nb_element") != "cell_code":
                cell = cell.parent
            cell.parent.insert(cell.parent.index(cell), nodes.target(ids=[record.anchor]))


def _fill(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    homes: dict[Record, str] = {
        record: name
        for name, data in app.env.metadata.items()
        for record in data.get("verdicts", ())
    }
    records = list(homes)

    def row(record: Record) -> list[object]:
        name = nodes.Text(record.name)
        link = make_refnode(app.builder, docname, homes[record], record.anchor, name)
        style = nodes.inline if record.is_routine else nodes.strong
        return [link, style("", record.verdict), record.short_method, record.note]

    for place in list(doctree.findall(LedgerPart)):
        part = place["part"]
        if part == "key":
            content = [_table(["verdict", "meaning"], list(VERDICTS.items()), [18, 82])]
        elif part == "counts":
            widths = [28, *[12] * (len(PAPERS) + 1)]
            content = [_table(t.columns, t.rows, widths) for t in counts(records, list(PAPERS))]
        elif faults := problems(records, [part]):
            raise ExtensionError(" ".join(faults))
        else:
            rows = [row(record) for record in verdicts_of(records, part)]
            content = [
                _paragraph(summary_of(records, part)),
                _table(["item", "verdict", "method", "note"], rows, [15, 15, 22, 48]),
            ]
        place.replace_self(content)


def _paragraph(content: object) -> nodes.Element:
    if isinstance(content, nodes.Node):
        return nodes.paragraph("", "", content)
    return nodes.paragraph("", "", *with_subscripts(str(content)))


def _table(
    columns: Sequence[str], rows: Sequence[Sequence[object]], widths: list[int]
) -> nodes.Element:
    def row(cells: Sequence[object]) -> nodes.row:
        return nodes.row("", *(nodes.entry("", _paragraph(cell)) for cell in cells))

    group = nodes.tgroup("", *(nodes.colspec(colwidth=width) for width in widths), cols=len(widths))
    group += [nodes.thead("", row(columns)), nodes.tbody("", *map(row, rows))]
    table = nodes.table("", group, classes=["ledger", "colwidths-given", "longtable"])
    return nodes.container("", table, classes=["scrolls"])
