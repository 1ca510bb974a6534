"""Levelling networks, their loops and their systematic errors."""

from .adjustment import adjust_levelling
from .results import LevellingAdjustment, SystematicError
from .routes import Loop, Loops, levelling_loops

__all__ = [
    "LevellingAdjustment",
    "Loop",
    "Loops",
    "SystematicError",
    "adjust_levelling",
    "levelling_loops",
]
