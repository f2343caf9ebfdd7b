"""Turn a tree's branches so that neighbouring leaves are as alike as they can be.

This is the dynamic programme of Bar-Joseph, Gifford and Jaakkola (2001), written as
products of matrices. For each pair of leaves it finds the shortest path through all the
leaves below their common ancestor that starts at one and ends at the other.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np

from ..arrays import CHUNK, Array, chunks
from ..progress import report
from .hierarchy import spans

_TRIED = 0.75  # terms tried first, times the root of their number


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
    paths = np.zeros((n, n), np.float32)
    where = [slice(a, a + b) for a, b in zip(start.tolist(), size.tolist(), strict=True)]

    def sides(node: int) -> list[tuple[slice, slice]]:
        """Pair the leaves at which a path may start with those at which it then ends."""
        if node < n:
            return [(where[node], where[node])]
        left, right = (where[child] for child in children[node - n])
        return [(left, right), (right, left)]

    def join(halves: tuple[tuple[slice, slice], ...]) -> None:
        (outer, inner), (near, far) = halves
        paths[outer, far] = min_plus(
            min_plus(paths[outer, inner], d[inner, near]), paths[near, far]
        )
        paths[far, outer] = paths[outer, far].T

    work = np.cumsum(size[children].prod(axis=1) * size[n:].astype(float))
    with ThreadPoolExecutor(4) as pool:
        for step, (left, right) in enumerate(children.tolist()):
            each = pool.map if min(size[left], size[right]) > 100 else map
            list(each(join, product(sides(left), sides(right))))
            report("ordering leaves", work[step], work[-1])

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


def min_plus(a: Array, b: Array) -> Array:
    """Multiply matrices with + in place of * and min in place of +.

    A least sum nearly always has a term that is among the least of its row of `a` or its column of
    `b`. So those are tried first, and the rest only where they could still do better.
    """
    (n, k), m = a.shape, b.shape[1]
    if n * k * m <= 1 << 15:
        return (a[:, :, None] + b).min(axis=1)
    if m < n:  # numpy is fastest along the longer side
        return min_plus(b.T, a.T).T
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)
    few = int(_TRIED * np.sqrt(k))
    if min(n, k) < 48:
        return _among(a, b, np.broadcast_to(np.arange(k), a.shape))
    # What is common to a row of `b` is counted with `a`, so that neither hides it.
    shift, bt = b.mean(axis=1) - a.mean(axis=0), np.ascontiguousarray(b.T)
    (rows, a_floor), (columns, b_floor) = _least(a + shift / 2, few), _least(bt - shift / 2, few)
    out = np.minimum(_among(a, b, rows), _among(bt, np.ascontiguousarray(a.T), columns).T)
    i, j = np.nonzero(out > a_floor[:, None] + b_floor)
    for part in chunks(len(i), CHUNK // k):
        out[i[part], j[part]] = (a[i[part]] + bt[j[part]]).min(axis=1)
    return out


def _least(values: Array, few: int) -> tuple[Array, Array]:
    """Return where each row's least values are, and the least of its others."""
    order = np.argpartition(values, few, axis=1)
    return order[:, :few], np.take_along_axis(values, order[:, few, None], 1)[:, 0]


def _among(a: Array, b: Array, terms: Array) -> Array:
    """Return `min_plus` over only some terms for each row of `a`."""
    out, own = np.empty((len(a), b.shape[1]), a.dtype), np.take_along_axis(a, terms, 1)
    for part in chunks(len(a), 2 * CHUNK // (terms.shape[1] * b.shape[1])):
        sums = b[terms[part]]
        sums += own[part, :, None]
        sums.min(axis=1, out=out[part])
    return out
