"""A fitted Helmert transformation, and the points that it transforms."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, coordinates, require_dense_fits
from .._core.covariance import PointErrors, point_errors
from ..angles import ARCSECOND
from ..tables import Result, Table, point_table
from ._adjustment import Adjustment
from ._model import Similarity, carried


def _variances(blocks: Array) -> Array:
    return np.einsum("nii->ni", blocks).clip(0)


@dataclass(frozen=True, eq=False)
class TransformedPoints(Result):
    """Points in the target system, with the two components of their covariance, (9) and (22).

    Attributes
    ----------
    points
        T′, (n, d), in m.
    parameter_blocks, source_blocks
        Each point's covariance, (n, d, d), in m²: from the parameters' errors, by (10), and from
        its own error in the source system, by (13) and (24).
    accuracy_basis
        What the standard deviations rest on, in words.
    """

    points: Array
    parameter_blocks: Array
    source_blocks: Array
    accuracy_basis: str
    _offsets: Array = field(repr=False)
    _model: Similarity = field(repr=False)
    _centred_covariance: Array = field(repr=False)
    _source_matrix: Array | None = field(repr=False)

    @property
    def parameter_variance(self) -> Array:
        """The variance of each coordinate that the parameters cause, (n, d), in m²."""
        return _variances(self.parameter_blocks)

    @property
    def source_variance(self) -> Array:
        """The variance that each coordinate brings from the source system, (n, d), in m²."""
        return _variances(self.source_blocks)

    @cached_property
    def std(self) -> Array:
        """The standard deviation of each coordinate, (n, d), in m."""
        return np.sqrt(self.parameter_variance + self.source_variance)

    @property
    def blocks(self) -> Array:
        """Each point's whole covariance, (n, d, d), in m², from which its ellipse is drawn."""
        return self.parameter_blocks + self.source_blocks

    @cached_property
    def covariance(self) -> Array:
        """The covariance between all the points, (nd, nd), in m², ordered x₁, y₁, x₂, y₂, …"""
        require_dense_fits("The points' covariance", self.points.size, "Use .std or .blocks.")
        design = self._model.design(self._offsets).reshape(-1, len(self._centred_covariance))
        own = PointErrors(self.source_blocks, self._source_matrix).full()
        return design @ self._centred_covariance @ design.T + own

    def tables(self) -> list[Table]:
        return [point_table(range(len(self.points)), self.points, self.std, self.accuracy_basis)]


@dataclass(frozen=True, eq=False)
class HelmertFit(Result):
    """The transformation T′ = translation + matrix·T, and its accuracy.

    Attributes
    ----------
    parameters
        The paper's τ. In the plane it is x₀, y₀, ε_x = scale·cos(rotation) and
        ε_y = scale·sin(rotation). In space it is x₀, y₀, z₀, the three angles ε_x, ε_y, ε_z,
        and m = scale − 1.
    covariance
        K_τ of (5) and (18), (4, 4) or (7, 7), in the order of `parameters`. Near ε_y = ±90° in
        space the variances of ε_x and ε_z grow without limit, as both turn about one axis;
        transformed points are not affected.
    residuals
        V of (1), (n, d), in m: each source point transformed, minus its target point.
    source_corrections, target_corrections
        Adjusted minus observed in each system, (n, d), in m. They share the residuals between
        them; with an error-free source, the second equals `residuals`.
    adjusted
        The adjusted common points in the target system, (n, d), in m: equation (4).
    sigma0, sigma0_used, redundancy
        σ₀ as estimated (None without redundancy), the σ₀ in the covariances, and nd − 4 or 7.
    accuracy_basis
        What the standard deviations rest on, in words.
    """

    parameters: Array
    covariance: Array
    residuals: Array
    source_corrections: Array
    target_corrections: Array
    adjusted: Array
    sigma0: float | None
    sigma0_used: float
    redundancy: int
    accuracy_basis: str
    _adjustment: Adjustment = field(repr=False)

    @property
    def matrix(self) -> Array:
        """Scale and rotation together, (d, d). This is M of (12), or E + M of (20)."""
        return self._adjustment.model.matrix.copy()

    @property
    def translation(self) -> Array:
        """T₀, where the source's origin lands, (d,), in m."""
        return self.parameters[: len(self.matrix)]

    @property
    def scale(self) -> float:
        """The factor on lengths."""
        tau = self.parameters
        return float(np.hypot(*tau[2:]) if len(tau) == 4 else 1 + tau[6])

    @property
    def rotation(self) -> float | Array:
        """In radians. In the plane, atan2(ε_y, ε_x), which is the angle added to every azimuth.

        In space, the three coordinate-frame angles of R₃(ε_z) R₂(ε_y) R₁(ε_x), or of (21) in a
        linear fit. The plane's angle turns the points and these turn the axes, so it equals −ε_z.
        """
        tau = self.parameters
        return float(np.arctan2(tau[3], tau[2])) if len(tau) == 4 else tau[3:6]

    @cached_property
    def adjusted_covariance(self) -> Array:
        """The covariance of `adjusted`, (nd, nd), in m², by equation (6)."""
        found = self._adjustment
        require_dense_fits("The adjusted points' covariance", self.adjusted.size, "Use fewer.")
        shared = found.adjusted_design @ found.cofactor @ found.adjusted_design.T
        return self.sigma0_used**2 * (shared + PointErrors(found.adjusted_rest).full())

    @property
    def adjusted_parameter_covariance(self) -> Array:
        """The covariance between `adjusted` and `parameters`, (nd, 4 or 7), by equation (7)."""
        found = self._adjustment
        _, jacobian = found.model.parameters()
        return self.sigma0_used**2 * found.adjusted_design @ found.cofactor @ jacobian.T

    def transform(
        self,
        points: ArrayLike,
        *,
        sigma: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
    ) -> TransformedPoints:
        """Transform new `points`, (n, d), in m, whose errors are independent of the fit's.

        `sigma` (m) or `covariance` (m²) is their accuracy in the source system, taken as given
        and not scaled by σ₀; with neither they count as free of error. For the common points
        themselves, use `adjusted` and `adjusted_covariance`.
        """
        model = self._adjustment.model
        dimension = len(model.centre)
        offsets = coordinates("points", points, (dimension,)) - model.centre
        errors = point_errors(len(offsets), dimension, sigma, covariance)
        centred = self.sigma0_used**2 * self._adjustment.cofactor
        design = model.design(offsets)
        weighted = (design.reshape(-1, len(centred)) @ centred).reshape(design.shape)
        blocks = np.einsum("nik,njk->nij", weighted, design)
        own, matrix, basis = np.zeros(blocks.shape), None, self.accuracy_basis
        if errors is None:
            basis += " The points' own errors in the source system are not included."
        else:
            own = carried(model.matrix, errors.blocks)
            if errors.matrix is not None:
                matrix = carried(model.matrix, errors.matrix[None])[0]
        moved = model.image + offsets @ model.matrix.T
        return TransformedPoints(moved, blocks, own, basis, offsets, model, centred, matrix)

    def to_proj(self) -> str:
        """A PROJ string that does what `transform` does, with the axes in the same order."""
        terms = dict(zip("xyz", self.translation, strict=False))
        angles, exact = np.atleast_1d(self.rotation) / ARCSECOND, ""
        if len(angles) == 1:
            # PROJ's plane form turns the axes, and takes the scale as a factor.
            terms |= {"theta": -angles[0], "s": self.scale}
        else:
            if self._adjustment.model.is_additive:
                angles /= self.scale  # PROJ multiplies the small angles by the scale; (21) does not
            else:
                exact = " +exact"
            terms |= dict(zip(["rx", "ry", "rz"], angles, strict=True), s=1e6 * self.parameters[6])
        numbers = " ".join(f"+{name}={float(value)!r}" for name, value in terms.items())
        return f"+proj=helmert {numbers} +convention=coordinate_frame{exact}"

    def tables(self) -> list[Table]:
        dimension = len(self.translation)
        slopes = np.eye(len(self.parameters))
        angles, sense = ["εx", "εy", "εz"], "The rotations follow the coordinate-frame convention."
        if dimension == 2:
            angles, sense = ["rotation"], "The rotation is added to every azimuth."
            cos, sin = np.cos(self.rotation), np.sin(self.rotation)
            slopes[2:, 2:] = np.array([[-sin, cos], [cos, sin]]) / [[max(self.scale, 1e-30)], [1]]
        stds = np.sqrt((slopes @ self.covariance @ slopes.T).diagonal().clip(0))
        values = [*self.translation, *np.atleast_1d(self.rotation), self.scale]
        lines = [(f"{axis}₀ (m)", 1.0, 4) for axis in "xyz"[:dimension]]
        lines += [*((f"{name} (″)", 1 / ARCSECOND, 4) for name in angles), ("scale", 1.0, 10)]
        rows = [
            [name, f"{unit * value:z.{digits}f}", f"{unit * std:.{digits}f}"]
            for (name, unit, digits), value, std in zip(lines, values, stds, strict=True)
        ]
        note = "Adjusted common points. A residual is the transformed source minus the target."
        return [
            Table(["parameter", "value", "σ"], rows, f"{sense} {self.accuracy_basis}"),
            point_table(range(len(self.adjusted)), self.adjusted, self.residuals, note, "v"),
        ]
