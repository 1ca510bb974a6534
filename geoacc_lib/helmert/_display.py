"""A fit as tables, and as a PROJ string."""

from typing import TYPE_CHECKING

import numpy as np

from ..angles import ARCSECOND
from ..tables import Table, exact_table, point_table

if TYPE_CHECKING:
    from .results import HelmertFit


def proj_string(fit: "HelmertFit", is_small_angle: bool) -> str:
    terms = dict(zip("xyz", fit.translation, strict=False))
    angles, exact = np.atleast_1d(fit.rotation) / ARCSECOND, ""
    if len(angles) == 1:
        # PROJ's plane form turns the axes, and takes the scale as a factor.
        terms |= {"theta": -angles[0], "s": fit.scale}
    else:
        if is_small_angle:
            angles /= fit.scale  # PROJ multiplies the small angles by the scale; (21) does not
        else:
            exact = " +exact"
        terms |= dict(zip(["rx", "ry", "rz"], angles, strict=True), s=1e6 * fit.parameters[6])
    numbers = " ".join(f"+{name}={float(value)!r}" for name, value in terms.items())
    return f"+proj=helmert {numbers} +convention=coordinate_frame{exact}"


def fit_tables(fit: "HelmertFit", verdict: str) -> list[Table]:
    dimension = len(fit.translation)
    slopes = np.eye(len(fit.parameters))
    angles, sense = ["εx", "εy", "εz"], "The rotations follow the coordinate-frame convention."
    if dimension == 2:
        angles, sense = ["rotation"], "The rotation is added to every azimuth."
        cos, sin = np.cos(fit.rotation), np.sin(fit.rotation)
        slopes[2:, 2:] = np.array([[-sin, cos], [cos, sin]]) / [[max(fit.scale, 1e-30)], [1]]
    stds = np.sqrt((slopes @ fit.covariance @ slopes.T).diagonal().clip(0))
    values = [*fit.translation, *np.atleast_1d(fit.rotation), fit.scale]
    lines = [(f"{axis}₀ (m)", 1.0, 4) for axis in "xyz"[:dimension]]
    lines += [*((f"{name} (″)", 1 / ARCSECOND, 4) for name in angles), ("scale", 1.0, 10)]
    rows = [
        [name, f"{unit * value:z.{digits}f}", f"{unit * std:.{digits}f}"]
        for (name, unit, digits), value, std in zip(lines, values, stds, strict=True)
    ]
    names, units, _ = zip(*lines, strict=True)
    exact = {"parameter": names, "value": np.multiply(units, values), "sigma": stds * units}
    caption = f"{sense} {fit.accuracy_basis} {verdict}".strip()
    note = "Adjusted common points. A residual is the transformed source minus the target."
    return [
        Table(["parameter", "value", "σ"], rows, caption, exact=exact_table(exact)),
        point_table(fit.ids, fit.adjusted, fit.residuals, f"{note} {fit.pairing}", "v"),
    ]
