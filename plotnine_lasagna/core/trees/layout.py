"""Where the nodes of a tree go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .hierarchy import Hierarchy


def across(tree: Hierarchy) -> Array:
    """Space the tips evenly from 0 to 1, with each parent midway between its outer children."""
    at = ((np.cumsum(tree.is_tip) - 0.5) / len(tree.tips)).tolist()
    last: dict[int, int] = {}
    for node, parent in zip(range(len(at) - 1, -1, -1), tree.parent[::-1].tolist(), strict=True):
        if node in last:
            at[node] = (at[node + 1] + at[last[node]]) / 2
        last.setdefault(parent, node)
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
