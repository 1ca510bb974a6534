"""Adjusts the pages for LaTeX."""

from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from . import back_matter
from .back_matter import latex


def setup(app: Sphinx) -> None:
    back_matter.setup(app)
    app.connect("builder-inited", _number_exercises_by_chapter, priority=900)
    app.connect("doctree-resolved", _fit_to_paper)
    app.connect("build-finished", _spare_the_bbm_font)


def _number_exercises_by_chapter(app: Sphinx) -> None:
    """As in the site; for LaTeX, Jupyter Book would number them by section."""
    app.config.numfig_secnum_depth = 1


def _spare_the_bbm_font(app: Sphinx, error: Exception | None) -> None:
    """Jupyter Book's class asks for a font that we never use, and that takes a 500 MB package."""
    if app.builder.format == "latex" and error is None:
        Path(app.outdir, "bbm.sty").write_text("\\ProvidesPackage{bbm}\n", encoding="utf-8")


def _fit_to_paper(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "latex":
        return
    for image in list(doctree.findall(nodes.image)):
        image["width"] = "82%"
        # The paragraph after a figure is its caption, which must stay on the same page.
        before, after = r"\par{\centering ", r"\par}\nopagebreak "
        image.replace_self([latex(before), image.deepcopy(), latex(after)])
    for caption in list(doctree.findall(nodes.emphasis)):
        # A paragraph that is all emphasis is a caption. The italic font has no ✗ or ◀.
        if isinstance(caption.parent, nodes.paragraph) and len(caption.parent) == 1:
            caption.replace_self([latex(r"{\small "), *caption.children, latex("}")])
