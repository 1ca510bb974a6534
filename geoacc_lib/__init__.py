"""Accuracy of geodetic results: the library under the geoacc book."""

from .area import ParcelArea, parcel_area, required_sigma
from .checks import SurveyWarning
from .tables import Table
from .tolerance import ToleranceRisks, tolerance_risks
from .traverse import Traverse, open_traverse

__all__ = [
    "ParcelArea",
    "SurveyWarning",
    "Table",
    "ToleranceRisks",
    "Traverse",
    "open_traverse",
    "parcel_area",
    "required_sigma",
    "tolerance_risks",
]
