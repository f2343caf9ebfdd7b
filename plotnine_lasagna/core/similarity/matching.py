"""The dynamic programme of optimal matching, for many pairs at once.

It finds the alignment that saves most against deleting one sequence and inserting the
other. In that form a cell costs one addition and two maxima, and padding is harmless.
Both versions do the same operations in the same order, so their results are identical.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from types import ModuleType

import numpy as np

from ..arrays import Array, chunks

# Cells on one diagonal, and rows of `b`, that numpy takes at a time.
SLAB = 1 << 17
WIDTH = 64
WORTH_COMPILING = 400_000  # cells


@cache
def compiled() -> ModuleType | None:
    """Return the module of numba kernels, or None without the `fast` extra."""
    try:
        from . import kernels
    except ImportError:
        return None
    return kernels


def best_savings(a: Array, b: Array, savings: Array) -> Array:
    """Return the greatest total saving for each row of `a` with each row of `b`."""
    kernels = compiled()
    work = _with_numpy if kernels is None else kernels.best_savings
    a, b = (np.ascontiguousarray(each, np.int16) for each in (a, b))
    return on_all_cores(lambda part: work(a, b[part], savings), len(b))


def on_all_cores(work: Callable[[slice], Array], n: int) -> Array:
    """Share n columns among the cores. The work must release the GIL."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with ThreadPoolExecutor(cores) as pool:
        return np.hstack(list(pool.map(work, chunks(n, 32 * -(-n // (32 * cores))))))


def _with_numpy(a: Array, b: Array, savings: Array) -> Array:
    out = np.empty((len(a), len(b)))
    pairs = max(SLAB // b.shape[1], 1)
    for right in chunks(len(b), min(pairs, WIDTH)):
        for left in chunks(len(a), max(pairs // (right.stop - right.start), 1)):
            out[left, right] = _by_diagonals(a[left], b[right], savings)
    return out


def _by_diagonals(a: Array, b: Array, savings: Array) -> Array:
    """Fill the table by anti-diagonals, whose cells do not depend on each other."""
    n, m, k = a.shape[1], b.shape[1], len(savings)
    profile = np.ascontiguousarray(savings[:, b.T].swapaxes(0, 1)).reshape(m * k, len(b))
    # Row i of a diagonal d holds the cell for the first i of a and the first d - i of b.
    older, old, new, gains = np.zeros((4, n + 1, len(a), len(b)))
    index = a.T - k * np.arange(n)[:, None]
    for d in range(2, n + m + 1):
        low, high = max(1, d - m), min(n, d - 1) + 1
        gain = gains[low:high]
        profile.take(index[low - 1 : high - 1] + k * (d - 2), 0, gain, "clip")
        gain += older[low - 1 : high - 1]
        np.maximum(gain, old[low - 1 : high - 1], out=gain)
        np.maximum(gain, old[low:high], out=new[low:high])
        older, old, new = old, new, older
    return old[n]
