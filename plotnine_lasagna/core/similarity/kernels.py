"""Compiled loops for distances. They need numba, from the `fast` extra."""

from typing import Any

import numpy as np
from numba import njit

from ..arrays import Array
from . import lanes
from .lanes import BITS, LANES, PAIRS, WORDS

# Their Python signatures have a first argument that calls leave out.
load: Any = lanes.load
store: Any = lanes.store
best: Any = lanes.best
sweep: Any = lanes.sweep
ones: Any = lanes.ones


@njit(cache=True, nogil=True)
def best_savings(a: Array, b: Array, savings: Array) -> Array:
    """Match each row of `a` with several rows of `b` at once, one in each lane.

    Three rows of the table are filled in one sweep, which is as many as fit in registers.
    """
    n, width, k = a.shape[1], b.shape[1] * LANES, len(savings)
    out = np.empty((len(a), len(b)))
    profile = np.zeros(k * width)
    row = np.zeros(width)
    zero = load(row, 0)
    padding = (k - 1) * width
    for first in range(0, len(b), LANES):
        used = min(LANES, len(b) - first)
        for state in range(k):
            for j in range(b.shape[1]):
                for lane in range(used):
                    profile[state * width + j * LANES + lane] = savings[state, b[first + lane, j]]
        for r in range(len(a)):
            row[:] = 0.0
            for i in range(0, n, 3):
                p1 = a[r, i] * width
                p2 = a[r, i + 1] * width if i + 1 < n else padding
                p3 = a[r, i + 2] * width if i + 2 < n else padding
                left0 = left1 = left2 = left3 = zero
                for x in range(0, width, LANES):
                    above = load(row, x)
                    cell1 = best(left0, load(profile, p1 + x), above, left1)
                    cell2 = best(left1, load(profile, p2 + x), cell1, left2)
                    left3 = best(left2, load(profile, p3 + x), cell2, left3)
                    left0, left1, left2 = above, cell1, cell2
                    store(row, x, left3)
            for lane in range(used):
                out[r, first + lane] = row[width - LANES + lane]
    return out


@njit(cache=True, nogil=True)
def common_lengths(a: Array, a_lengths: Array, b: Array, b_lengths: Array) -> Array:
    """Return the longest common subsequence of each row of `a` with each row of `b`."""
    sweeps, k = -(-b.shape[1] // (BITS * WORDS)), max(a.max(), b.max()) + 1
    out = np.zeros((len(a), len(b)), np.int64)
    masks = np.zeros((sweeps * k, WORDS, PAIRS), np.int64)
    carries, words = np.zeros((a.shape[1], PAIRS), np.int64), np.zeros((WORDS, PAIRS), np.int64)
    for first in range(0, len(b), PAIRS):
        used = min(PAIRS, len(b) - first)
        masks[:] = -1 << BITS
        for lane in range(used):
            for j in range(b_lengths[first + lane]):
                w = j // BITS
                masks[w // WORDS * k + b[first + lane, j], w % WORDS, lane] |= 1 << j % BITS
        for r in range(len(a)):
            carries.fill(0)
            for s in range(sweeps):
                sweep(a[r], a_lengths[r], masks, s * k, carries, words)
                for lane in range(used):
                    for w in range(WORDS):
                        out[r, first + lane] += BITS - ones(words[w, lane])
    return out
