"""Colour millions of numbers while asking a slow colour scale about a few thousand."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, chunks

_STEPS = 2048

# From numbers to colours, each four bytes of RGBA in one uint32.
Palette = Callable[[Array], Array]


def shade(values: Array, palette: Palette, limits: tuple[float, float]) -> Array:
    """Return the colour of each finite value, to within 1 of 255 in every channel.

    Values take the colour of a nearby node in an even table. Where the colour jumps
    between two nodes, at a limit or a class boundary, they are looked at more closely.
    """
    if len(values) <= _STEPS or limits[0] >= limits[1]:
        return _by_rank(values, palette)
    low, high = limits
    outer = min(values.min(), low), max(values.max(), high)
    nodes = np.concatenate([outer[:1], np.linspace(low, high, _STEPS + 1), outer[1:]])
    table = palette(nodes)
    jumps = _differ(table[:-1], table[1:])
    colours = np.empty(len(values), np.uint32)
    unsure = np.empty(len(values), bool)
    for part in chunks(len(values)):
        place = (values[part] - low) * (_STEPS / (high - low)) + 1
        step = np.clip(place, 0, _STEPS + 1).astype(np.intp)
        colours[part] = table.take(step)
        # A value on a node may have been rounded to the wrong side of it.
        unsure[part] = jumps.take(step) | (np.abs(place - np.round(place)) < 1e-6)
    colours[unsure] = _by_rank(values[unsure], palette)
    return colours


def _by_rank(values: Array, palette: Palette) -> Array:
    """Bisect the sorted distinct values until neighbouring colours agree."""
    distinct, which = np.unique(values, return_inverse=True)
    n = len(distinct)
    if not n:
        return np.empty(0, np.uint32)
    colours = np.zeros(n, np.uint32)
    known = np.zeros(n, bool)
    ask = np.unique(np.linspace(0, n - 1, min(n, _STEPS)).round().astype(np.intp))
    while len(ask):
        colours[ask], known[ask] = palette(distinct[ask]), True
        at = np.flatnonzero(known)
        unsettled = (np.diff(at) > 1) & _differ(colours[at[:-1]], colours[at[1:]])
        ask = (at[:-1] + at[1:])[unsettled] // 2
    return colours[np.maximum.accumulate(np.where(known, np.arange(n), 0))][which]


def _differ(a: Array, b: Array) -> Array:
    change = a.view(np.uint8).astype(np.int16) - b.view(np.uint8)
    return np.abs(change).reshape(-1, 4).max(axis=1) > 1
