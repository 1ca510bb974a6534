"""Small matters of typesetting that an author should not have to remember."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from ..._notebook.output import SUBSCRIPT

UNIT = r"(?:mm|km|m|ha|ppm|gon)[²⁴]?\b"
NO_BREAK_SPACE = "\u00a0"


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _set_prose, priority=600)


def with_subscripts(text: str) -> list[nodes.Node]:
    """Plain text with the index of σ_Q or K_{Δx} lowered."""
    pieces: list[nodes.Node] = []
    done = 0
    for match in SUBSCRIPT.finditer(text):
        pieces += [nodes.Text(text[done : match.end(1)]), nodes.subscript("", match[2] or match[3])]
        done = match.end()
    return [*pieces, nodes.Text(text[done:])]


def _set_prose(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for text in _prose(doctree):
        tied = re.sub(rf"(?<=\d)(?: ?(?=%)|\s(?={UNIT}))", NO_BREAK_SPACE, text.astext())
        text.parent.replace(text, nodes.Text(tied))
    for docstring in doctree.findall(addnodes.desc_content):
        for text in _prose(docstring):
            text.parent.replace(text, with_subscripts(text.astext()))
    if app.builder.format == "html":
        for formula in list(doctree.findall(nodes.math)):
            _keep_with_what_follows(formula)


def _prose(root: nodes.Element) -> list[nodes.Text]:
    return [text for text in root.findall(nodes.Text) if isinstance(text.parent, nodes.paragraph)]


def _keep_with_what_follows(formula: nodes.math) -> None:
    """A browser would start the next line with the formula's unit or its full stop."""
    # By position, because docutils takes two pieces of equal text for the same node.
    parent = formula.parent
    place = formula.parent.index(formula)
    after = parent[place + 1] if place + 1 < len(parent) else None
    if isinstance(after, nodes.Text) and (
        tail := re.match(rf"(?:\s{UNIT})?[.,;:?)]*", after.astext())
    ):
        parent[place + 1] = nodes.Text(after.astext()[tail.end() :])
        parent[place] = nodes.inline("", "", formula, nodes.Text(tail[0]), classes=["unbroken"])
