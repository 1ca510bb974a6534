"""Plane networks of distances, directions, angles and azimuths."""

from .adjustment import NetworkAdjustment, adjust_network

__all__ = ["NetworkAdjustment", "adjust_network"]
