"""Plane networks of 1,000 and 10,000 stations, against one sparse factorisation."""

import multiprocessing
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse, spatial
from scipy.sparse.linalg import splu
from timing import best_of, peak_mb

from geoacc_lib import adjust_network

SIGMA_DISTANCE, SIGMA_DIRECTION, ROUGH = 0.003, 1e-5, 0.1
Layout = tuple[np.ndarray, np.ndarray, list[int]]  # points as x + iy, sights, control points


def grid(count: int, rng: np.random.Generator, diagonals: bool = False) -> Layout:
    side = round(count**0.5)
    z = (np.arange(side)[:, None] + 1j * np.arange(side)).ravel()
    pairs = spatial.KDTree(z.view(float).reshape(-1, 2)).query_pairs(
        1.5 if diagonals else 1.1, output_type="ndarray"
    )
    z = 200 * z + rng.uniform(-30, 30, (len(z), 2)) @ [1, 1j]
    return z, np.vstack([pairs, pairs[:, ::-1]]), [0, len(z) - 1]


def scattered(count: int, rng: np.random.Generator) -> Layout:
    """Random stations, each sighting its neighbours in the Delaunay triangulation."""
    places = rng.uniform(0, 200 * count**0.5, (count, 2))
    starts, ends = spatial.Delaunay(places).vertex_neighbor_vertices
    sights = np.column_stack([np.repeat(np.arange(count), np.diff(starts)), ends])
    return places @ [1, 1j], sights, places.sum(axis=1).argsort()[[0, -1]].tolist()


def corridor(count: int, rng: np.random.Generator) -> Layout:
    """A railway: every fifth point is a free station that sights twelve marks beside the track."""
    along = 20.0 * np.arange(count) + rng.uniform(-5, 5, count)
    is_station = np.arange(count) % 5 == 2
    z = along + 1j * (500 * np.sin(along / 2000) + ~is_station * rng.choice([-8, 8], count))
    reach = [step for step in range(-7, 8) if step % 5]
    sights = np.array([(at, at + step) for at in np.flatnonzero(is_station) for step in reach])
    return z, sights[(sights[:, 1] >= 0) & (sights[:, 1] < count)], list(range(0, count, 45))


NETWORKS: dict[str, Any] = {
    "grid, fixed": grid,
    "grid, free": grid,
    "grid with diagonals, fixed": lambda count, rng: grid(count, rng, diagonals=True),
    "scattered, fixed": scattered,
    "corridor, fixed": corridor,
    "corridor, free": corridor,
}


def network() -> Iterator[str]:
    for name in NETWORKS:
        # A process of its own makes the peak memory that of this network alone.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            yield pool.apply(_measure, [name])


def survey(name: str, count: int) -> dict[str, Any]:
    """The arguments of `adjust_network` for a simulated survey."""
    rng = np.random.default_rng(0)
    z, sights, control = NETWORKS[name](count, rng)
    lines = sights[np.unique(np.sort(sights), axis=0, return_index=True)[1]]
    lengths = rng.normal(abs(np.diff(z[lines]).ravel()), SIGMA_DISTANCE)
    zeros = rng.uniform(0, 2 * np.pi, len(z))[sights[:, 0]]
    readings = rng.normal(np.angle(np.diff(z[sights]).ravel()) - zeros, SIGMA_DIRECTION)
    rough = rng.normal(z.view(float).reshape(-1, 2), ROUGH)
    rough[control] = z[control].view(float).reshape(-1, 2)

    def rows(ends: np.ndarray, values: np.ndarray, sigma: float) -> list[tuple[Any, ...]]:
        names = ends.T.astype(str).tolist()
        return [(*row, sigma) for row in zip(*names, values.tolist(), strict=True)]

    return {
        "points": {str(number): place for number, place in enumerate(rough.tolist())},
        "datum" if name.endswith("free") else "fixed": list(map(str, control)),
        "distances": rows(lines, lengths, SIGMA_DISTANCE),
        "directions": rows(sights, readings % (2 * np.pi), SIGMA_DIRECTION),
    }


def everything(arguments: dict[str, Any]) -> tuple[Any, ...]:
    result = adjust_network(**arguments)
    return result, dict(result.ellipses), result.tests(), result.global_test


def _measure(name: str) -> str:
    small, large = survey(name, 1_000), survey(name, 10_000)
    everything(large)
    megabytes = peak_mb()
    tenth = best_of(lambda: everything(small))[0]
    seconds, (result, _, tests, _) = best_of(lambda: everything(large))

    # The baseline's normal matrix holds the control points; in a free network, three coordinates.
    control = [2 * int(point) + axis for point in large.get("fixed", []) for axis in (0, 1)]
    design = _weighted_design(large, result.points)
    design = design[:, np.delete(np.arange(design.shape[1]), control or [0, 1, 19_999])]
    normal = (design.T @ design).tocsc()
    baseline, factor = best_of(lambda: splu(normal))
    sigmas = np.array([row[-1] for row in large["distances"] + large["directions"]])
    assert abs(design.T @ (result.residuals / sigmas)).max() < 1e-4 * abs(design).max()
    assert abs(tests.redundancy.sum() - result.redundancy) < 1e-6 and abs(result.sigma0 - 1) < 0.03
    for row in np.random.default_rng(1).integers(len(sigmas), size=10):
        line = design[[row]].toarray()[0]
        np.testing.assert_allclose(tests.redundancy[row], 1 - line @ factor.solve(line), atol=1e-4)
    if control:
        free = np.delete(result.std.ravel(), control)
        for column in np.random.default_rng(2).integers(len(free), size=10):
            cofactor = factor.solve(1.0 * (np.arange(normal.shape[0]) == column))[column]
            np.testing.assert_allclose(free[column], result.sigma0 * cofactor**0.5, rtol=1e-5)
    return (
        f"{name}, {len(result.ids)} points, {len(sigmas)} observations: {seconds:.2f} s, "
        f"{megabytes:.0f} MB; {seconds / baseline:.1f} factorisations of {baseline:.3f} s; "
        f"{seconds / tenth:.1f} times the {tenth:.2f} s of 1,000"
    )


def _weighted_design(arguments: dict[str, Any], points: np.ndarray) -> sparse.csr_array:
    """The textbook's A over the sigmas, written without the library."""
    rows, split = arguments["distances"] + arguments["directions"], len(arguments["distances"])
    at, to = np.array([row[:2] for row in rows], int).T
    dx, dy = (points[to] - points[at]).T
    length, is_distance = np.hypot(dx, dy), np.arange(len(rows)) < split
    by_x, by_y = np.where(is_distance, [dx, dy] / length, [-dy, dx] / length**2)
    turn = np.append(np.zeros(split, int), points.size + np.unique(at[split:], False, True)[1])
    entries = [by_x, by_y, -by_x, -by_y, is_distance - 1.0] / np.array([row[-1] for row in rows])
    columns = np.ravel([2 * to, 2 * to + 1, 2 * at, 2 * at + 1, turn])
    design = sparse.csr_array((entries.ravel(), (np.tile(np.arange(len(rows)), 5), columns)))
    design.eliminate_zeros()
    return design
