"""Where the nodes of a tree go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .hierarchy import Hierarchy


def across(tree: Hierarchy, value: Array | None = None) -> Array:
    """Space the tips evenly from 0 to 1, with each parent midway between its outer children.

    Given a value for each node, siblings run from the largest.
    """
    parents, before = tree.parent.tolist(), np.cumsum(tree.is_tip) - tree.is_tip
    if value is not None:
        order = np.lexsort([-value, tree.parent])
        passed = np.cumsum(tree.n_tips[order]) - tree.n_tips[order]
        before[order] = passed - passed[np.searchsorted(tree.parent[order], tree.parent[order])]
        for node in range(1, len(tree)):
            before[node] += before[parents[node]]
    at = ((before + 0.5) / len(tree.tips)).tolist()
    spans: dict[int, tuple[float, float]] = {}
    for node in range(len(at) - 1, -1, -1):
        if node in spans:
            at[node] = sum(spans[node]) / 2
        low, high = spans.get(parents[node], (1, 0))
        spans[parents[node]] = min(low, at[node]), max(high, at[node])
    return np.array(at)


@dataclass(frozen=True, eq=False)
class Outline:
    """The items of a folded tree, each after its parent and largest sibling first.

    An item is a node, or the rest of a block of siblings that is shown in part.
    """

    node: Array  # for a rest, the parent of the block
    rest: Array
    parent: Array  # an item, or -1
    depth: Array
    members: list[Array]  # the nodes whose values an item adds up
    hidden: Array  # the number of tips folded into it

    @classmethod
    def of(cls, tree: Hierarchy, shown: Array, value: Array) -> Outline:
        """List what is shown."""
        near = np.flatnonzero(shown[tree.parent])
        near = near[near > 0]
        near = near[np.lexsort([-value[near], tree.parent[near]])]
        parents, firsts = np.unique(tree.parent[near], return_index=True)
        children = dict(zip(parents.tolist(), np.split(near, firsts[1:]), strict=False))
        items: list[tuple[int, bool, int, int, int]] = []
        members = []
        todo = [(np.array([0]), False, -1)]
        while todo:
            own, rest, parent = todo.pop()
            node = int(tree.parent[own[0]] if rest else own[0])
            below = np.empty(0, int) if rest else children.get(node, np.empty(0, int))
            opened = shown[below]
            folded = rest or (len(below) and not opened.any())
            if opened.any() and not opened.all():
                todo.append((below[~opened], True, len(items)))
            todo += [(child[None], False, len(items)) for child in below[opened][::-1]]
            hidden = int(tree.n_tips[own].sum()) if folded else 0
            items.append((node, rest, parent, int(tree.depth[own[0]]), hidden))
            members.append(own)
        nodes, rests, above, depth, counts = map(np.array, zip(*items, strict=True))
        return cls(nodes, rests, above, depth, members, counts)

    @property
    def leaf(self) -> Array:
        """Whether each item ends a branch."""
        return ~np.isin(np.arange(len(self.node)), self.parent)

    def rows(self, heights: Array) -> tuple[Array, float]:
        """Stack the leaves at these heights. Return every item's centre, and the total."""
        own = np.where(self.leaf, heights, 0.0)
        at = np.cumsum(own) - own / 2
        for item in np.flatnonzero(~self.leaf)[::-1]:
            below = at[self.parent == item]
            at[item] = (below[0] + below[-1]) / 2
        return at, float(own.sum())
