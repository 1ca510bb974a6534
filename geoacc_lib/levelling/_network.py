"""A levelling network on its datum: the plain adjustment, without systematic errors."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._core.checks import Array, listing
from .._core.sparse_inverse import SparseInverse
from ._input import Lines


class LevellingNetwork:
    """The normal equations N₁₁ = AᵀPA, solved once for any number of right-hand sides.

    A free network is solved with one datum benchmark held, then shifted onto the mean of them all.
    """

    def __init__(
        self, lines: Lines, fixed: Mapping[str, float] | None, datum: Mapping[str, float] | None
    ) -> None:
        fixed, datum = ({} if given is None else given for given in (fixed, datum))
        held, self.given = lines.known_heights("fixed", fixed)
        shared, datum_heights = lines.known_heights("datum", datum)
        if bool(fixed) == bool(datum):
            raise ValueError(
                f"{'Both fixed and datum are given' if fixed else 'The network has no datum'}. "
                "Give either fixed={id: height} to hold benchmarks, or datum={id: height} "
                "to keep their mean height in a free network."
            )
        self._datum_share = np.zeros(len(lines.ids))
        if datum:
            held = shared[:1]
            self.given[:] = datum_heights[shared].mean()
            self._datum_share[shared] = 1 / len(shared)
        self.lines = lines
        self.unknown = np.delete(np.arange(len(lines.ids)), held)
        # From here on the held benchmarks are one node, numbered after the unknown ones.
        count = len(self.unknown)
        self._node = np.full(len(lines.ids), count)
        self._node[self.unknown] = np.arange(count)
        self._grow_tree(is_free=bool(datum))

        weights = lines.sigma**-2
        ends = self._node[lines.starts], self._node[lines.ends]
        links = sparse.csr_array((weights, ends), shape=(count + 1, count + 1))
        links = links + links.T
        self._inverse = SparseInverse(links[:-1, :-1], links[[count]].toarray()[0, :-1])

    def _grow_tree(self, is_free: bool) -> None:
        """Reach every benchmark from the held ones by one route, along the most precise lines."""
        lines, root = self.lines, len(self.unknown)
        by_sigma = np.argsort(lines.sigma, kind="stable")
        low, high = np.sort(self._node[np.array([lines.starts, lines.ends])[:, by_sigma]], axis=0)
        ranks = np.unique(low * (root + 1) + high, return_index=True)[1]
        # SciPy's older graph routines take 32-bit indexes only.
        places = low[ranks].astype(np.int32), high[ranks].astype(np.int32)
        graph = sparse.csr_array((ranks + 1.0, places), shape=(root + 1, root + 1))
        tree = csgraph.minimum_spanning_tree(graph)
        self._parent = csgraph.breadth_first_order(tree, root, directed=False)[1]
        self._parent[root] = root
        if adrift := [lines.ids[i] for i in self.unknown[self._parent[:-1] < 0]]:
            raise ValueError(
                f"The network is in disconnected pieces: no lines join {listing(adrift)} to "
                + ("the rest" if is_free else "a fixed benchmark")
                + ". Level a line between the pieces, or fix a height in each of them."
            )
        self._tree_rows = by_sigma[tree.data.astype(np.intp) - 1]

    def carry(self, differences: Array) -> tuple[Array, Array]:
        """Heights carried along the tree, and the paper's L = AH − h, for each column h.

        L is zero on the tree; on any other line it is the misclosure of the loop that it closes.
        """
        rows = self._tree_rows
        starts, ends = self._node[self.lines.starts[rows]], self._node[self.lines.ends[rows]]
        outward = self._parent[ends] == starts
        rise = np.zeros((len(self._parent), differences.shape[1]))
        rise[np.where(outward, ends, starts)] = (
            np.where(outward, 1, -1)[:, None] * differences[rows]
        )
        ancestor = self._parent
        while (ancestor != len(rows)).any():  # each pass doubles the length of route summed
            rise, ancestor = rise + rise[ancestor], ancestor[ancestor]
        misclosures = self.lines.design @ rise[self._node] - differences
        misclosures[rows] = 0.0
        return rise[self._node], misclosures

    def fit(self, differences: Array) -> tuple[Array, Array]:
        """The heights above `given`, and the residuals, that fit each column of `differences`."""
        heights, misclosures = self.carry(differences)
        design, pulls = self.lines.design, misclosures / self.lines.sigma[:, None] ** 2
        rounding = self._solve(abs(design.T) @ np.abs(pulls)).max(axis=0) * np.finfo(float).eps
        if (rounding > 1e-3 * np.abs(misclosures).max(axis=0) + 1e-9).any():
            row = int(np.abs(pulls).max(axis=1).argmax())
            raise ValueError(
                f"The loop through row {row} ({self.lines.label(row)}) so outweighs the other "
                "lines that rounding would spoil the heights. Give its lines a larger sigma."
            )
        corrections = -self._solve(design.T @ pulls)
        return self._on_datum(heights + corrections), design @ corrections + misclosures

    def cofactors(self) -> Array:
        """The diagonal of the heights' cofactor matrix."""
        diagonal = np.zeros(len(self._node))
        diagonal[self.unknown] = self._inverse.diagonal()
        with_mean = self._solve(self._datum_share)
        return np.maximum(diagonal - 2 * with_mean + self._datum_share @ with_mean, 0.0)

    def cofactors_times(self, columns: Array) -> Array:
        """The heights' cofactor matrix times `columns`."""
        balanced = columns - np.outer(self._datum_share, columns.sum(axis=0))
        return self._on_datum(self._solve(balanced))

    def _on_datum(self, heights: Array) -> Array:
        return heights - self._datum_share @ heights

    def _solve(self, columns: Array) -> Array:
        solved = np.zeros_like(columns)
        solved[self.unknown] = self._inverse.times(columns[self.unknown])
        return solved
