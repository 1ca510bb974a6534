"""The area of a parcel and its accuracy."""

from .parcel import ParcelArea, parcel_area, required_sigma

__all__ = ["ParcelArea", "parcel_area", "required_sigma"]
