"""The local clock of records whose offsets from UTC differ, which no one time zone can hold."""

import datetime as dt
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array, run_starts
from .clock import Clock
from .parse import read_dates

# In a frame's attrs: the offsets that its columns in UTC were written with, and from when.
OFFSETS = "plotnine_lasagna.offsets"
# Equal to UTC, but it marks such a column even where a merge has dropped the attrs.
UTC_OF_SEVERAL = dt.timezone(dt.timedelta(0), "UTC")
_MOST_CHANGES = 500  # pandas copies the attrs at every step

Changes = tuple[tuple[float, float], ...]


def changes_of(dates: pd.DatetimeIndex, offsets: Array) -> Changes | None:
    """Return each moment from which an offset holds, unless offsets do not follow from time."""
    moments = Clock("date", dt.UTC).numbers(dates)
    order = np.lexsort([offsets, moments])
    moments, offsets = moments[order], offsets[order]
    changes = run_starts(offsets)
    if changes.sum() > _MOST_CHANGES or (changes & ~run_starts(moments)).any():
        return None
    return tuple(zip(moments[changes].tolist(), offsets[changes].tolist(), strict=True))


def own_offsets(column: pd.Series, moments: Array, dayfirst: bool | None) -> Array | None:
    """Return each record's offset in seconds, or None if it has none or has a named time zone."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return _of_zone(column, moments)
    if column.dtype.kind == "M":
        return None
    codes, found = pd.factorize(column)
    if pd.Index(found.tolist()).inferred_type == "string":
        dates = read_dates(found.tolist(), dayfirst)
        if dates is None or dates.offsets is None:
            return None
        return dates.offsets[codes]
    if not all(isinstance(value, dt.datetime) and value.tzinfo for value in found):
        return None
    if len({str(value.tzinfo) for value in found}) == 1 and _is_named(found[0].tzinfo):
        return None
    return np.array([value.utcoffset().total_seconds() for value in column])


def lost_its_offsets(column: pd.Series) -> bool:
    """Tell a column that was written with several offsets, of which its frame knows no more."""
    if not isinstance(column.dtype, pd.DatetimeTZDtype):
        return False
    is_marked = repr(column.dt.tz) == repr(UTC_OF_SEVERAL)
    return is_marked and not column.attrs.get(OFFSETS)


def _is_named(zone: dt.tzinfo) -> bool:
    return zone.utcoffset(None) is None


def _of_zone(column: pd.Series, moments: Array) -> Array | None:
    zone = column.dt.tz
    if _is_named(zone):
        return None
    fixed = zone.utcoffset(None).total_seconds()
    changes = None if fixed else _noted(column.attrs.get(OFFSETS, {}), column.name)
    if not changes:
        return np.full(len(column), fixed)
    since, offsets = np.array(changes).T
    return offsets[np.maximum(np.searchsorted(since, moments, "right") - 1, 0)]


def _noted(notes: Mapping[Hashable, Any], name: Hashable) -> Changes | None:
    """Return a column's changes. One that was renamed has those of all the columns."""
    if name in notes:
        return notes[name]
    return tuple(sorted(tuple(change) for changes in notes.values() for change in changes))
