"""Read points and levelling lines from text files as surveyors and spreadsheets save them."""

from .levelling import read_levelling
from .points import Points, read_points

__all__ = ["Points", "read_levelling", "read_points"]
