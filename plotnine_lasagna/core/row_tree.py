"""A tree over the rows of a plot, and where its lines go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array


@dataclass(frozen=True, eq=False)
class RowTree:
    """Nodes, each before its parent. Several subjects may share a leaf."""

    parent: Array  # -1 for the root
    height: Array
    subjects: Array
    leaf: Array  # of each subject
    is_whole: bool = True  # false if forks were left out, and each part has a root

    @classmethod
    def of_linkage(cls, linkage: Array, subjects: Array, leaf: Array) -> RowTree:
        """Read a scipy linkage."""
        n = len(linkage) + 1
        parent = np.full(2 * n - 1, -1)
        parent[linkage[:, :2].astype(np.intp)] = np.arange(n, 2 * n - 1)[:, None]
        return cls(parent, np.append(np.zeros(n), linkage[:, 2]), subjects, leaf)

    def segments(self, low: Array, high: Array) -> Array:
        """Return lines as (height, y) pairs, given the span of each id's place on the y axis."""
        at, top, y, first, last, *_ = self.branches(low, high).T
        bars, stems = np.array([at, first, at, last]).T, np.array([top, y, at, y]).T
        return np.vstack([bars[first < last], stems[~np.isnan(top)]]).reshape(-1, 2, 2)

    def branches(self, low: Array, high: Array) -> Array:
        """Return each node's height and its parent's, its y, its bar's ends and its rows' ends.

        A leaf with several rows ends in a bracket across them. So does a node whose
        branches a later sort has mixed, in place of lines that would cross.
        """
        n = len(self.parent)
        bottom, top = np.full(n, np.inf), np.full(n, -np.inf)
        np.fmin.at(bottom, self.leaf, low[self.subjects])
        np.fmax.at(top, self.leaf, high[self.subjects])
        lo, hi, height = bottom.tolist(), top.tolist(), self.height.tolist()
        below: list[list[int]] = [[] for _ in range(n)]
        y = [0.0] * n
        for node, parent in enumerate(self.parent.tolist()):
            if lo[node] > hi[node]:
                continue  # no row of it is drawn
            own = sorted(below[node], key=lo.__getitem__)
            if any(hi[a] > lo[b] for a, b in zip(own, own[1:], strict=False)):
                own = []
            below[node] = own
            y[node] = (y[own[0]] + y[own[-1]]) / 2 if own else (lo[node] + hi[node]) / 2
            if parent >= 0:
                below[parent].append(node)
                lo[parent], hi[parent] = min(lo[parent], lo[node]), max(hi[parent], hi[node])
        found: list[float] = []  # flat, since many small lists keep the garbage collector busy
        todo = [node for node in np.flatnonzero(self.parent < 0).tolist() if lo[node] <= hi[node]]
        above = np.append(self.height, np.nan)[self.parent].tolist()
        while todo:
            own = below[node := todo.pop()]
            ends = (y[own[0]], y[own[-1]]) if own else (lo[node], hi[node])
            found += height[node] if own else 0.0, above[node], y[node], *ends, lo[node], hi[node]
            todo += own
        return np.array(found, float).reshape(-1, 7)
