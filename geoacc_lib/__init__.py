"""Accuracy of geodetic results: the library under the geoacc book.

Lengths are in metres and angles in radians; x points north, y east, and azimuths run clockwise.
"""

from .angles import ARCSECOND, from_radians, to_radians
from .area import ParcelArea, parcel_area, required_sigma
from .checks import SurveyWarning
from .datum import change_datum
from .helmert import fit_helmert
from .helmert_results import HelmertFit, TransformedPoints
from .levelling import LevellingAdjustment, SystematicError, adjust_levelling
from .levelling_routes import Loop, Loops, levelling_loops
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
