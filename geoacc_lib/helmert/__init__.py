"""Helmert transformations in the plane and in space."""

from .fit import fit_helmert
from .results import HelmertFit
from .transformed import TransformedPoints

__all__ = ["HelmertFit", "TransformedPoints", "fit_helmert"]
