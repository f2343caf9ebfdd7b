"""The history behind state lines."""

import datetime as dt
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, lookup, occurs, run_starts
from ...core.census import Census
from ...core.cohort.follow_up import FollowUp, of_visits, share_a_schedule, until
from ...core.cohort.grid import Grid
from ...core.cohort.history import Form, History
from ...core.cohort.spells import Spells
from ...core.covariates import Covariates
from ...core.time.clock import Clock, is_duration
from ...core.time.columns import plan_columns, schedule_slots
from ...core.time.ties import tying
from ...core.types import Time
from .records import Records
from .request import Request


@dataclass(frozen=True)
class OrderedRecords:
    """A panel's records, in order of subject and time."""

    view: Covariates
    subjects: Array
    offsets: Array
    row: Array
    time: Array
    end: Array | None
    cells: Array
    source: Array | None


class Lines(NamedTuple):
    """A panel's records, and the lines that were made of them."""

    records: OrderedRecords
    body: Grid | Spells
    exits: Array  # where each row's default tail begins, or infinite if it has none


def is_length(last: Time, view: Covariates, clock: Clock) -> bool:
    """Tell a length of time from one time for all, and from a column or expression of times."""
    if isinstance(last, str):
        return last not in view.names and not clock.reads(last) and is_duration(last)
    return clock.kind == "item" or not isinstance(last, dt.date | dt.time | np.datetime64)


def of_lines(request: Request, panels: Mapping[int, Lines]) -> dict[int, History]:
    """Return what was observed in each panel."""
    follow_ups = cache(partial(_follow_ups, request, panels))
    return {
        number: _history(request, number, lines, partial(_of_panel, follow_ups, number))
        for number, lines in panels.items()
    }


def _of_panel(follow_ups: Callable[[], dict[int, FollowUp]], number: int) -> FollowUp:
    return follow_ups()[number]


def _has_ends(request: Request) -> bool:
    return "xend" in request.records.mapping or request.params["last"] is not None


def _history(
    request: Request, number: int, lines: Lines, follow_up: Callable[[], FollowUp]
) -> History:
    records, last = request.records, request.params["last"]
    own, body, exits = lines
    items = records.clock.kind == "item"
    ends_on_a_time = last is not None and not is_length(last, own.view, records.clock)
    exact_ends = own.end is not None and not request.params["inclusive"]
    census = records.census.of("lines", number)
    # An item's tail is the item itself.
    has_tails = not items and census.any("tails", np.isfinite(exits).any())
    may_skip = not _has_ends(request) and isinstance(body, Spells)
    return History(
        own.subjects,
        records.weights(own.view, own.subjects),
        body,
        records.clock,
        Form.LINES,
        follow_up,
        exits=exits if has_tails else None,
        ends_on_a_time=ends_on_a_time and not items,
        ends_are_seen=(ends_on_a_time or exact_ends) and not items,
        skipped=_skipped(own, records, census) if may_skip else (),
        census=census,
    )


def _follow_ups(request: Request, panels: Mapping[int, Lines]) -> dict[int, FollowUp]:
    """Read all panels in one way: as visits of a shared schedule, or else as spells."""
    clock, given = request.records.clock, request.params["bridge"]
    bridge = None if given is None else clock.length(given, "bridge", zero=True)
    found = None if _has_ends(request) else _as_visits(request, panels)
    if found is None:
        found = {number: _as_spells(request, lines) for number, lines in panels.items()}
    return {number: replace(follow_up, bridge=bridge) for number, follow_up in found.items()}


def _as_visits(request: Request, panels: Mapping[int, Lines]) -> dict[int, FollowUp] | None:
    clock, given = request.records.clock, request.params["max_gap"]
    max_gap = np.inf if given is None else clock.length(given, "max_gap")
    distinct = tying(request.records.times)(request.records.times)
    seen = {}
    for number, (own, body, _) in panels.items():
        times = lookup(distinct, own.time)
        records = Spells(own.offsets, times, times, own.cells, body.outcome)
        seen[number] = records.where(run_starts(records.rows, times, own.cells))
    items = clock.kind == "item"
    regular = schedule_slots(request.records.times, clock) is not None
    census = request.records.census.of("visits")
    if not items and not share_a_schedule(list(seen.values()), regular, census):
        return None
    visits = {
        number: of_visits(own, census.of(number), carry=not items, max_gap=max_gap)
        for number, own in seen.items()
    }
    # A table must not count steps in one panel, and changes of state in another.
    counted = all(own.spells.counted for own in visits.values())
    return {n: replace(v, spells=replace(v.spells, counted=counted)) for n, v in visits.items()}


def _as_spells(request: Request, lines: Lines) -> FollowUp:
    spells = until(replace(lines.body.as_spells(), source=None), lines.exits)
    if request.records.clock.kind == "item":  # their lines start half a step before them
        spells = replace(spells, start=spells.start + 0.5, end=spells.end + 0.5)
    return FollowUp(spells, np.isfinite(lines.exits), ends_given=_has_ends(request))


def _skipped(part: OrderedRecords, records: Records, census: Census) -> tuple[Hashable, ...]:
    """Return the waves of a regular schedule at which some were in the study, but none seen."""
    slots = schedule_slots(records.times, records.clock)
    if slots is None or slots[-1] > 8 * len(slots):
        return ()
    columns, slots = plan_columns(records.times, records.clock)
    attended = census.any("attended", occurs(part.time, len(slots)))
    empty = np.flatnonzero(~occurs(slots[attended], len(columns)))
    firsts = np.sort(slots[part.time[part.offsets[:-1]]])
    lasts = np.sort(slots[part.time[part.offsets[1:] - 1]])
    in_study = np.searchsorted(firsts, empty) > np.searchsorted(lasts, empty)
    skipped = census.union("skipped", columns.times[empty[in_study]], steers=False)
    return tuple(records.clock.times(skipped))
