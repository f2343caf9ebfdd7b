"""Turn a tree's branches so that neighbouring leaves are as alike as they can be.

This is the dynamic programme of Bar-Joseph, Gifford and Jaakkola (2001), written as
products of matrices. For each pair of leaves it finds the shortest path through all the
leaves below their common ancestor that starts at one and ends at the other.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Array, chunks
from ..progress import report
from . import matching
from .hierarchy import spans


def optimal(children: Array, distances: Array) -> Array:
    """Return the children of each merge in their best order. The lower end leaf is first."""
    n = len(children) + 1
    if n < 2:
        return children
    start, size = spans(children)
    leaves = np.argsort(start[:n])
    d = np.empty((n, n), np.float32)
    scale = distances.max() or 1
    for part in chunks(n, 256):
        d[part] = distances[leaves[part]].take(leaves, axis=1) / scale
    kernels = matching.compiled() if n > 1500 else None
    product = partial(_product, _min_plus if kernels is None else kernels.min_plus)
    paths = np.zeros((n, n), np.float32)
    where = [slice(a, a + b) for a, b in zip(start.tolist(), size.tolist(), strict=True)]

    def sides(node: int) -> list[tuple[slice, slice]]:
        """Pair the leaves at which a path may start with those at which it then ends."""
        if node < n:
            return [(where[node], where[node])]
        left, right = (where[child] for child in children[node - n])
        return [(left, right), (right, left)]

    work = np.cumsum(size[children].prod(axis=1) * size[n:].astype(float))
    for step, (left, right) in enumerate(children.tolist()):
        for outer, inner in sides(left):
            for near, far in sides(right):
                reach = product(paths[outer, inner], d[inner, near])
                paths[outer, far] = product(reach, paths[near, far])
                paths[far, outer] = paths[outer, far].T
                report("ordering leaves", work[step - 1] if step else 0, work[-1])

    turned = children.copy()
    left, right = (where[child] for child in children[-1])
    i, j = np.unravel_index(paths[left, right].argmin(), paths[left, right].shape)
    ends = sorted((left.start + int(i), right.start + int(j)), key=lambda end: leaves[end])
    todo = [(2 * n - 2, *ends)]
    while todo:
        node, first, last = todo.pop()
        a, b = sorted(
            children[node - n].tolist(), key=lambda child: not _holds(where[child], first)
        )
        turned[node - n] = a, b
        inner = next(end for begin, end in sides(a) if _holds(begin, first))
        near = next(end for begin, end in sides(b) if _holds(begin, last))
        total = paths[first, inner, None] + d[inner, near] + paths[near, last]
        i, j = np.unravel_index(total.argmin(), total.shape)
        below = [(a, first, inner.start + int(i)), (b, near.start + int(j), last)]
        todo += [each for each in below if each[0] >= n]
    return turned


def _holds(span: slice, place: int) -> bool:
    return bool(span.start <= place < span.stop)


def _min_plus(a: Array, b: Array) -> Array:
    """Multiply matrices with + in place of * and min in place of +."""
    if a.size * b.shape[1] <= 1 << 17:
        return (a[:, :, None] + b).min(axis=1)
    out = np.full((len(a), b.shape[1]), np.inf, np.float32)
    for middle in chunks(len(b), max((1 << 16) // b.shape[1], 1)):
        slab = np.ascontiguousarray(b[middle])
        for rows in chunks(len(a), max((1 << 16) // slab.size, 1)):
            np.minimum(out[rows], (a[rows, middle, None] + slab).min(axis=1), out=out[rows])
    return out


def _product(min_plus: Callable[[Array, Array], Array], a: Array, b: Array) -> Array:
    """Call `min_plus` along the longer side, where it is fastest, and on all cores if that pays."""
    if b.shape[1] < a.shape[0]:
        return _product(min_plus, b.T, a.T).T
    a = np.ascontiguousarray(a)
    if a.size * b.shape[1] < 1 << 23:
        return min_plus(a, np.ascontiguousarray(b))
    return matching.on_all_cores(lambda p: min_plus(a, np.ascontiguousarray(b[:, p])), b.shape[1])
