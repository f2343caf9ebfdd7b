"""Turn observations into spells: each holds until it ends or the next one starts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from ..arrays import Array, run_starts, stable_order, take
from ..errors import InputError, count
from ..outcome import Outcome
from ..time.clock import DAY, Clock
from ..time.columns import next_times
from .spells import Spells

TAIL_SHARE = 0.03


@dataclass(frozen=True, eq=False)
class Observations:
    """Records in order of row and time."""

    offsets: Array
    start: Array
    end: Array | None  # NaN where a record has no end of its own
    cells: Array
    source: Array | None

    @property
    def lasts(self) -> Array:
        """The position of each row's last record."""
        return self.offsets[1:] - 1


def time_order(row: Array, time: Array, end: Array | None) -> Array | slice:
    """Return the order of records by row and time. Ties keep their order, ends permitting."""
    same = row[1:] == row[:-1]
    later = time[1:] > time[:-1] if end is not None else time[1:] >= time[:-1]
    if ((row[1:] > row[:-1]) | (same & later)).all():
        return slice(None)
    place = row.astype(np.int64) * (int(time.max()) + 1) + time
    order = stable_order(place)
    if end is not None:
        place = place[order]
        is_first = run_starts(place)
        tied = np.flatnonzero(~(is_first & np.roll(is_first, -1)))
        order[tied] = order[tied][np.lexsort([end[order[tied]], place[tied]])]
    return order


def steps_between(slots: Array, offsets: Array) -> Array:
    """Return how many steps of the schedule lie between successive records of a row."""
    return np.delete(np.diff(slots), offsets[1:-1] - 1)


def default_ends(last: Array, times: Array, clock: Clock, regular: bool) -> Array:
    """End each last observation after one step of a schedule, or after a short tail."""
    if regular:
        return next_times(times, clock)[np.searchsorted(times, last)]
    span = times[-1] - times[0]
    return last + (TAIL_SHARE * span if span else DAY if clock.kind == "date" else 1.0)


def to_spells(
    seen: Observations,
    exits: Array,
    max_gap: float,
    outcome: Outcome,
    describe: Callable[[int], str],
    clock: Clock,
    gap: float,
) -> Spells:
    """Close every record, and fill the time between records with spells whose cell is `gap`."""
    start, lasts = seen.start, seen.lasts
    until = np.empty_like(start)
    until[:-1], until[lasts] = start[1:], exits
    noise = 1e-13 * max(abs(start.min()), abs(start.max()))
    end = until
    if max_gap < np.inf:
        end = np.where(until - start > max_gap * (1 + 1e-9) + noise, start + max_gap, until)
    if seen.end is not None:
        closed = ~np.isnan(seen.end)
        until[lasts] = np.where(closed[lasts], seen.end[lasts], exits)
        end = np.where(
            closed & (np.abs(seen.end - until) > noise), seen.end, np.where(closed, until, end)
        )
    spells = Spells(seen.offsets, start, end, seen.cells, outcome, seen.source)

    def refuse(bad: Array, problem: str, remedy: str) -> NoReturn:
        i = int(bad.argmax())
        times = {"start": start[i], "end": end[i], "next": until[i]}
        times = {name: clock.show(time) for name, time in times.items()}
        raise InputError(
            f"subject {describe(int(spells.rows[i]))} has {problem.format(**times)} "
            f"({count(int(bad.sum()), 'such spell')}). {remedy}"
        )

    if (backwards := end < start).any():
        problem = "a spell that ends at {end}, before its start at {start}"
        refuse(backwards, problem, "Correct the dates, or check xend and last=.")
    if end is not until:
        if (overlap := end > until).any():
            refuse(
                overlap,
                "overlapping spells: one from {start} to {end}, and the next from {next}",
                'Say what an overlap means: overlap="combine" makes a state of both, "lanes" shows '
                'each, and "last" lets the later start win.',
            )
        spells = _fill_gaps(spells, until, gap)
    return spells


def closed_ends(seen: Observations, exits: Array, max_gap: float) -> Array:
    """Return each record's own end or, if it has none, where the next or `max_gap` ends it."""
    until = np.append(seen.start[1:], np.nan)
    until[seen.lasts] = exits
    carried = np.minimum(until, seen.start + max_gap)
    return carried if seen.end is None else np.where(np.isnan(seen.end), carried, seen.end)


def open_ends_at(seen: Observations) -> Array:
    """Return the last time that each row's records name, or infinity if the last has an end."""
    last_starts = seen.start[seen.lasts]
    if seen.end is None:
        return last_starts
    latest = np.fmax(last_starts, np.fmax.reduceat(seen.end, seen.offsets[:-1]))
    return np.where(np.isnan(seen.end[seen.lasts]), latest, np.inf)


def without_copies(seen: Observations) -> Observations:
    """Drop records that repeat the one before in every respect."""
    ends = [] if seen.end is None else [np.nan_to_num(seen.end, nan=np.inf)]
    keep = run_starts(seen.start)
    keep[seen.offsets[:-1]] = True
    if keep.all():
        return seen
    index = np.flatnonzero(keep | run_starts(seen.cells, *ends))
    parts = seen.start[index], take(seen.end, index), seen.cells[index], take(seen.source, index)
    return Observations(np.searchsorted(index, seen.offsets), *parts)


def _fill_gaps(spells: Spells, until: Array, gap: float) -> Spells:
    before = np.flatnonzero(spells.end < until)
    if not len(before):
        return spells
    return replace(
        spells,
        offsets=spells.offsets + np.searchsorted(before, spells.offsets),
        start=np.insert(spells.start, before + 1, spells.end[before]),
        end=np.insert(spells.end, before + 1, until[before]),
        cells=np.insert(spells.cells, before + 1, gap),
        source=None if spells.source is None else np.insert(spells.source, before + 1, -1),
    )
