"""Solve and invert the normal matrix of a large levelling network without forming its inverse.

The matrix is given as a network: `links[i, j]` is the weight between two unknown heights, and
`anchors[i]` the weight that ties one to the known heights, so N = diag(links·1 + anchors) − links.
Eliminating some unknowns leaves a smaller network of the same kind, whose weights are sums of
positive terms. Nothing is subtracted, so a weak line is never rounded away beside a strong one.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import spilu

from .checks import Array, require_dense_fits

Indexes: TypeAlias = NDArray[np.intp]

# Unknowns eliminated at once: enough to keep the time in LAPACK and out of Python's loops.
BLOCK_SIZE = 64
# A Cholesky pivot this far below its diagonal entry has lost too many digits by subtraction.
SMALLEST_PIVOT = 1e-5


@dataclass(frozen=True)
class _Block:
    own: slice  # the unknowns eliminated in this step
    border: Indexes  # the later unknowns to which they are linked by then
    parent: int  # the next block to touch the border, or −1
    inverse: Array  # the cofactors of `own` with the border held fixed
    shares: Array  # how far each of `own` follows each border height


class SparseInverse:
    """N⁻¹ of a network in which every unknown is linked, directly or not, to an anchor.

    >>> chain = SparseInverse(sparse.csr_array([[0.0, 1.0], [1.0, 0.0]]), np.array([1.0, 0.0]))
    >>> chain.diagonal().round(12).tolist()
    [1.0, 2.0]
    """

    def __init__(self, links: sparse.csr_array, anchors: Array) -> None:
        self._order, starts = _elimination_blocks(links)
        later = sparse.triu(links[self._order][:, self._order], format="csr")
        self._blocks = _eliminate(later, anchors[self._order], starts)

    def times(self, columns: Array) -> Array:
        """N⁻¹·columns."""
        values = columns[self._order]
        for block in self._blocks:
            values[block.border] += block.shares.T @ values[block.own]
        for block in reversed(self._blocks):
            own = block.own
            values[own] = block.inverse @ values[own] + block.shares @ values[block.border]
        return values[np.argsort(self._order)]

    def diagonal(self) -> Array:
        """The diagonal of N⁻¹. A block needs only its border's cofactors, which its parent has."""
        children = defaultdict(list)
        for block_number, block in enumerate(self._blocks):
            children[block.parent].append(block_number)
        diagonal = np.empty(len(self._order))
        waiting = [(root, np.empty((0, 0))) for root in children[-1]]
        while waiting:
            block_number, outer = waiting.pop()
            block = self._blocks[block_number]
            mixed = block.shares @ outer
            inner = block.inverse + mixed @ block.shares.T
            diagonal[self._order[block.own]] = inner.diagonal()
            if children[block_number]:
                front = np.r_[block.own, block.border]
                cofactors = np.block([[inner, mixed], [mixed.T, outer]])
                for child in children[block_number]:
                    at = front.searchsorted(self._blocks[child].border)
                    waiting.append((child, cofactors.take(at, 0).take(at, 1)))
        return diagonal


def _eliminate(later: sparse.csr_array, anchors: Array, starts: list[int]) -> list[_Block]:
    """Eliminate block after block, each on a small dense matrix (the multifrontal method)."""
    blocks = []
    rows = later.tocoo().row
    inherited: dict[int, list[tuple[Indexes, Array]]] = defaultdict(list)
    block_of = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    for block_number, (start, stop) in enumerate(zip(starts, starts[1:], strict=False)):
        own, size = slice(start, stop), stop - start
        entries = slice(later.indptr[start], later.indptr[stop])
        linked, updates = later.indices[entries], inherited.pop(block_number, [])
        front = np.unique(
            np.concatenate([np.arange(start, stop), linked, *(u[0] for u in updates)])
        )
        require_dense_fits("One step of the solution", len(front), "Adjust the network in parts.")
        weights = np.zeros((len(front), len(front)))
        weights[rows[entries] - start, front.searchsorted(linked)] = later.data[entries]
        for unknowns, update in updates:
            at = front.searchsorted(unknowns)
            np.add.at(weights.ravel(), (at[:, None] * len(front) + at).ravel(), update.ravel())

        border, outward = front[size:], weights[:size, size:]
        inverse = _dense_inverse(weights[:size, :size], anchors[own] + outward.sum(axis=1))
        shares = inverse @ outward
        anchors[border] += anchors[own] @ shares
        parent = int(block_of[border[0]]) if len(border) else -1
        inherited[parent].append((border, weights[size:, size:] + outward.T @ shares))
        blocks.append(_Block(own, border, parent, inverse, shares))
    return blocks


def _dense_inverse(links: Array, anchors: Array) -> Array:
    """N⁻¹ of a small network, read from above the diagonal of `links`."""
    upper = np.triu(links, 1)
    totals = upper.sum(axis=0) + upper.sum(axis=1) + anchors
    factor, failed = lapack.dpotrf(np.diag(totals) - upper)
    if not failed and (factor.diagonal() ** 2 > SMALLEST_PIVOT * totals).all():
        root = lapack.dtrtri(factor)[0]
        return root @ root.T
    # Very unequal weights: eliminate one half, then the other, so that nothing is subtracted.
    head, tail = slice(len(links) // 2), slice(len(links) // 2, None)
    outward = upper[head, tail]
    first = _dense_inverse(upper[head, head], anchors[head] + outward.sum(axis=1))
    shares = first @ outward
    last = _dense_inverse(
        upper[tail, tail] + outward.T @ shares, anchors[tail] + anchors[head] @ shares
    )
    mixed = shares @ last
    return np.block([[first + mixed @ shares.T, mixed], [mixed.T, last]])


def _elimination_blocks(links: sparse.csr_array) -> tuple[Indexes, list[int]]:
    """An order of elimination that keeps the borders short, and where each block starts in it."""
    order = _minimum_degree_order(links)
    count = len(order)
    # A block gathers neighbouring branches of the elimination tree, which share their border.
    leaders, sizes, last_child = list(range(count)), [1] * count, [-1] * (count + 1)
    for unknown, parent in enumerate(_elimination_tree(links[order][:, order])):
        for branch in (last_child[unknown], last_child[parent]):
            if branch >= 0 and sizes[branch] + sizes[unknown] <= BLOCK_SIZE:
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
    if len(order) > BLOCK_SIZE:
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
