"""In which order to eliminate the unknowns of a sparse system, so that it stays sparse."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spilu

Indexes: TypeAlias = NDArray[np.intp]


def elimination_blocks(links: sparse.csr_array, most: int) -> tuple[Indexes, list[int]]:
    """An order of elimination that keeps the borders short, and where each block starts in it."""
    count = links.shape[0]
    if 0 < count <= most:
        return np.arange(count), [0, count]
    order = _minimum_degree_order(links)
    # A block gathers neighbouring branches of the elimination tree, which share their border.
    leaders, sizes, last_child = list(range(count)), [1] * count, [-1] * (count + 1)
    for unknown, parent in enumerate(_elimination_tree(links[order][:, order])):
        for branch in (last_child[unknown], last_child[parent]):
            if branch >= 0 and sizes[branch] + sizes[unknown] <= most:
                leaders[branch] = unknown
                sizes[unknown] += sizes[branch]
        last_child[parent] = unknown
    for unknown in reversed(range(count)):
        leaders[unknown] = leaders[leaders[unknown]]
    block_sizes = np.unique(leaders, return_counts=True)[1]
    return order[np.argsort(leaders, kind="stable")], [0, *block_sizes.cumsum().tolist()]


def _minimum_degree_order(links: sparse.csr_array) -> Indexes:
    """Unknowns with few links first. Hubs go last unasked: ranking them takes quadratic time."""
    degrees = np.diff(links.indptr)
    is_hub = degrees > 10 * np.sqrt(len(degrees))
    order = np.flatnonzero(~is_hub)
    if len(order) > 1:
        pattern = (sparse.diags_array(degrees + 1.0) - links.sign())[order][:, order]
        # SciPy gives this ordering only with a factorisation, so ask for one that drops all it can.
        sketch = spilu(
            pattern.tocsc(),
            drop_tol=1,
            permc_spec="MMD_AT_PLUS_A",
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
        order = order[np.argsort(sketch.perm_c)]
    return np.concatenate([order, np.flatnonzero(is_hub)])


def _elimination_tree(links: sparse.csr_array) -> list[int]:
    """For each unknown, the first later one that its elimination touches; past the end if none."""
    count = links.shape[0]
    parents, tops = [count] * count, list(range(count))
    earlier = sparse.tril(links, format="coo")
    for unknown, branch in zip(earlier.row.tolist(), earlier.col.tolist(), strict=True):
        while tops[branch] != branch:
            tops[branch], branch = unknown, tops[branch]
        if branch != unknown:
            parents[branch] = tops[branch] = unknown
    return parents
