"""From a layer's records to spells for each panel."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import NoReturn

import numpy as np

from ...core.arrays import Array, index_type, lookup, take
from ...core.cohort import overlaps
from ...core.cohort.fold import fold
from ...core.cohort.grid import MOST_CELLS, Grid
from ...core.cohort.observations import (
    Observations,
    closed_ends,
    default_ends,
    steps_between,
    time_order,
    to_spells,
    without_copies,
)
from ...core.cohort.panel import Block, Panel
from ...core.cohort.spells import Spells
from ...core.covariates import Covariates
from ...core.errors import show
from ...core.outcome import Outcome
from ...core.time.clock import is_duration
from ...core.time.columns import held_columns, schedule_slots
from ...core.types import Time
from ..layer_table import Rows
from ..records import rows_of
from .records import Records
from .request import Request
from .spell_ends import doubt_about_gaps, read_ends


@dataclass(frozen=True)
class _Part:
    """A panel's records, in order of subject and time."""

    view: Covariates
    subjects: Array
    offsets: Array
    row: Array
    time: Array
    end: Array | None
    cells: Array
    source: Array | None


def fold_spells(request: Request, matrix: bool = True) -> dict[int, Panel]:
    """Return each panel's spells or, if they keep to a schedule, perhaps a `matrix` of them."""
    records, clock, params = request.records, request.records.clock, request.params
    cells, outcome = request.encode(request.values)
    ends = read_ends(records, bool(params["inclusive"]))
    if params["overlap"] in ("combine", "lanes"):
        overlaps.require_states(outcome, params["overlap"])
    parts = {n: _in_order(request, rows, cells, ends) for n, rows in request.members.items()}
    if ends is not None and params["inclusive"] is None:
        pairs = [_ends_and_next_starts(part, records) for part in parts.values()]
        doubt_about_gaps(records, *np.concatenate(pairs, axis=1))
    single = _share_of_single_steps(records, parts.values())
    gridded = (single == 1 and ends is None) or clock.kind == "item"
    columns = None
    plain = (
        matrix
        and clock.kind != "item"
        and params["last"] is params["max_gap"] is params["bridge"] is None
    )
    if (
        gridded
        and plain
        and np.ptp(records.times) <= 8 * len(records.times) * np.diff(records.times).min()
    ):
        columns, slots = held_columns(records.times, clock)
    panels = {}
    known: overlaps.Combinations = {}
    for number, part in parts.items():
        body: Grid | Spells
        n = len(part.subjects)
        if columns is not None and n * len(columns) <= min(4 * len(part.cells), MOST_CELLS):
            # A matrix is then both smaller than the spells and faster to draw.
            column = lookup(slots.astype(index_type(len(columns))), part.time)
            body = fold(part.row, n, column, columns, part.cells, outcome, part.source, no_clash)
        else:
            body = _spells(part, request, outcome, single >= 0.75 or clock.kind == "item", known)
        block = Block(body, part.subjects, records.weights(part.view, part.subjects))
        group = request.axis_groups[number]
        panels[number] = Panel((block,), clock, part.view, number, group, gridded)
    if not known:
        return panels
    outcome, table = overlaps.with_combinations(outcome, known, params["overlap"] == "lanes")

    def recode(block: Block) -> Block:
        return replace(
            block, body=replace(block.body, cells=table[block.body.cells], outcome=outcome)
        )

    return {number: panel.each(recode) for number, panel in panels.items()}


def _ends_and_next_starts(part: _Part, records: Records) -> Array:
    assert part.end is not None
    followed = np.flatnonzero(part.row[1:] == part.row[:-1])
    return np.stack([part.end[followed], records.times[part.time[followed + 1]]])


def _in_order(request: Request, rows: Rows, cells: Array, ends: Array | None) -> _Part:
    view = request.records.covariates(rows)
    row, subjects = rows_of(view.subject, len(view.ids))
    end, source = None if ends is None else ends[rows], request.source(rows)
    order = time_order(row, view.time, end)
    row = row[order]
    offsets = np.searchsorted(row, np.arange(len(subjects) + 1, dtype=index_type(len(subjects))))
    end, source = take(end, order), take(source, order)
    return _Part(view, subjects, offsets, row, view.time[order], end, cells[rows][order], source)


def _share_of_single_steps(records: Records, parts: Iterable[_Part]) -> float:
    """Return how often a subject's next record is one step of a regular schedule away."""
    slots = schedule_slots(records.times, records.clock)
    if slots is None:
        return 0.0
    slots = slots.astype(index_type(int(slots[-1])))
    steps = np.concatenate([steps_between(lookup(slots, p.time), p.offsets) for p in parts])
    return int(np.count_nonzero(steps == 1)) / max(len(steps), 1)


def _spells(
    part: _Part, request: Request, outcome: Outcome, regular: bool, known: overlaps.Combinations
) -> Spells:
    records, clock, params = request.records, request.records.clock, request.params
    # An item's line is centred on its label, and says nothing about the next item.
    shift, max_gap = (0.5, 1.0) if clock.kind == "item" else (0.0, np.inf)
    if params["max_gap"] is not None:
        max_gap = clock.length(params["max_gap"], "max_gap")
    start = lookup(records.times - shift, part.time)
    end = None if part.end is None else part.end - shift
    seen = without_copies(Observations(part.offsets, start, end, part.cells, part.source))
    last = seen.start[seen.lasts]
    tails = default_ends(last + shift, records.times, clock, regular) - shift
    exits = _exits(params["last"], part, records, last, shift)
    exits = np.where(np.isnan(exits), np.minimum(tails, last + max_gap), exits)
    if end is not None or params["bridge"] is not None:
        rows = np.repeat(np.arange(len(last), dtype=part.row.dtype), np.diff(seen.offsets))
        given = overlaps.Episodes(
            rows, seen.start, closed_ends(seen, exits, max_gap), seen.cells, seen.source
        )
        if (resolved := _resolved(given, request, outcome, known)) is not given:
            seen = resolved.observations()
    gap = outcome.blank if params["gaps"] == "blank" else outcome.missing
    name = partial(_name, records, part.subjects)
    spells = to_spells(seen, exits, max_gap, outcome, name, clock, gap)
    return spells.merged() if end is None and part.source is None else spells


def _resolved(
    spells: overlaps.Episodes, request: Request, outcome: Outcome, known: overlaps.Combinations
) -> overlaps.Episodes:
    """Merge the overlaps of one state, bridge its gaps, and settle the overlaps of several."""
    how, bridge = request.params["overlap"], request.params["bridge"]
    bridge = None if bridge is None else request.records.clock.length(bridge, "bridge", zero=True)
    noise = 1e-13 * np.abs(spells.start).max()
    if (spells.end < spells.start).any() or not (bridge is not None or spells.overlap(noise)):
        return spells  # and to_spells says what is wrong, if anything
    if how == "last" and spells.overlap(noise):
        spells = overlaps.later_wins(spells)
    spells = overlaps.eras(spells, bridge, how in ("combine", "lanes"))
    return overlaps.combined(spells, outcome, known) if how and spells.overlap(noise) else spells


def no_clash(row: int, column: int) -> NoReturn:
    """Stand in for the description of a clash, where there can be none."""
    raise AssertionError("two records have one cell")


def _exits(given: Time | None, part: _Part, records: Records, last: Array, shift: float) -> Array:
    """Return the end of each subject's follow-up as `last=` gives it, else NaN."""
    clock, named = records.clock, isinstance(given, str) and given in part.view.names
    if given is None:
        return np.full(len(last), np.nan)
    spelled = isinstance(given, str) and not named and clock.reads(given)
    if spelled or (clock.kind != "item" and isinstance(given, dt.date | dt.time | np.datetime64)):
        exits = np.full(len(last), clock.numbers([given], "last")[0])
    elif isinstance(given, str) and (named or not is_duration(given)):
        exits = part.view.moments(given, "last", clock)[part.subjects] - shift
    else:
        return last + clock.length(given, "last", zero=True)
    return clock.after(last, records.closed(exits, "last="))


def _name(records: Records, subjects: Array, row: int) -> str:
    return show(records.ids[subjects[row]])
