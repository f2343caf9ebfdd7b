"""Turn a tree's branches so that neighbouring leaves are as alike as they can be.

This is the dynamic programme of Bar-Joseph, Gifford and Jaakkola (2001), written as
products of matrices. For each pair of leaves it finds the shortest path through all the
leaves below their common ancestor that starts at one and ends at the other.

The root and its two children would cost most. But only the shortest path of all is wanted, so
for them a few passes with vectors first find the leaves at which they can end.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np

from ..arrays import CHUNK, Array, chunks
from ..progress import report
from .hierarchy import spans

_TRIED = 0.75  # terms tried first, times the root of their number
_ROUNDING = 1e-5  # of a path's length, within which another may turn out to be as short


def optimal(children: Array, distances: Array) -> Array:
    """Return the children of each merge in their best order. The lower end leaf is first."""
    if not len(children):
        return children
    paths = _Paths(children, distances)
    paths.find()
    return paths.turned()


class _Paths:
    """Leaves are numbered by their place in the tree as it is given, so a node's are a slice."""

    def __init__(self, children: Array, distances: Array) -> None:
        self.children = children
        self.n = n = len(children) + 1
        self.root = 2 * n - 2
        start, self.size = spans(children)
        self.leaves = np.argsort(start[:n])
        self.below = [
            slice(a, a + b) for a, b in zip(start.tolist(), self.size.tolist(), strict=True)
        ]
        self.distances = np.empty((n, n), np.float32)
        scale = distances.max() or 1
        for part in chunks(n, 256):
            self.distances[part] = distances[self.leaves[part]].take(self.leaves, axis=1) / scale
        self.lengths = np.zeros((n, n), np.float32)  # of the shortest path between two leaves

    def _children_of(self, node: int) -> list[int]:
        return self.children[node - self.n].tolist() if node >= self.n else []

    def _sides(self, node: int) -> list[tuple[slice, slice]]:
        """Pair the leaves at which a path may start with those at which it then ends."""
        if node < self.n:
            return [(self.below[node], self.below[node])]
        left, right = (self.below[child] for child in self._children_of(node))
        return [(left, right), (right, left)]

    def find(self) -> None:
        """Find the lengths, from the lowest merges up."""
        top = [node for node in [*self._children_of(self.root), self.root] if node >= self.n]
        lower = [node for node in range(self.n, self.root) if node not in top]
        work = np.cumsum(self.size[lower].astype(float) ** 3)
        with ThreadPoolExecutor(4) as pool:
            for done, node in zip(work, lower, strict=True):
                left, right = self._children_of(node)
                each = pool.map if min(self.size[left], self.size[right]) > 100 else map
                list(each(self._join, product(self._sides(left), self._sides(right))))
                report("ordering leaves", done, work[-1])
        can_end = self._possible_ends()
        for node in top:
            for halves in product(*map(self._sides, self._children_of(node))):
                self._join(halves, can_end)

    def _join(self, halves: tuple[tuple[slice, slice], ...], only: Array | None = None) -> None:
        """Find the paths that go through one child and then the other, perhaps from some leaves."""
        (outer, inner), (near, far) = halves
        lengths = self.lengths
        starts: slice | Array = outer
        if only is not None:
            lengths[outer, far] = self.n  # longer than any path, since no step is over 1
            starts = outer.start + np.flatnonzero(only[outer])
        to_near = min_plus(lengths[starts, inner], self.distances[inner, near])
        lengths[starts, far] = min_plus(to_near, lengths[near, far])
        lengths[far, outer] = lengths[outer, far].T

    def _possible_ends(self) -> Array:
        """Mark the leaves at which a child of the root ends in some shortest path."""
        left, right = self._children_of(self.root)
        from_anywhere = {node: self._through(node, np.zeros(self.n)) for node in (left, right)}
        shortest = np.full(self.n, np.inf)  # of the whole paths in which a leaf is such an end
        for node, other in (left, right), (right, left):
            entering = self._step(from_anywhere[other], other, node)
            as_inner_end = entering + from_anywhere[node]
            as_outer_end = self._through(node, entering)
            shortest = np.minimum(shortest, np.minimum(as_inner_end, as_outer_end))
        return shortest <= shortest.min() * (1 + _ROUNDING)

    def _through(self, node: int, entering: Array) -> Array:
        """Return the length on leaving a node at each leaf, given that on entering at each.

        It needs the lengths within the node's children, but not those between them.
        """
        if node < self.n:
            return self._across(node, entering)
        left, right = self._children_of(node)
        leaving = [
            self._across(second, self._step(self._across(first, entering), first, second))
            for first, second in ((left, right), (right, left))
        ]
        return np.minimum(*leaving)

    def _across(self, node: int, entering: Array) -> Array:
        """Do the same for a node whose own lengths are known."""
        leaving = np.full(self.n, np.inf)
        for start, end in self._sides(node):
            leaving[end] = _least_sums(entering[start], self.lengths[start, end])
        return leaving

    def _step(self, leaving: Array, source: int, target: int) -> Array:
        """Return the length on entering one node at each leaf, straight from another."""
        start, end = self.below[source], self.below[target]
        entering = np.full(self.n, np.inf)
        entering[end] = _least_sums(leaving[start], self.distances[start, end])
        return entering

    def turned(self) -> Array:
        """Follow the shortest path down the tree, and return each merge's children in its order."""
        turned = self.children.copy()
        left, right = self._sides(self.root)[0]
        ends = _least_entry(self.lengths[left, right], left, right)
        first, last = sorted(ends, key=lambda end: self.leaves[end])
        todo = [(self.root, first, last)]
        while todo:
            node, first, last = todo.pop()
            a, b = self._children_of(node)
            if not _holds(self.below[a], first):
                a, b = b, a
            turned[node - self.n] = a, b
            inner = next(end for begin, end in self._sides(a) if _holds(begin, first))
            near = next(end for begin, end in self._sides(b) if _holds(begin, last))
            to_near = self.lengths[first, inner, None] + self.distances[inner, near]
            end_of_a, start_of_b = _least_entry(to_near + self.lengths[near, last], inner, near)
            parts = [(a, first, end_of_a), (b, start_of_b, last)]
            todo += [part for part in parts if part[0] >= self.n]
        return turned


def _least_sums(vector: Array, matrix: Array) -> Array:
    return (vector.astype(matrix.dtype)[:, None] + matrix).min(axis=0)


def _least_entry(matrix: Array, rows: slice, columns: slice) -> tuple[int, int]:
    """Return the two leaves at which a matrix for some leaves is least."""
    row, column = divmod(int(matrix.argmin()), matrix.shape[1])
    return rows.start + row, columns.start + column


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
