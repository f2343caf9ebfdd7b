"""Where the columns of a lasagna lie in time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Array, offsets_of
from ..errors import InputError, show
from ..types import Length, Time
from .clock import DAY, MONTH, Clock, months_in

MOST_COLUMNS = 10_000_000

_MONDAY = 4 * 86400  # 5 January 1970, so that bins of a week start on Mondays


@dataclass(frozen=True, eq=False)
class Columns:
    """Each column's time, its drawn edges, and the time that it stands for."""

    times: Array
    left: Array
    right: Array
    span: Array
    regular: bool = True
    halfway: bool = False  # edges are midpoints, on whatever scale is in use
    monthly: bool = False
    held: bool = False  # cells are pieces of state lines, each held until the next

    def __len__(self) -> int:
        return len(self.times)

    @property
    def edges(self) -> Array:
        """The times at which a column starts or ends."""
        return np.union1d(self.left, self.right)

    def take(self, index: Array | slice) -> Columns:
        """Return some of the columns."""
        edges = replace(self, left=self.left[index], right=self.right[index])
        return replace(edges, times=self.times[index], span=self.span[index])

    def find(self, times: Array) -> Array:
        """Return the column that holds each time, or -1."""
        order = np.argsort(self.times)
        own = self.times[order]
        near = order[np.searchsorted((own[1:] + own[:-1]) / 2, times)]
        exact = np.isclose(self.times[near], times, rtol=1e-13, atol=0)
        cover = np.maximum(np.searchsorted(self.left, times, "right") - 1, 0)
        inside = (self.left[cover] <= times) & (times < self.right[cover])
        in_place = ((self.left <= self.times) & (self.times <= self.right)).all()
        return np.where(exact, near, np.where(inside & in_place, cover, -1))


def halfway_edges(times: Array, alone: float = 1.0) -> Array:
    """Return edges halfway between times. The outer two mirror their neighbours."""
    if len(times) == 1:
        return times[0] + np.array([-alone, alone]) / 2
    middle = (times[1:] + times[:-1]) / 2
    return np.concatenate([[2 * times[0] - middle[0]], middle, [2 * times[-1] - middle[-1]]])


def plan_columns(
    times: Array,
    clock: Clock,
    width: Length | None = None,
    binwidth: Length | None = None,
    boundary: Time | None = None,
) -> tuple[Columns, Array]:
    """Return the columns for some sorted, distinct times, and each time's column."""
    if binwidth is not None:
        columns, slots = _bins(times, clock, binwidth, boundary)
    else:
        # 0.1 + 0.2 and 0.3 are one time.
        noise = np.abs(times).max() * (1e-14 if clock.kind == "number" else 0)
        distinct = np.append(True, np.diff(times) > noise)
        columns, slots = _visits(times[distinct], clock)
        slots = slots[np.cumsum(distinct) - 1]
    if width is not None:
        columns = _fix_width(columns, clock.length(width, "width"))
    return columns, slots


def schedule_slots(times: Array, clock: Clock) -> Array | None:
    """Return the place of each sorted, distinct time in a regular schedule, if there is one."""
    return _regular_slots(_calendar(times, clock)[0])


def next_times(times: Array, clock: Clock) -> Array:
    """Return the time one step after each of a regular schedule's."""
    ticks, from_ticks, _ = _calendar(times, clock)
    slots = _regular_slots(ticks)
    if slots is None:
        return times + 1
    after = from_ticks(ticks + (ticks[-1] - ticks[0]) / slots[-1])
    return np.where(np.append(np.diff(slots) == 1, False), np.roll(times, -1), after)


def held_columns(times: Array, clock: Clock) -> tuple[Columns, Array]:
    """Return a regular schedule's columns, each from its time to the next."""
    columns, slots = _visits(times, clock)
    right = next_times(columns.times, clock)
    return replace(columns, left=columns.times, right=right, halfway=False, held=True), slots


def _visits(times: Array, clock: Clock) -> tuple[Columns, Array]:
    ticks, from_ticks, unit = _calendar(times, clock)
    slots = _regular_slots(ticks)
    if slots is None:
        edges = halfway_edges(times, DAY if clock.kind == "date" else 1.0)
        columns = Columns(times, edges[:-1], edges[1:], np.diff(edges), len(times) == 1, True)
        return columns, np.arange(len(times))
    n = _check_count(slots[-1] + 1, times, clock)
    full = from_ticks(np.interp(np.arange(n), slots, ticks))
    full[slots] = times
    edges = halfway_edges(full)
    span = np.full(n, (ticks[-1] - ticks[0]) / (n - 1) * unit)
    return Columns(full, edges[:-1], edges[1:], span, True, True, unit == MONTH), slots


def _regular_slots(ticks: Array) -> Array | None:
    """Return each time's place in a regular schedule, if there is one."""
    gaps = np.diff(ticks)
    if not len(gaps):
        return None
    step = gaps[gaps < 1.2 * gaps.min()].mean()
    steps = np.round(gaps / step)
    if np.abs(gaps / step - steps).max() > 0.11 or steps.sum() > 2**53:
        return None
    # Visits that only grow rarer, as at 0, 3, 6 and 12, were planned so.
    if steps[-1] > 1 and (np.diff(steps) >= 0).all():
        return None
    # 1, 2, 4, 5 skips a wave, but 0, 5, 6 does not skip four.
    single, filled = np.mean(steps == 1), len(ticks) / (steps.sum() + 1)
    if max(single, filled) >= 0.75 or (single > 0.5 and filled >= 0.5):
        return offsets_of(steps).astype(np.int64)
    return None


def _calendar(times: Array, clock: Clock) -> tuple[Array, Callable[[Array], Array], float]:
    """Count dates in months or local days if they keep to those, which vary in length."""
    if clock.kind == "date":
        wall = clock.to_wall(times)
        for code, unit, ahead in (("M", MONTH, 0), ("M", MONTH, 1), ("D", DAY, 0)):
            whole = wall.astype(f"datetime64[{code}]") + ahead  # ahead: ends of months
            rest = wall - whole
            if (rest == rest[0]).all() and (whole[1:] > whole[:-1]).all():
                ticks = whole.astype(np.int64).astype(float)
                return ticks, partial(_from_calendar, clock, whole.dtype, rest[0]), unit
    return times, np.asarray, 1.0


def _from_calendar(
    clock: Clock, unit: np.dtype[np.datetime64], rest: np.timedelta64, ticks: Array
) -> Array:
    return clock.from_wall(np.round(ticks).astype(np.int64).astype(unit) + rest)


def _bins(
    times: Array, clock: Clock, binwidth: Length, boundary: Time | None
) -> tuple[Columns, Array]:
    if clock.kind == "item":
        raise InputError(
            "binwidth= needs numbers, dates or durations, but x is discrete. Convert x, "
            "or leave binwidth= out."
        )
    size = clock.length(binwidth, "binwidth")
    months = months_in(binwidth) if clock.kind == "date" else None
    origin = None if boundary is None else clock.numbers([boundary], "boundary")
    if origin is not None and not np.isfinite(origin[0]):
        raise InputError(f"boundary={show(boundary)} is no time. Give one at which a bin starts.")
    if months:
        ticks, from_ticks = _count_months(times, clock, months, origin)
    elif clock.kind == "date" and size % DAY == 0:  # local days, which vary in length
        wall = np.datetime64(_MONDAY, "s") if origin is None else clock.to_wall(origin)[0]
        step = np.timedelta64(int(size), "s")
        ticks = (clock.to_wall(times) - wall) // step

        def from_ticks(bins: Array) -> Array:
            return clock.from_wall(wall + bins.astype(np.int64) * step)
    else:
        start = _MONDAY * (clock.kind == "date") if origin is None else origin[0]
        ticks = (times - start) / size

        def from_ticks(bins: Array) -> Array:
            return bins * size + start

    # When clocks go back, a later time can read as earlier.
    bins = np.maximum.accumulate(np.floor(ticks + 1e-9))
    n = _check_count(bins[-1] - bins[0] + 1, times, clock)
    edges = from_ticks(bins[0] + np.arange(n + 1))
    columns = Columns(edges[:-1], edges[:-1], edges[1:], np.full(n, size), monthly=bool(months))
    return columns, (bins - bins[0]).astype(np.int64)


def _count_months(
    times: Array, clock: Clock, months: int, origin: Array | None
) -> tuple[Array, Callable[[Array], Array]]:
    """Return dates as counts of bins of some months, and the way back."""
    wall = np.datetime64(0, "s") if origin is None else clock.to_wall(origin)[0]
    first = wall.astype("datetime64[M]")
    rest = wall - first
    if origin is not None and rest >= np.timedelta64(28, "D"):
        raise InputError(
            f"boundary={clock.show(origin[0])} is on a day that some months lack. Give the first "
            "day of a bin, up to the 28th."
        )
    passed = ((clock.to_wall(times) - rest).astype("datetime64[M]") - first).astype(np.int64)
    return passed // months, lambda bins: clock.from_wall(
        first + bins.astype(np.int64) * months + rest
    )


def _fix_width(columns: Columns, width: float) -> Columns:
    centre = columns.times if columns.halfway else (columns.left + columns.right) / 2
    left, right = centre - width / 2, centre + width / 2
    # Cells stop where they would cover a neighbour.
    left[1:] = np.maximum(left[1:], columns.left[1:])
    right[:-1] = np.minimum(right[:-1], columns.right[:-1])
    span = columns.span if columns.regular and len(columns) > 1 else right - left
    return replace(columns, left=left, right=right, span=span, halfway=False)


def _check_count(n: float, times: Array, clock: Clock) -> int:
    if n > MOST_COLUMNS:
        raise InputError(
            f"times from {clock.show(times[0])} to {clock.show(times[-1])} need {n:,.0f} "
            f"columns, and the limit is {MOST_COLUMNS:,}. Check for a stray time, or "
            "give a larger binwidth=."
        )
    return int(n)
