"""Array types and the few helpers that every method needs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Edges = tuple[Array, Array]  # the lower and upper ends of some intervals

# Temporaries of this many elements stay in the processor's cache.
CHUNK = 1 << 16


def chunks(n: int, size: int = CHUNK) -> Iterator[slice]:
    """Cover `range(n)` with slices."""
    size = max(size, 1)
    return (slice(i, min(i + size, n)) for i in range(0, n, size))


def index_type(n: int) -> np.dtype[Any]:
    """Return the smallest signed type that holds -1 to n."""
    return np.min_scalar_type(-n - 1)


def lookup(table: Array, index: Array) -> Array:
    """Return `table[index]` without widening the whole index to 64 bits."""
    flat = index.reshape(-1)
    out = np.empty(flat.shape, table.dtype)
    for part in chunks(len(flat)):
        out[part] = table.take(flat[part])
    return out.reshape(index.shape)


def take(values: Array | None, index: Array | slice) -> Array | None:
    """Index an array that may be absent."""
    return None if values is None else values[index]


def occurs(codes: Array, n: int) -> Array:
    """Mark which of the codes 0 to n - 1 occur. A code of -1 is ignored."""
    seen = np.zeros(n + 1, bool)
    for part in chunks(len(codes)):
        own = codes[part]
        # Marking is slow, and most stretches of states, times or ids need little or none of it.
        if own.min() >= 0 and seen[int(own.min()) : int(own.max()) + 1].all():
            continue
        if len(own) > 1 and own[0] == own[1]:
            own = own[run_starts(own)]
        seen[own.astype(np.intp)] = True
    return seen[:n]


def run_starts(*columns: Array) -> Array:
    """Mark the elements that differ from the one before in any column."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def stable_order(keys: Array) -> Array:
    """Return the stable order of some whole numbers from 0 up."""
    # numpy sorts numbers of 16 bits by radix, which is several times as fast as comparing.
    shifts = range(0, max(int(keys.max(initial=0)).bit_length(), 1), 16)
    return np.lexsort([(keys >> shift).astype(np.uint16) for shift in shifts])


def offsets_of(counts: Array) -> Array:
    """Return where each group starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)])


def ranges(starts: Array, counts: Array) -> Array:
    """Concatenate `range(start, start + count)` for every pair."""
    offsets = offsets_of(counts).astype(np.intp)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])


def denoise(values: Array) -> Array:
    """Round to 12 digits, so that sums which differ only by rounding are ties."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2.0**40) / 2.0**40, exponent)
