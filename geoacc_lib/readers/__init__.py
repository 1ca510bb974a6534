"""Read points, parcels and observations from files as surveyors and spreadsheets save them."""

from .levelling import read_levelling
from .parcel import read_parcel
from .points import Points, read_points
from .survey import Survey, read_survey

__all__ = ["Points", "Survey", "read_levelling", "read_parcel", "read_points", "read_survey"]
