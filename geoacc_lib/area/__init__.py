"""The area of a parcel and its accuracy."""

from .parcel import ParcelArea, parcel_area, required_sigma
from .sides import SideCheck, check_sides

__all__ = ["ParcelArea", "SideCheck", "check_sides", "parcel_area", "required_sigma"]
