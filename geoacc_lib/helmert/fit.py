"""Helmert transformations in the plane and in space, fitted to common points."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, SurveyWarning, coordinates, listing
from .._core.covariance import PointErrors, point_errors
from .._core.least_squares import describe_sigma0, unit_sigmas
from ._adjustment import adjust
from ._model import Similarity, closed_form
from .results import HelmertFit


def fit_helmert(
    source: ArrayLike,
    target: ArrayLike,
    *,
    source_sigma: ArrayLike | None = None,
    target_sigma: ArrayLike | None = None,
    source_covariance: ArrayLike | None = None,
    target_covariance: ArrayLike | None = None,
    sigma0: float | None = None,
    linear: bool = False,
) -> HelmertFit:
    """Fit a shift, any rotation and a scale: the Helmert paper's (1) to (7) and (14) to (19).

    Parameters
    ----------
    source, target
        T and T′: the common points in the old and the new system, (n, 2) or (n, 3), in m.
    source_sigma, target_sigma, source_covariance, target_covariance
        Each system's accuracy, in m or m²; a singular covariance is allowed. A system without one
        counts as free of error. If neither has one, the target coordinates get equal weights,
        and σ₀ is their standard deviation in m.
    sigma0
        None scales the covariances by the σ₀ estimated from the residuals; 1.0 trusts the sigmas.
    linear
        Use the small-angle model (14) in space. The plane model is linear at any rotation.

    Examples
    --------
    >>> old, new = [(0, 0), (100, 0)], [(500, 200), (500, 300)]
    >>> fit = fit_helmert(old, new, target_sigma=0.01)
    >>> round(fit.scale, 6), round(fit.rotation, 4)
    (1.0, 1.5708)
    >>> moved = fit.transform([(50, 0)], sigma=0.02)
    >>> moved.points.round(3).tolist(), moved.std.round(4).tolist()
    ([[500.0, 250.0]], [[0.0212, 0.0212]])
    """
    old, new = coordinates("source", source, (2, 3)), coordinates("target", target, (2, 3))
    _check_pairs(old, new)
    count, dimension = old.shape
    redundancy = old.size - (4 if dimension == 2 else 7)
    old_errors = point_errors(count, dimension, source_sigma, source_covariance, "source_")
    new_errors = point_errors(count, dimension, target_sigma, target_covariance, "target_")
    is_weighted = old_errors is not None or new_errors is not None
    zeros = np.zeros((count, dimension, dimension))
    old_errors = old_errors or PointErrors(zeros)
    new_errors = new_errors or PointErrors(zeros if is_weighted else zeros + np.eye(dimension))

    weights = _rough_weights(old_errors, new_errors, _radius(new) / _radius(old))
    centre, image = (np.average(points, axis=0, weights=weights) for points in (old, new))
    matrix, misfit = closed_form(old - centre, new - image, weights)
    _, mirrored_misfit = closed_form(old - centre, new - image, weights, handedness=-1)
    if dimension == 3:
        share = min(misfit, mirrored_misfit) / _radius(new)
        _check_width("source", old, share)
        _check_width("target", new, share)
    if redundancy and misfit > 1e-9 * _radius(new) + _rounding(new):
        _warn_if_mirrored(misfit, mirrored_misfit, redundancy)
    if linear and dimension == 3:
        matrix = np.eye(3) * _radius(new) / _radius(old)

    is_dense = old_errors.matrix is not None or new_errors.matrix is not None
    stacks = (e.full()[None] if is_dense else e.blocks for e in (old_errors, new_errors))
    start = Similarity(centre, image, matrix, is_additive=linear or dimension == 2)
    found = adjust(start, old - centre, new - image, *stacks)
    parameters, jacobian = found.model.parameters()
    if linear and dimension == 3:
        _check_small_angles(parameters)

    estimated, used = unit_sigmas(found.square_sum, redundancy, sigma0)
    basis = describe_sigma0(estimated, used, redundancy)
    if not is_weighted and estimated is None and sigma0 is None:
        basis = (
            "No sigmas and no redundancy, so no σ₀ was estimated and the accuracy is unknown: "
            "standard deviations rest on an assumed 1 m in every target coordinate."
        )
    elif not is_weighted:
        basis += " No sigmas were given, so σ₀ is that of a target coordinate, in m."
    covariance = used**2 * jacobian @ found.cofactor @ jacobian.T
    corrections = found.residuals + found.source_corrections @ found.model.matrix.T
    return HelmertFit(
        parameters, (covariance + covariance.T) / 2, found.residuals, found.source_corrections,
        corrections, new + corrections, estimated, used, redundancy, basis, found,
    )  # fmt: skip


def _radius(points: Array) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def _rounding(points: Array) -> float:
    return 1e-14 * float(np.abs(points).max())


def _rough_weights(old: PointErrors, new: PointErrors, scale: float) -> Array:
    """One weight a point, good enough for starting values."""
    variances = np.einsum("nii->n", new.blocks + scale**2 * old.blocks)
    if not variances.max() > 0:
        raise ValueError(
            "Every sigma or covariance is zero, which leaves nothing to weight the points by. "
            "Give one system an error above zero, or leave them out for equal weights."
        )
    return 1 / (variances / variances.max()).clip(1e-10)


def _check_pairs(old: Array, new: Array) -> None:
    count, dimension = old.shape
    if old.shape != new.shape:
        raise ValueError(
            f"source has shape {old.shape} and target {new.shape}. "
            "Give the same common points in both, in the same order."
        )
    if count < dimension:
        raise ValueError(
            f"Too few common points: {count}. Give at least {dimension} for a fit in {dimension}D."
        )
    repeats: list[int] = []
    for name, points, others in ("source", old, new), ("target", new, old):
        order = np.lexsort(points.T)
        pairs = np.column_stack([order[:-1], order[1:]])
        pairs = pairs[np.abs(np.diff(points[order], axis=0)).max(axis=1) <= _rounding(points)]
        # One point measured twice is harmless; two different points in one place are a blunder.
        apart = np.linalg.norm(others[pairs[:, 0]] - others[pairs[:, 1]], axis=1)
        clashes = pairs[(apart > 1e-3 * _radius(others)) | (count - len(pairs) < dimension)]
        if len(clashes):
            raise ValueError(
                f"The common points {listing(np.unique(clashes).tolist())} are coincident in "
                f"{name}. Correct or remove them, and keep at least {dimension} distinct points."
            )
        repeats += pairs.ravel().tolist()
    if repeats:
        _warn(
            f"The common points {listing(sorted(set(repeats)))} are coincident, and each counts as "
            "a separate measurement. If a row was entered twice, remove the copy."
        )


def _check_width(name: str, points: Array, misfit_share: float) -> None:
    """Refuse points that leave their line by no more than rounding, or than their own misfit."""
    length, width, _ = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if width <= np.clip(3 * misfit_share, 1e-6, 1e-3) * length + _rounding(points):
        raise ValueError(
            f"The common points {listing(range(len(points)))} are collinear in {name}, or too "
            "nearly so to fix the rotation about their line. Add a point well off that line."
        )


def _warn_if_mirrored(misfit: float, mirrored_misfit: float, redundancy: int) -> None:
    # With little redundancy, chance alone can favour the mirror image of a flat figure.
    if misfit > max(5, 10 ** (3.5 / redundancy)) * mirrored_misfit:
        _warn(
            f"The points fit far better mirrored (a misfit of {mirrored_misfit:.3g} m against "
            f"{misfit:.3g} m), so two axes are probably swapped or one is reversed. "
            "Put source and target in the same axis order."
        )


def _check_small_angles(parameters: Array) -> None:
    advice = "The rotation is too large for the small-angle model. Leave out linear=True."
    if parameters[6] <= -1:
        raise ValueError(f"The fitted scale is {1 + parameters[6]:.3g}, not above zero. {advice}")
    if np.linalg.norm(parameters[3:6]) > 0.01 * (1 + parameters[6]):
        _warn(f"The fit stretches some directions 50 ppm or more beyond others. {advice}")


def _warn(message: str) -> None:
    warnings.warn(message, SurveyWarning, stacklevel=4)
