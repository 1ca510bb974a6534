"""Adjusts the pages for LaTeX."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _fit_to_paper)
    app.connect("build-finished", _spare_the_bbm_font)


def _spare_the_bbm_font(app: Sphinx, error: Exception | None) -> None:
    """Jupyter Book's class asks for a font that we never use, and that takes a 500 MB package."""
    if app.builder.format == "latex" and error is None:
        Path(app.outdir, "bbm.sty").write_text("\\ProvidesPackage{bbm}\n", encoding="utf-8")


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
