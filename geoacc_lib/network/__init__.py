"""Plane networks of distances, directions, angles and azimuths."""

from .adjustment import adjust_network
from .ellipses import Ellipse, Ellipses
from .results import NetworkAdjustment

__all__ = ["Ellipse", "Ellipses", "NetworkAdjustment", "adjust_network"]
