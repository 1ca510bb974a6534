"""Turns a matplotlib figure into a notebook output, with its alt text and caption."""

import base64
import hashlib
import html
import io
import re

from IPython.display import Markdown, display
from matplotlib.figure import Figure

from .output import PRINT, VERIFY, label_html, label_markdown, medium

FONT_STACK = "'DejaVu Sans',Verdana,sans-serif"


def to_svg(canvas: Figure, alt: str) -> str:
    """A compact inline SVG, one tag a line, that scales to the width of the page."""
    buffer = io.StringIO()
    canvas.savefig(buffer, format="svg", facecolor="white")
    source = buffer.getvalue()
    body = source[source.index('<g id="figure_1">') :]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r"font-family: [^;\"]*;? ?", "", body)
    body = re.sub(r' (?:d|x|y)="[^"]*"', lambda m: re.sub(r"(\.\d\d)\d+", r"\1", m[0]), body)
    # A page holds many figures, and a reference into a folded one would draw nothing.
    prefix = "f" + hashlib.sha256(alt.encode()).hexdigest()[:5]
    body = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", body)
    body = re.sub(r">\s*<(?!/?tspan|/text)", ">\n<", re.sub(r"[ \n]+", " ", body))
    width, height = 72 * canvas.get_size_inches()
    return (
        f'<svg viewBox="0 0 {width:g} {height:g}" role="img" aria-label="{html.escape(alt)}" '
        f'style="width:100%;max-width:{1.45 * width:.0f}px;height:auto;font-family:{FONT_STACK};'
        f'stroke-linejoin:round">\n{body.strip()}'
    )


def show(canvas: Figure, *, alt: str, caption: str) -> None:
    """Show a figure. `alt` says what is drawn; `caption` says what to notice in it."""
    if not alt.strip():
        raise ValueError("alt is empty. Describe the figure for a reader who cannot see it.")
    if medium() == PRINT:
        show_for_print(canvas)
        display(Markdown(f"*{label_markdown(caption)}*"))
    elif medium() != VERIFY:
        page = (
            f'<figure class="book-figure">{to_svg(canvas, alt)}'
            f"<figcaption>{label_html(caption)}</figcaption></figure>"
        )
        display({"text/html": page, "text/plain": alt}, raw=True)


def show_for_print(canvas: Figure) -> None:
    """Show a figure as a PDF, which LaTeX includes without loss."""
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="pdf")
    display({"application/pdf": base64.b64encode(buffer.getvalue()).decode()}, raw=True)
