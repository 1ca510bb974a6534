"""Levelling networks with systematic errors, after Skeivalas (2007)."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._core.checks import Array, Rows, require_dense_fits
from .._core.least_squares import Solution, describe_sigma0, unit_sigmas
from ..tables import Result, Table, first_rows
from ._input import read_lines
from ._network import LevellingNetwork
from ._systematic import (
    estimate_errors,
    impose_conditions,
    read_conditions,
    read_systematic,
)
from .routes import Loop


@dataclass(frozen=True, eq=False)
class SystematicError(Result):
    """One estimated systematic error, and the test of whether it differs from zero.

    Attributes
    ----------
    estimate, std
        The error that the observations contain, which is minus the paper's correction δ, and its
        standard deviation: in m for a line, otherwise in m per unit of its column.
    statistic, p_value
        `estimate` / `std`, and the chance of a ratio as far from zero if there were no such error.
        Both are None when the observations fit exactly, so that `std` is zero.
    degrees_of_freedom
        Those of Student's t when σ₀ was estimated; None for the normal test with σ₀ known.
        Under conditions δ and σ₀ share misclosures, and the t test errs on the cautious side.
    """

    label: str
    estimate: float
    std: float
    statistic: float | None
    p_value: float | None
    degrees_of_freedom: int | None

    def tables(self) -> list[Table]:
        return [_error_table([self])]


@dataclass(frozen=True, eq=False)
class LevellingAdjustment(Result):
    """Adjusted heights and systematic errors, with their accuracy.

    Attributes
    ----------
    ids
        All benchmarks, fixed ones too, in order of first appearance.
    heights, std
        H + τ and its standard deviation by id, in m.
    residuals
        V of equation (1), in m: the adjusted difference plus its systematic error, minus dh.
    systematic
        A `SystematicError` under each row index, pair, name or column number that was given.
    systematic_covariance, cross_covariance
        The (s, s) covariance of those errors, and that of the heights (rows) with them (columns).
    sigma0, sigma0_used, redundancy
        The estimate of σ₀ (None without redundancy), the σ₀ in the covariances, and n − k − s.
    """

    ids: tuple[str, ...]
    heights: dict[str, float]
    std: dict[str, float]
    residuals: Array
    systematic: dict[Hashable, SystematicError]
    systematic_covariance: Array
    cross_covariance: Array
    sigma0: float | None
    sigma0_used: float
    redundancy: int
    _network: LevellingNetwork = field(repr=False)
    _shifts: Array = field(repr=False)

    @cached_property
    def covariance(self) -> Array:
        """The heights' full covariance in m², ordered as `ids`, by equation (9), (13) or (14)."""
        count = len(self.ids)
        require_dense_fits("The heights' covariance", count, "Use .std, which has no limit.")
        matrix = -self.cross_covariance @ self._shifts.T
        for start in range(0, count, 256):  # strips keep the working arrays small
            strip = np.eye(count, min(256, count - start), -start)
            cofactors = self._network.cofactors_times(strip)
            matrix[start : start + 256] += self.sigma0_used**2 * cofactors.T
        return matrix

    def tables(self) -> list[Table]:
        rows = ([i, f"{self.heights[i]:.4f}", f"{1e3 * self.std[i]:.2f}"] for i in self.ids)
        note = describe_sigma0(self.sigma0, self.sigma0_used, self.redundancy)
        heights = Table(["benchmark", "H (m)", "σ (mm)"], first_rows(rows, len(self.ids)), note)
        errors = list(self.systematic.values())
        return [heights, _error_table(errors)] if errors else [heights]


def adjust_levelling(
    observations: Rows,
    *,
    fixed: Mapping[str, float] | None = None,
    datum: Mapping[str, float] | None = None,
    systematic: Iterable[Any] | Mapping[Any, ArrayLike] | None = None,
    conditions: Iterable[Loop | Sequence[str]] | Loop | None = None,
    sigma0: float | None = None,
) -> LevellingAdjustment:
    """Adjust a levelling network by least squares, equations (1) to (15).

    Parameters
    ----------
    observations
        Rows (from, to, dh, sigma): the height of `to` minus that of `from`, and its σ, in m.
    fixed, datum
        Heights by id, in m; give one of the two. Fixed heights are held. In a free network the
        `datum` benchmarks keep their mean height, which makes the sum of their variances least.
    systematic
        The errors to estimate. A list of row indexes or (from, to) pairs puts one on each of
        those lines. A mapping of name to column, or an n × s matrix, says how much of each error
        every line contains (minus the paper's C): a staff scale error's column is dh itself.
    conditions
        At most s routes whose whole misclosure is put down to the systematic errors: loops from
        `levelling_loops`, or lists of ids. They never lower a variance. σ₀ is estimated before
        they are imposed, because they are a choice of estimator and add no information.
    sigma0
        None scales the covariances by the estimated σ₀; 1.0 trusts the given sigmas.

    Examples
    --------
    >>> rows = [("A", "B", 1.0, 0.001), ("B", "C", 2.0, 0.001), ("A", "C", 2.994, 0.001)]
    >>> round(adjust_levelling(rows, fixed={"A": 100.0}).heights["C"], 4)
    102.996
    >>> fit = adjust_levelling(rows, fixed={"A": 100.0}, systematic=[("B", "C")], sigma0=1.0)
    >>> error = fit.systematic["B", "C"]
    >>> round(fit.heights["C"], 4), round(error.estimate, 4), round(error.p_value, 4)
    (102.994, 0.006, 0.0005)
    """
    lines = read_lines(observations)
    labels, effects = read_systematic(lines, systematic)
    network = LevellingNetwork(lines, fixed, datum)

    # Adjusting each error's column as if it were observed gives F of (14): the heights' shifts.
    rises, misfits = network.fit(
        np.column_stack([lines.dh - lines.design @ network.given, effects])
    )
    shifts, errors = rises[:, 1:], Solution(np.zeros(0), np.zeros((0, 0)))
    if labels:
        errors = estimate_errors(network, list(labels.values()), effects, misfits)
    residuals = misfits[:, 0] - misfits[:, 1:] @ errors.unknowns
    redundancy = len(lines) - len(network.unknown) - len(labels)
    estimated, used = unit_sigmas(np.sum((residuals / lines.sigma) ** 2), redundancy, sigma0)

    names, routes = read_conditions(network, [] if conditions is None else conditions)
    if names:
        errors = impose_conditions(names, routes, effects, errors, residuals, lines.sigma)
        residuals = misfits[:, 0] - misfits[:, 1:] @ errors.unknowns

    # δ comes from misclosures alone, and the plain heights are uncorrelated with those.
    heights = network.given + rises[:, 0] - shifts @ errors.unknowns
    covariance = used**2 * errors.cofactor
    cross = -shifts @ covariance
    variances = used**2 * network.cofactors() - np.sum(cross * shifts, axis=1)
    freedom = redundancy if sigma0 is None and redundancy else None
    estimates = zip(labels, errors.unknowns, covariance.diagonal(), strict=True)
    return LevellingAdjustment(
        ids=lines.ids,
        heights=dict(zip(lines.ids, heights.tolist(), strict=True)),
        std=dict(zip(lines.ids, np.sqrt(variances).tolist(), strict=True)),
        residuals=residuals,
        systematic={key: _tested(labels[key], x, var, freedom) for key, x, var in estimates},
        systematic_covariance=covariance,
        cross_covariance=cross,
        sigma0=estimated,
        sigma0_used=used,
        redundancy=redundancy,
        _network=network,
        _shifts=shifts,
    )


def _tested(label: str, estimate: float, variance: float, freedom: int | None) -> SystematicError:
    estimate, std = float(estimate), float(np.sqrt(variance))
    if std == 0:
        return SystematicError(label, estimate, std, None, None, freedom)
    ratio = estimate / std
    tail = special.stdtr(freedom, -abs(ratio)) if freedom else special.ndtr(-abs(ratio))
    return SystematicError(label, estimate, std, ratio, 2 * float(tail), freedom)


def _error_table(errors: list[SystematicError]) -> Table:
    rows = (
        [error.label, f"{error.estimate:+.3g}", f"{error.std:.3g}"]
        + ["–" if value is None else f"{value:.3g}" for value in (error.statistic, error.p_value)]
        for error in errors
    )
    freedom = errors[0].degrees_of_freedom
    test = f"t test, redundancy {freedom}" if freedom else "normal test"
    note = f"A line's error is in metres. Two-sided {test}."
    return Table(
        ["systematic error", "estimate", "σ", "ratio", "p"], first_rows(rows, len(errors)), note
    )
