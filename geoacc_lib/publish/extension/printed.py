"""Adjusts the pages for LaTeX."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _fit_to_paper)


def _fit_to_paper(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "latex":
        return
    for block in list(doctree.findall(nodes.math_block)):
        # Sphinx's own wrapper forbids \tag, and lets a wide formula run off the page.
        formula = block.astext()
        tag = "".join(re.findall(r"\\tag\{[^}]*\}", formula))
        formula = formula.replace(tag, "").strip()
        box = rf"\adjustbox{{max width=0.9\linewidth}}{{$\displaystyle {formula}$}}"
        latex = f"\\begin{{equation*}}{box}{tag}\\end{{equation*}}"
        block.replace_self(nodes.raw("", latex, format="latex"))
