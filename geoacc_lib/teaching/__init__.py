"""What a chapter is written with: verdicts, explorers, figures, simulations and answer boxes."""

from .agreement import agree, half_last_digit
from .answers import answer_box
from .explorer import Explorer
from .figures import show
from .mismatch import check
from .names import keep_names, restore_names
from .output import say, show_math, table
from .plots import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    draw_ellipses,
    draw_parcel,
    figure,
    legend_below,
    map_axes,
    plot_points,
)
from .prose import say_folded, say_if
from .records import ANY_SIZE, EXACT, NUMERIC, at_size
from .simulation import cross_check, require_close, simulate
from .slider import Slider
from .verdicts import Audit

__all__ = [
    "ANY_SIZE", "BLUE", "EXACT", "GREEN", "GREY", "INK", "NUMERIC", "ORANGE", "PURPLE", "RED",
    "SKY", "Audit", "Explorer", "Slider", "agree", "answer_box", "at_size", "check",
    "cross_check", "draw_ellipses", "draw_parcel", "figure", "half_last_digit", "keep_names",
    "legend_below", "map_axes", "plot_points", "require_close", "restore_names", "say",
    "say_folded", "say_if", "show", "show_math", "simulate", "table",
]  # fmt: skip
