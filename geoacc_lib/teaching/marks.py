"""How an equation and its verdict are shown, alike in Jupyter, in the site and in print."""

from IPython.display import Markdown, display

from .equations import Proof
from .output import label_html, label_markdown, show_rich
from .records import ADVERSE, MARKS, NO_METHOD, SUMMARY, Record

RIGHT = "✓ right form"
OTHER_QUESTION = "◇ other question"


def display_math(latex: str, tag: str = "") -> str:
    """A displayed formula in Markdown, with `tag` in the place of its number."""
    return f"$$\n{latex}" + (rf" \tag*{{{tag}}}" if tag else "") + "\n$$"


def equation_markdown(record: Record) -> str:
    """The equation as printed. Unless it is right, it is marked and has the right form below."""
    # An item's name is the reader's own text, and here it stands inside TeX.
    number = "({})".format("".join(c for c in record.item if c.isalnum() or c in " .-"))
    mark = f"{MARKS[record.verdict]} {record.verdict}" if record.verdict in ADVERSE else ""
    mark = mark or (OTHER_QUESTION if record.caution else "")
    parts = [display_math(record.printed, f"{number} {mark}".strip())]
    if record.correct:
        parts.append(display_math(record.correct, f"{number} {RIGHT}"))
    if record.discrepancy:
        parts.append(display_math(record.discrepancy))
    if record.caution:
        parts.append(f"**{label_markdown(record.caution)}**")
    return "\n\n".join(parts)


def show_record(record: Record) -> None:
    """Show an item's equation, if it has one, and its verdict as one quiet line."""
    if record.is_latex:
        display(Markdown(equation_markdown(record)))
    head = f"{record.name[0].upper()}{record.name[1:]}: {record.verdict}."
    sentences = [record.note]
    if record.item == SUMMARY:
        sentences.append(record.effect)
    elif record.effect:
        sentences.append(f"Effect: {record.effect}")
    body = " ".join(filter(None, sentences))
    method = "" if record.method == NO_METHOD else f"Method: {record.short_method}."
    show_rich(
        f'<p class="verdict verdict-{record.verdict}" {record.as_attribute()}>'
        f'<span aria-hidden="true">{MARKS.get(record.verdict, "≡")}</span> '
        f"<b>{label_html(head)}</b> {label_html(body)} <small>{label_html(method)}</small></p>",
        f"> **{label_markdown(head)}** {label_markdown(f'{body} {method}')}",
        f"{head} {body} {method}",
    )


def discrepancy_latex(proof: Proof) -> str:
    """How far the printed equation is from the right one, as a formula."""
    sign, stated = r"\div" if proof.as_factors else "-", proof.sizes
    left = rf"\text{{printed}} {sign} \text{{right}}"
    if len(stated) < 2:
        return "".join(f"{left} = {text}" for text in stated)
    rows = r" \\ ".join(rf"&\text{{{n}.}}\quad {text}" for n, text in enumerate(stated, start=1))
    return rf"\begin{{aligned}} &{left}\text{{, for each wrong part:}} \\ {rows} \end{{aligned}}"
