"""Accuracy of geodetic results: the library under the geoacc book.

Lengths are in metres and angles in radians; x points north, y east, and azimuths run clockwise.
"""

from . import _aliases  # noqa: F401
from ._core.checks import SurveyWarning
from .angles import ARCSECOND, from_radians, to_radians
from .area import ParcelArea, parcel_area, required_sigma
from .datum import change_datum
from .helmert import HelmertFit, TransformedPoints, fit_helmert
from .levelling import (
    LevellingAdjustment,
    Loop,
    Loops,
    SystematicError,
    adjust_levelling,
    levelling_loops,
)
from .network import NetworkAdjustment, adjust_network
from .readers import Points, read_levelling, read_points
from .samples import sample_file
from .tables import Table
from .tolerance import ToleranceRisks, tolerance_risks
from .traverse import Traverse, open_traverse

__all__ = [
    "ARCSECOND",
    "HelmertFit",
    "LevellingAdjustment",
    "Loop",
    "Loops",
    "NetworkAdjustment",
    "ParcelArea",
    "Points",
    "SurveyWarning",
    "SystematicError",
    "Table",
    "ToleranceRisks",
    "TransformedPoints",
    "Traverse",
    "adjust_levelling",
    "adjust_network",
    "change_datum",
    "fit_helmert",
    "from_radians",
    "levelling_loops",
    "open_traverse",
    "parcel_area",
    "read_levelling",
    "read_points",
    "required_sigma",
    "sample_file",
    "to_radians",
    "tolerance_risks",
]
