"""Levelling networks of national size with all their tests, against one sparse factorisation."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from timing import best_of

from geoacc_lib import LevellingAdjustment, ObservationTests, adjust_levelling


def grid(side: int) -> np.ndarray:
    marks = np.arange(side**2).reshape(side, side)
    starts = np.concatenate([marks[:, :-1].ravel(), marks[:-1].ravel()])
    return np.column_stack([starts, np.concatenate([marks[:, 1:].ravel(), marks[1:].ravel()])])


def long_lines(side: int, between: int) -> np.ndarray:
    """A grid of junctions, with many benchmarks along each of its lines."""
    ends = grid(side)
    inner = side**2 + np.arange(len(ends) * between).reshape(-1, between)
    paths = np.hstack([ends[:, :1], inner, ends[:, 1:]])
    return np.column_stack([paths[:, :-1].ravel(), paths[:, 1:].ravel()])


def star(count: int) -> np.ndarray:
    """Each spoke is levelled twice. Benchmark 0, the fixed one, is a tip and not the hub."""
    return np.tile(np.column_stack([np.full(count - 1, count - 1), np.arange(count - 1)]), (2, 1))


NETWORKS = {
    "200 × 200 grid, fixed": lambda: grid(200),
    "200 × 200 grid, free": lambda: grid(200),
    "317 × 317 grid": lambda: grid(317),
    "long lines, 100 junctions": lambda: long_lines(10, 555),
    "star": lambda: star(100_000),
}


def levelling() -> Iterator[str]:
    for name in NETWORKS:
        # A process of its own makes the peak memory that of this network alone.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            yield pool.apply(_measure, [name])


def _measure(name: str) -> str:
    rng, ends, is_free = np.random.default_rng(0), NETWORKS[name](), name.endswith("free")
    count, sigma = ends.max() + 1, rng.uniform(0.0005, 0.002, len(ends))
    dh = rng.normal(np.diff(rng.uniform(0, 100, count)[ends]).ravel(), sigma)
    rows = list(zip(*ends.T.astype(str).tolist(), dh.tolist(), sigma.tolist(), strict=True))
    held = {"datum": dict.fromkeys(map(str, range(count)), 0.0)} if is_free else {"fixed": {"0": 0}}

    def job() -> tuple[LevellingAdjustment, ObservationTests]:
        fit = adjust_levelling(rows, sigma0=1.0, **held)
        return fit, fit.tests()

    job()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    seconds, (fit, tests) = best_of(job)

    entries = (np.outer(1 / sigma, [-1, 1]).ravel(), (np.arange(ends.size) // 2, ends.ravel()))
    design = sparse.csc_array(entries)[:, 1:]
    normal = (design.T @ design).tocsc()
    baseline, factor = best_of(lambda: splu(normal))
    heights = np.append(0, factor.solve(design.T @ (dh / sigma)))
    for mark in rng.integers(1, count, 10):
        weights = (np.arange(count) == mark) - is_free / count
        std = np.sqrt(weights[1:] @ factor.solve(weights[1:]))
        np.testing.assert_allclose(fit.std[str(mark)], std, rtol=1e-6)
        np.testing.assert_allclose(fit.heights[str(mark)], weights @ heights, atol=1e-5)
    for row in rng.integers(0, len(ends), 10):
        line = design[[row]].toarray()[0]
        np.testing.assert_allclose(tests.redundancy[row], 1 - line @ factor.solve(line), atol=1e-7)
    np.testing.assert_allclose(tests.redundancy.sum(), fit.redundancy)
    return (
        f"{name}, {count} benchmarks: {seconds:.2f} s, {megabytes:.0f} MB; "
        f"{seconds / baseline:.1f} factorisations of {baseline:.3f} s"
    )
