"""Accuracy of geodetic results: the library under the geoacc book.

Lengths are in metres and angles in radians; x points north, y east, and azimuths run clockwise.
"""

from . import _aliases, area, helmert, levelling, network, readers, testing  # noqa: F401
from ._core.checks import SurveyWarning
from .angles import ARCSECOND, from_radians, to_radians
from .area import *  # noqa: F403
from .datum import change_datum
from .helmert import *  # noqa: F403
from .levelling import *  # noqa: F403
from .network import *  # noqa: F403
from .readers import *  # noqa: F403
from .samples import sample_file
from .tables import Table
from .testing import *  # noqa: F403
from .tolerance import ToleranceRisks, tolerance_risks
from .traverse import Traverse, open_traverse

__all__ = [
    "ARCSECOND",
    "SurveyWarning",
    "Table",
    "ToleranceRisks",
    "Traverse",
    "change_datum",
    "from_radians",
    "open_traverse",
    "sample_file",
    "to_radians",
    "tolerance_risks",
]
__all__ += area.__all__
__all__ += helmert.__all__
__all__ += levelling.__all__
__all__ += network.__all__
__all__ += readers.__all__
__all__ += testing.__all__
