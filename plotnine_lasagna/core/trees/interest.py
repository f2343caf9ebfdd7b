"""Degree of interest, and the part of a tree that fits on the page."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .hierarchy import Hierarchy


def paths_to(tree: Hierarchy, marked: Array) -> Array:
    """Mark some nodes and all their ancestors."""
    seen = np.append(0, np.cumsum(marked))
    return seen[tree.end] > seen[:-1]


def interest(tree: Hierarchy, focus: Sequence[int]) -> Array:
    """Return 0 on the paths to the focus, and elsewhere minus the distance to them."""
    path = np.flatnonzero(paths_to(tree, np.isin(np.arange(len(tree)), focus)))
    steps = np.zeros(len(tree) + 1, np.int64)
    steps[path] = 1
    np.subtract.at(steps, tree.end[path], 1)
    return np.cumsum(steps)[:-1] - 1 - tree.depth  # ancestors on a path, less all of them


def towards(
    tree: Hierarchy, focus: Sequence[int], wanted: Array, value: Array, rows: int
) -> list[int]:
    """Add to the focus the paths to the `wanted` nodes, the largest first, while rows last."""
    shown = paths_to(tree, np.isin(np.arange(len(tree)), focus))
    children = np.bincount(tree.parent[1:], minlength=len(tree))
    opened = np.bincount(tree.parent[1:], shown[1:], len(tree))
    # Each end of a path takes a row, and so does the rest of a block that is shown in part.
    used = int((shown & ((opened == 0) | (opened < children))).sum())
    ends = np.setdiff1d(np.flatnonzero(wanted), tree.parent[1:][wanted[1:]])
    for end in ends[np.argsort(-value[ends], kind="stable")].tolist():
        path = [end]
        while not shown[path[-1]]:
            path.append(int(tree.parent[path[-1]]))
        for node in path[-2::-1]:
            parent = tree.parent[node]
            opened[parent] += 1
            used += opened[parent] < children[parent]
            if used > rows:
                return np.flatnonzero(shown).tolist()
            shown[node] = True
    return np.flatnonzero(shown).tolist()


def unfold(
    tree: Hierarchy, doi: Array, value: Array, wanted: Array, rows: int, least: float
) -> Array:
    """Mark the nodes to show in so many rows, none with less interest than `least`.

    Blocks of siblings open in order of interest. Among equals, those that lead to a `wanted`
    node come first, then those with a larger parent.
    """
    shown = doi == 0
    preferred = np.lexsort([-value, ~wanted])
    rank = np.argsort(preferred)
    # Each end of a path takes a row, or its children do.
    used = int(shown.sum()) - len(np.unique(tree.parent[shown][1:]))
    level = -1
    while level >= least and len(nodes := preferred[doi[preferred] == level]):
        parents, block, sizes = np.unique(
            tree.parent[nodes], return_inverse=True, return_counts=True
        )
        free = ~np.isin(parents, tree.parent[shown])  # the block takes over its parent's row
        cost = sizes - free
        if used + cost.sum() <= rows:
            shown[nodes], used, level = True, used + cost.sum(), level - 1
            continue
        if level == -1:
            # Next to the path a block opens in part, or a wide tree would show nothing.
            quota = _fair_share(sizes, rows - used + free.sum())
            for i in np.flatnonzero(quota > 1 if quota.max() > 1 else sizes == 1):
                shown[nodes[block == i][: quota[i] - (quota[i] < sizes[i])]] = True
            shown[nodes[sizes[block] == 1]] = True
        else:
            opened = np.zeros(len(parents), bool)
            for i in np.argsort(rank[parents]).tolist():
                if used + cost[i] <= rows:
                    opened[i], used = True, used + cost[i]
            shown[nodes[opened[block]]] = True
        break
    return shown


def _fair_share(sizes: Array, rows: int) -> Array:
    """Give each block the same number of rows, or as many as it needs if that is fewer."""
    each = 1
    while each < sizes.max() and np.minimum(sizes, each + 1).sum() <= rows:
        each += 1
    return np.minimum(sizes, each)
