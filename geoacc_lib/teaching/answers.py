"""Lets a student check a numeric answer without seeing it."""

import html
import math
from dataclasses import dataclass
from typing import Any

from IPython.display import display

from .output import LIVE, SITE, label_html, label_markdown, medium, show_rich
from .simulation import require_close

REPLIES = {
    "right": "✓ Correct.",
    "wrong": "✗ Not yet. Check the units, and keep three significant digits.",
    "unreadable": "Type one number, such as 0.25.",
}


@dataclass(frozen=True, repr=False)
class AnswerKey:
    """The answer to one exercise, and how far off a correct reply may be, as a fraction."""

    value: float
    label: str
    rtol: float

    def check(self, attempt: float | str) -> str:
        """Say whether `attempt` is right, and nothing more.

        >>> AnswerKey(0.707, "σ (m)", 0.01).check("0,71")
        '✓ Correct.'
        """
        try:
            number = float(str(attempt).replace(",", ".").replace("−", "-"))
        except ValueError:
            return REPLIES["unreadable"]
        if not math.isfinite(number):
            return REPLIES["unreadable"]
        is_right = abs(number - self.value) <= self.rtol * abs(self.value)
        return REPLIES["right" if is_right else "wrong"]

    def confirm(self, result: Any) -> None:
        """End a worked solution: show its result, and raise unless that is the key's answer."""
        require_close(f"The worked solution for {self.label}", result, self.value, self.rtol)
        text = f"{self.label} = {float(result):.4g}".replace("= -", "= −")
        show_rich(
            f"<p><b>Answer:</b> {label_html(text)}</p>", f"**Answer:** {label_markdown(text)}", text
        )


def answer_box(value: float, label: str, *, rtol: float = 0.01) -> AnswerKey:
    """Show a box that checks a typed number against `value`; `label` has symbol and unit."""
    key = AnswerKey(float(value), label, rtol)
    prompt = f"Check your answer: {label_html(label)}"
    if medium() == LIVE:
        display(_live_box(key, prompt))
    elif medium() == SITE:
        replies = " ".join(f'data-{name}="{html.escape(text)}"' for name, text in REPLIES.items())
        form = (
            f'<form class="answer-box" data-value="{key.value!r}" data-rtol="{rtol!r}" {replies}>'
            f'<label><span>{prompt}</span> <input type="text" size="9" autocomplete="off"></label>'
            '<button type="submit">Check</button><output></output></form>'
        )
        display({"text/html": form, "text/plain": label}, raw=True)
    return key


def _live_box(key: AnswerKey, prompt: str) -> Any:
    import ipywidgets as widgets

    entry = widgets.Text(continuous_update=False, layout={"width": "8em"})
    button, reply = widgets.Button(description="Check"), widgets.Label()

    def respond(_event: object) -> None:
        reply.value = key.check(entry.value)

    entry.observe(respond, names="value")
    button.on_click(respond)
    box = widgets.HBox([widgets.HTML(prompt), entry, button, reply], layout={"flex_flow": "wrap"})
    box.add_class("live-answer")
    return box
