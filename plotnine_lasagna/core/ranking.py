"""Exact lexicographic ranks of sequences of any length."""

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array, run_starts

# How many elements one round of comparison may hold.
_BUDGET = 1 << 21


def rank_matrix(matrix: Array) -> Array:
    """Rank rows by their first column, then their second, and so on. Ties share."""
    lengths = np.full(len(matrix), matrix.shape[1])
    return _rank(lengths, lambda rows, start, stop: _bytes(matrix[rows, start:stop]))


def rank_ragged(offsets: Array, fields: Sequence[Array], padding: Sequence[float]) -> Array:
    """Rank rows of records that have several fields. Short rows end in `padding`."""
    lengths = np.diff(offsets)

    def fetch(rows: Array, start: int, stop: int) -> Array:
        place = np.arange(start, stop)
        inside = place < lengths[rows, None]
        index = np.where(inside, offsets[rows, None] + place, 0)
        parts = [
            _bytes(np.where(inside, field[index], pad)).reshape(*index.shape, -1)
            for field, pad in zip(fields, padding, strict=True)
        ]
        return np.concatenate(parts, axis=2).reshape(len(rows), -1)

    return _rank(lengths, fetch)


def _rank(lengths: Array, fetch: Callable[[Array, int, int], Array]) -> Array:
    """Compare a stretch at a time, and go on only with the rows that still tie."""
    ranks = np.zeros(len(lengths), np.int64)
    tied = np.arange(len(lengths))
    start = 0
    while len(tied) and start < (longest := lengths[tied].max()):
        stop = min(longest, start + max(1, min(start + 16, _BUDGET // len(tied))))
        keys = np.hstack([_bytes(ranks[tied, None]), fetch(tied, start, stop)])
        words = np.ascontiguousarray(keys).view(f"S{keys.shape[1]}").ravel()
        order = np.argsort(words, kind="stable")
        tied, before = tied[order], ranks[tied[order]]
        heads = run_starts(words[order])
        ranks[tied] = before + _last_marked(heads) - _last_marked(run_starts(before))
        firsts = np.flatnonzero(heads)
        sizes = np.diff(firsts, append=len(tied))
        unfinished = np.maximum.reduceat(lengths[tied], firsts) > stop
        tied = tied[np.repeat((sizes > 1) & unfinished, sizes)]
        start = stop
    return ranks


def _last_marked(marks: Array) -> Array:
    return np.maximum.accumulate(np.where(marks, np.arange(len(marks)), 0))


def _bytes(matrix: Array) -> Array:
    """Write numbers so that comparing bytes compares values."""
    size = matrix.itemsize
    if matrix.dtype.kind == "f":
        bits = (matrix + 0.0).view(f"i{size}")  # adding zero turns -0.0 into 0.0
        matrix = bits ^ ((bits >> (8 * size - 1)) & np.iinfo(bits.dtype).max)
    unsigned = matrix.view(f"u{size}") ^ (1 << (8 * size - 1))
    return unsigned.astype(f">u{size}", order="C").view(np.uint8)
