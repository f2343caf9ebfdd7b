"""From a layer's records to spells for each panel."""

import operator
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from ...core.arrays import Array, index_type, lookup, take
from ...core.census import Census
from ...core.cohort import overlaps
from ...core.cohort.fold import fold
from ...core.cohort.grid import MOST_CELLS, Grid
from ...core.cohort.midnight import with_gaps_across_rows
from ...core.cohort.observations import (
    Observations,
    closed_ends,
    default_ends,
    open_ends_at,
    steps_between,
    time_order,
    to_spells,
    without_copies,
)
from ...core.cohort.panel import Block, Panel
from ...core.cohort.spells import Spells
from ...core.errors import show
from ...core.outcome import Outcome
from ...core.time.columns import held_columns, schedule_slots
from ...core.types import Time
from ..layer_table import Rows
from ..records import rows_of
from .line_histories import Lines, OrderedRecords, is_length, of_lines
from .records import Records
from .request import Request
from .spell_ends import doubt_about_gaps, doubt_about_units, read_ends


def fold_spells(request: Request, matrix: bool = True) -> dict[int, Panel]:
    """Return each panel's spells or, if they keep to a schedule, perhaps a `matrix` of them."""
    records, clock, params = request.records, request.records.clock, request.params
    cells, outcome = request.encode(request.values)
    ends = read_ends(records, bool(params["inclusive"]))
    overlap = request.option("overlap")
    if overlap in ("combine", "lanes"):
        overlaps.require_states(outcome, overlap, request.shown.name)
    parts = {n: _in_order(request, rows, cells, ends) for n, rows in request.members.items()}
    if ends is not None and params["inclusive"] is None:
        pairs = [_ends_and_next_starts(part, records) for part in parts.values()]
        doubt_about_gaps(records, *np.concatenate(pairs, axis=1))
    always_single, mostly_single = _in_single_steps(records, parts.values())
    gridded = (always_single and ends is None) or clock.kind == "item"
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
    bodies: dict[int, Grid | Spells] = {}
    exits: dict[int, Array] = {}
    known: overlaps.Combinations = {}
    for number, part in parts.items():
        n = len(part.subjects)
        census = records.census.of("spells", number)
        if columns is not None and _fills_a_matrix(part, len(columns), census):
            column = lookup(slots.astype(index_type(len(columns))), part.time)
            bodies[number] = fold(
                part.row, n, column, columns, part.cells, outcome, part.source, no_clash
            )
            exits[number] = records.times[part.time[part.offsets[1:] - 1]]
        else:
            regular = mostly_single or clock.kind == "item"
            bodies[number], exits[number] = _spells(part, request, outcome, regular, known, census)
        midnights = records.midnights(part.subjects)
        if midnights is not None and params["gaps"] == "missing":
            bodies[number] = with_gaps_across_rows(bodies[number], midnights)
    for states in records.census.merged("combinations", frozenset(known), operator.or_):
        known.setdefault(states, outcome.blank + 1 + len(known))
    if known:
        outcome, table = overlaps.with_combinations(outcome, known, overlap == "lanes")
        for number, body in bodies.items():
            bodies[number] = replace(body, cells=table[body.cells], outcome=outcome)
    panels = {}
    lines = {n: Lines(parts[n], bodies[n], exits[n]) for n in parts}
    for number, history in of_lines(request, lines).items():
        part = parts[number]
        block = Block(history.cells, history.subjects, history.weights)
        group = request.axis_groups[number]
        panels[number] = Panel((block,), history, clock, part.view, number, group, gridded)
    return panels


def uncut_spells(request: Request) -> dict[int, Panel]:
    """Return each panel's spells, for a geom that has no settings for their tails and gaps."""
    settings = {"last": None, "max_gap": None, "gaps": "missing", **request.params}
    return fold_spells(replace(request, params=settings), matrix=False)


def _ends_and_next_starts(part: OrderedRecords, records: Records) -> Array:
    """Return each end with the next start, or only the first few if one of those has no gap."""

    def pairs(rows: Array) -> Array:
        assert part.end is not None
        followed = np.flatnonzero(rows[1:] == rows[:-1])
        return np.stack([part.end[followed], records.times[part.time[followed + 1]]])

    ends, next_starts = first_few = pairs(part.row[:1000])
    return first_few if (next_starts <= ends).any() else pairs(part.row)


def _in_order(request: Request, rows: Rows, cells: Array, ends: Array | None) -> OrderedRecords:
    view = request.records.covariates(rows)
    row, subjects = rows_of(view.subject, len(view.ids))
    end, source = None if ends is None else ends[rows], request.source(rows)
    order = time_order(row, view.time, end)
    row = row[order]
    offsets = np.searchsorted(row, np.arange(len(subjects) + 1, dtype=index_type(len(subjects))))
    end, source = take(end, order), take(source, order)
    return OrderedRecords(
        view, subjects, offsets, row, view.time[order], end, cells[rows][order], source
    )


def _in_single_steps(records: Records, parts: Iterable[OrderedRecords]) -> tuple[bool, bool]:
    """Tell whether a subject's next record is one step of a schedule away: always, and mostly."""
    slots = schedule_slots(records.times, records.clock)
    if slots is None:
        return False, False
    slots = slots.astype(index_type(int(slots[-1])))
    steps = np.concatenate([steps_between(lookup(slots, p.time), p.offsets) for p in parts])

    def judge(counts: Array) -> tuple[bool, bool]:
        share = counts[0] / max(counts[1], 1)
        return bool(share == 1), bool(share >= 0.75)

    counts = np.array([np.count_nonzero(steps == 1), len(steps)])
    return records.census.decided("single steps", counts, operator.add, judge)


def _fills_a_matrix(part: OrderedRecords, columns: int, census: Census) -> bool:
    """Tell whether a matrix would be smaller than the spells, and so also faster to draw."""

    def judge(counts: Array) -> bool:
        subjects, records = counts
        return bool(subjects * columns <= min(4 * records, MOST_CELLS))

    counts = np.array([len(part.subjects), len(part.cells)])
    return census.decided("matrix", counts, operator.add, judge)


def _spells(
    part: OrderedRecords,
    request: Request,
    outcome: Outcome,
    regular: bool,
    known: overlaps.Combinations,
    census: Census,
) -> tuple[Spells, Array]:
    """Return the spells, and where each row's default tail begins: infinite if it has none."""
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
    exits = _exits(params["last"], part, records, last, shift, census)
    tail_starts = np.where(np.isnan(exits), open_ends_at(seen), np.inf)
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
    if end is None and part.source is None:
        spells = spells.merged()
    return spells, tail_starts


def _resolved(
    spells: overlaps.Episodes, request: Request, outcome: Outcome, known: overlaps.Combinations
) -> overlaps.Episodes:
    """Merge the overlaps of one state, bridge its gaps, and settle the overlaps of several."""
    how, bridge = request.option("overlap"), request.params["bridge"]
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


def _exits(
    given: Time | None,
    part: OrderedRecords,
    records: Records,
    last: Array,
    shift: float,
    census: Census,
) -> Array:
    """Return the end of each subject's follow-up as `last=` gives it, else NaN."""
    clock = records.clock
    if given is None:
        return np.full(len(last), np.nan)
    if is_length(given, part.view, clock):
        return last + clock.length(given, "last", zero=True)
    if isinstance(given, str) and (given in part.view.names or not clock.reads(given)):
        exits = part.view.moments(given, "last", clock)[part.subjects] - shift
        doubt_about_units(records, given, exits)
    else:
        exits = np.full(len(last), clock.numbers([given], "last")[0])
    return clock.after(last, records.closed(exits, "last=", census))


def _name(records: Records, subjects: Array, row: int) -> str:
    return show(records.ids[subjects[row]])
