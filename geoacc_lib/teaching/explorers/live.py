"""An explorer as ipywidgets, which calls its function each time a control changes."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

from ..._notebook.output import label_html
from .slider import Slider, as_text

# In JupyterLab's dark theme a pressed button is otherwise only a slightly lighter grey.
# Only JupyterLab gives a widget's table its padding.
STYLE = (
    "<style>.live-explorer .widget-toggle-button.mod-active{"
    "background:var(--jp-brand-color1);color:var(--jp-ui-inverse-font-color1)}"
    ".live-explorer :is(td,th){padding:0 .5em}</style>"
)


class Control:
    """The widgets of one `Slider`, and the value that they stand for."""

    def __init__(self, slider: Slider, changed: Callable[[], None]) -> None:
        self.slider = slider
        self.changed = changed
        options = {"options": slider.texts, "index": slider.start}
        label = widgets.HTML(label_html(slider.label), layout={"width": "19em"})
        # The entry holds the value, for buttons too; the steps only write into it.
        self.entry = widgets.Text(
            slider.texts[slider.start],
            continuous_update=False,
            tooltip="Type a value, also one between the steps, and press Enter",
            layout={"width": "6em"},
        )
        if slider.is_choice:
            self.steps = widgets.ToggleButtons(**options, style={"button_width": "auto"})
            parts = [label, self.steps]
        else:
            self.steps = widgets.SelectionSlider(**options, readout=False, layout={"width": "18em"})
            parts = [label, self.steps, self.entry]
        self.row = widgets.HBox(parts, layout={"flex_flow": "wrap"})
        self._is_following = False
        self.steps.observe(self._stepped, names="index")
        self.entry.observe(lambda _change: changed(), names="value")

    def _stepped(self, _change: object) -> None:
        if not self._is_following:
            self.entry.value = self.slider.texts[self.steps.index]

    def read(self) -> Any:
        """The value in the entry. The handle moves to the step that is nearest to it."""
        value = self.slider.read(self.entry.value)
        values = self.slider.values
        nearest = value if value in values else min(values, key=lambda step: abs(step - value))
        self._is_following = True
        self.steps.index = values.index(nearest)
        self._is_following = False
        return value


def live_explorer(
    title: str, sliders: Sequence[Slider], draw: Callable[[list[Any]], tuple[str, str]]
) -> Any:
    """`draw` takes one value for each slider, and returns the table and the figure as HTML."""
    reset = widgets.Button(description="Reset")
    notice = widgets.HTML()
    view = widgets.HTML()
    view.add_class("jp-RenderedHTMLCommon")

    def redraw() -> None:
        try:
            numbers, picture = _draw_or_explain(draw, [control.read() for control in controls])
        except ValueError as refusal:
            kept = " The figure and the table are as they were." if view.value else ""
            notice.value = f'<i role="status">{label_html(f"{refusal}{kept}")}</i>'
        else:
            notice.value = ""
            view.value = picture + numbers

    def restore(_button: object) -> None:
        for control in controls:
            control.entry.value = control.slider.texts[control.slider.start]

    controls = [Control(slider, redraw) for slider in sliders]
    reset.on_click(restore)
    redraw()
    heading = widgets.HTML(f"{STYLE}<b>{label_html(title)}</b>")
    rows = [control.row for control in controls]
    box = widgets.VBox([heading, *rows, widgets.HBox([reset, notice]), view])
    box.add_class("live-explorer")
    return box


def _draw_or_explain(
    draw: Callable[[list[Any]], tuple[str, str]], values: list[Any]
) -> tuple[str, str]:
    try:
        with warnings.catch_warnings():
            # NumPy only warns where it makes a NaN.
            warnings.simplefilter("error", RuntimeWarning)
            return draw(values)
    except Exception as error:  # a chapter's function may refuse a value in any way
        settings = ", ".join(map(as_text, values))
        reason = f"{error}".rstrip(".") if isinstance(error, ValueError) else repr(error)
        raise ValueError(
            f"This explorer has no result for {settings} ({reason}). Try one of the steps."
        ) from error
