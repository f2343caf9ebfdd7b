"""Make one time of those that differ only by rounding, such as (50 + 1/12) - 50 and 1/12."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array

# Subtracting large times leaves an error of their size, so the length of the study sets the scale.
_OF_THE_SPAN = 1e-11
_OF_THE_SIZE = 1e-15


def rounding_of(times: Array) -> float:
    """Return the largest difference between some sorted times that is taken for rounding."""
    finite = times[np.isfinite(times)]
    if not len(finite):
        return 0.0
    span = finite[-1] - finite[0]
    size = max(abs(finite[0]), abs(finite[-1]))
    return float(_OF_THE_SPAN * span + _OF_THE_SIZE * size)


def tying(times: Array) -> Callable[[Array], Array]:
    """Return a function that gives the nearly equal ones among these times a single value."""
    distinct = np.unique(times)
    is_first = np.append(True, np.diff(distinct) > rounding_of(distinct))
    if is_first.all():
        return np.asarray
    group = np.cumsum(is_first) - 1
    values = distinct[is_first]
    values[group[distinct == 0]] = 0  # time zero stays exact
    changed = distinct != values[group]
    old = distinct[changed]
    new = values[group][changed]

    def tie(some: Array) -> Array:
        nearest = np.minimum(np.searchsorted(old, some), len(old) - 1)
        return np.where(old[nearest] == some, new[nearest], some)

    return tie


def snapped(times: Array, known: Array) -> Array:
    """Move each time that differs only by rounding from a known one onto it. `known` is sorted."""
    known = known[np.isfinite(known)]
    if not len(known):
        return times
    nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, times)]
    return np.where(np.abs(nearest - times) <= rounding_of(known), nearest, times)
