"""Agglomerative clustering in which items count by their weight."""

import numpy as np

from ..arrays import Array
from ..progress import report

LINKAGES = ("ward", "average", "complete", "single")
_SMALL = 500  # rows of a matrix that fits in the processor's cache


def linkage(distances: Array, weights: Array, method: str) -> Array:
    """Return what scipy's `linkage` would if each item were there `weight` times.

    scipy has no weights. This is the same chain of nearest neighbours, with the updates
    of Lance and Williams.
    """
    n = len(weights)
    size = np.maximum(weights, 1e-9 * weights.mean() or 1.0)
    d = distances**2 if method == "ward" else distances.copy()
    if method == "ward" and (size != 1).any():
        for i in range(n):
            d[i] *= 2 * size[i] * size / (size[i] + size)
    np.fill_diagonal(d, np.inf)
    gone = np.zeros(n)  # infinite once merged away
    merges = np.empty((n - 1, 3))
    chain: list[int] = []
    items = np.arange(n)  # for which the rows of d stand
    for step in range(n - 1):
        if len(d) > _SMALL and n - step < 0.6 * len(d):
            # Writing a column is slow, and less so without the rows that are gone.
            left = np.flatnonzero(gone == 0)
            d = d[left].take(left, axis=1)
            chain = np.searchsorted(left, chain).tolist()
            items, size, gone = items[left], size[left], gone[left]
        chain = chain or [int(gone.argmin())]
        while True:
            row = d[chain[-1]] + gone
            nearest = int(row.argmin())
            if len(chain) > 1 and row[chain[-2]] <= row[nearest]:
                break
            chain.append(nearest)
        x, y = sorted((chain.pop(), chain.pop()))
        merges[step] = items[x], items[y], d[x, y]
        d[y] = d[:, y] = _joined(d[x], d[y], d[x, y], size[x], size[y], size, method)
        d[y, y], gone[x] = np.inf, np.inf
        size[y] += size[x]
        report("clustering", step, n)
    if method == "ward":
        merges[:, 2] = np.sqrt(merges[:, 2])
    return _numbered(merges, n)


def _joined(
    dx: Array, dy: Array, between: float, nx: float, ny: float, size: Array, method: str
) -> Array:
    if method == "ward":
        merged = ((nx + size) * dx + (ny + size) * dy - size * between) / (nx + ny + size)
    elif method == "average":
        merged = (nx * dx + ny * dy) / (nx + ny)
    else:
        merged = np.maximum(dx, dy) if method == "complete" else np.minimum(dx, dy)
    return np.maximum(merged, between)  # rounding must not put a parent below its child


def _numbered(merges: Array, n: int) -> Array:
    """Sort merges by height, and number the clusters as scipy does."""
    out = np.empty((n - 1, 4))
    name, count = list(range(n)), [1] * n
    for step, (x, y, height) in enumerate(merges[np.argsort(merges[:, 2], kind="stable")].tolist()):
        x, y = int(x), int(y)
        count[y] += count[x]
        out[step] = *sorted((name[x], name[y])), height, count[y]
        name[y] = n + step
    return out


def spans(children: Array) -> tuple[Array, Array]:
    """Return where each node's leaves start in the tree's order, and how many it has."""
    n = len(children) + 1
    pairs = children.tolist()
    size, start = [1] * n, [0] * (2 * n - 1)
    for left, right in pairs:
        size.append(size[left] + size[right])
    for node in range(2 * n - 2, n - 1, -1):
        left, right = pairs[node - n]
        start[left], start[right] = start[node], start[node] + size[left]
    return np.array(start), np.array(size)


def cut(children: Array, k: int) -> Array:
    """Return each leaf's cluster when the last k - 1 merges are undone, in the tree's order."""
    n = len(children) + 1
    start, _ = spans(children)
    borders = np.sort(start[children[n - k :, 1]])
    return np.searchsorted(borders, start[:n], "right")


def pruned(tree: Array, leaves: Array) -> Array:
    """Return the linkage of some leaves, which are renumbered in the order given."""
    name = np.full(2 * len(tree) + 1, -1)
    name[leaves] = np.arange(len(leaves))
    kept: list[tuple[float, ...]] = []
    for node, (left, right, height, _) in enumerate(tree.tolist(), len(tree) + 1):
        a, b = name[int(left)], name[int(right)]
        name[node] = max(a, b) if min(a, b) < 0 else len(leaves) + len(kept)
        if min(a, b) >= 0:
            kept.append((a, b, height, 0))
    return np.array(kept, float).reshape(-1, 4)
