"""From records with an end to the cells of a lasagna."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...core.arrays import Array, index_type, ranges, run_starts, take
from ...core.census import Census
from ...core.cohort.fold import Combiner, combine, fold
from ...core.cohort.grid import Grid, check_size
from ...core.cohort.history import Form, History
from ...core.cohort.panel import Panel
from ...core.cohort.spells import Spells
from ...core.errors import InputError
from ...core.time.clock import DAY
from ...core.time.columns import Columns, plan_columns
from ...core.types import StateLike
from .fold_spells import no_clash, uncut_spells
from .histories import of_records_or_cells
from .request import Request
from .spell_ends import common_period, one_later, periods_between

_COARSEN = "Gather time with binwidth=, or draw the spells with geom_hline_states."


class _Pieces:
    """The part of each spell that lies in each column."""

    def __init__(self, spells: Spells, edges: Array) -> None:
        first = np.searchsorted(edges[1:-1], spells.start, "right")
        counts = np.maximum(np.searchsorted(edges[1:-1], spells.end) - first, 0) + 1
        self.spells, self.edges = spells, edges
        self.spell = np.repeat(np.arange(len(counts), dtype=index_type(len(counts))), counts)
        self.column = ranges(first, counts).astype(index_type(len(edges)))
        self.row = spells.rows[self.spell]

    def lengths(self, at: Array) -> Array:
        """Return how long some pieces last."""
        spell, column = self.spell[at], self.column[at].astype(np.intp)
        low = np.maximum(self.spells.start[spell], self.edges[column])
        return np.minimum(self.spells.end[spell], self.edges[column + 1]) - low

    def as_spells(self, columns: Columns) -> Spells:
        """Return each piece as a cell. One of no length stands for no time."""
        spells, column = self.spells, self.column
        lasts = (spells.start < spells.end)[self.spell]
        times = columns.times[column]
        return Spells(
            np.searchsorted(self.row, np.arange(len(spells) + 1)),
            columns.left[column],
            np.where(lasts, columns.right[column], columns.left[column]),
            spells.cells[self.spell],
            spells.outcome,
            span=columns.span[column] * lasts,
            times=times,
            counted=True,
        )

    def longest(self) -> Array:
        """Return a piece of each cell, of the state held longest. Of equals, the earliest."""
        heads = run_starts(self.row, self.column)
        shared = np.flatnonzero(~heads | ~np.roll(heads, -1))
        cell, cells = np.cumsum(heads[shared]), self.spells.cells[self.spell[shared]]
        state, found = pd.factorize(cells)
        pair = pd.factorize(cell * len(found) + state)[0]
        held = np.bincount(pair, self.lengths(shared))[pair]
        order = np.lexsort([-held, cells >= self.spells.outcome.missing, cell])
        kept = np.flatnonzero(heads)
        kept[np.searchsorted(kept, shared[heads[shared]])] = shared[order[run_starts(cell[order])]]
        return kept

    def combined(self, fun: Combiner) -> tuple[Array, pd.Series]:
        """Return a piece of each cell, and what a function makes of its spells' values."""
        cell, every = np.cumsum(run_starts(self.row, self.column)) - 1, np.arange(len(self.row))
        cells, outcome = self.spells.cells[self.spell], self.spells.outcome
        if fun != "mean" or outcome.discrete:
            return combine(cell, every, outcome.values(cells), fun)
        numbers = outcome.numbers(cells, 'fun="mean"')
        lengths = np.where(np.isnan(numbers), 0, np.maximum(self.lengths(every), 1e-200))
        with np.errstate(invalid="ignore"):
            means = np.bincount(cell, np.nan_to_num(numbers) * lengths) / np.bincount(cell, lengths)
        return np.flatnonzero(run_starts(cell)), pd.Series(means)


def cut_spells(request: Request) -> dict[int, Panel]:
    """Return a grid for each panel, of whole periods or of bins."""
    panels = uncut_spells(request)
    bodies = {n: panel.blocks[0].in_rows()[1].as_spells() for n, panel in panels.items()}
    plans: dict[int, tuple[Columns, Array]] = {}
    for group in {panel.axis_group for panel in panels.values()}:
        numbers = [n for n, panel in panels.items() if panel.axis_group == group]
        census = request.records.census.of("periods", group)
        plans |= dict.fromkeys(numbers, _columns(request, [bodies[n] for n in numbers], census))
    absorbing = request.params.get("absorbing")
    if absorbing is not None and request.params["binwidth"] is not None:
        bodies = {
            n: _to_the_end_of_its_bin(own, absorbing, plans[n][1]) for n, own in bodies.items()
        }
    pieces = {n: _Pieces(body, plans[n][1]) for n, body in bodies.items()}
    if (fun := request.fun) in (None, "mode"):
        kept = [own.longest() for own in pieces.values()]
        values = [
            own.spells.cells[own.spell[at]] for own, at in zip(pieces.values(), kept, strict=True)
        ]
        outcome = next(iter(bodies.values())).outcome
    else:
        assert fun is not None
        kept, results = map(list, zip(*(own.combined(fun) for own in pieces.values()), strict=True))
        cells, outcome = request.encode_combined(pd.concat(results))
        values = np.split(cells, np.cumsum([len(at) for at in kept])[:-1])
    for (n, own), at, cells in zip(pieces.items(), kept, values, strict=True):
        source, rows = take(own.spells.source, own.spell[at]), len(own.spells)
        grid = fold(
            own.row[at], rows, own.column[at], plans[n][0], cells, outcome, source, no_clash
        )
        history = _history(panels[n].history, grid, own, request.params["binwidth"] is not None)
        panels[n] = replace(panels[n].showing(history), gridded=True)
    return panels


def _to_the_end_of_its_bin(spells: Spells, absorbing: StateLike, edges: Array) -> Spells:
    """Let a last state that cannot be left count for the rest of its bin."""
    is_last = np.roll(run_starts(spells.rows), -1)
    final = is_last & spells.outcome.matches(spells.cells, absorbing, "absorbing=")
    next_edge = edges[np.searchsorted(edges[1:-1], spells.start, "right") + 1]
    return replace(spells, end=np.where(final, np.maximum(spells.end, next_edge), spells.end))


def _history(lines: History, grid: Grid, pieces: _Pieces, binned: bool) -> History:
    """Return the history of some spells, once they are cut into these cells."""
    history = replace(lines, cells=grid, exits=None, skipped=(), ends_on_a_time=False)
    if binned:
        follow_up = partial(of_records_or_cells, grid, lambda: lines.follow_up, lines.census)
        return replace(history, form=Form.BINNED_SPELLS, find_follow_up=follow_up)
    history = replace(history, form=Form.PERIODS)
    spells = pieces.spells
    same_states = grid.outcome.discrete and grid.outcome is spells.outcome
    if same_states and lines.census.any("instants", (spells.start == spells.end).any()):
        return replace(history, pieces=pieces.as_spells(grid.columns))
    return history


def _columns(request: Request, bodies: list[Spells], census: Census) -> tuple[Columns, Array]:
    """Return the columns for some spells, and the times at which they part."""
    clock, params = request.records.clock, request.params
    shift = 0.5 * (clock.kind == "item")  # an item's spell starts half a step before it
    starts, ends = (
        np.concatenate([vars(b)[edge] for b in bodies]) + shift for edge in ("start", "end")
    )
    first = census.least("first", starts.min())
    last_start = census.most("last start", starts.max())
    stop = census.most("stop", ends.max())
    rows = max(map(len, bodies))
    if params["binwidth"] is not None:
        last = max(last_start, stop - 1e-6 * clock.length(params["binwidth"], "binwidth"))
        bins = np.array([first, last]), clock
        plain = plan_columns(*bins, None, params["binwidth"], params["boundary"])[0]
        check_size(rows, len(plain), _COARSEN)
        columns = plan_columns(*bins, params["width"], params["binwidth"], params["boundary"])[0]
        return columns, np.append(plain.left, plain.right[-1])
    given = request.records.read(request.records.mapping["xend"])
    known = np.append(starts, ends[np.isin(ends, clock.numbers(given, "xend"))])  # not a tail
    if (period := common_period(known, clock, census)) is None:
        raise InputError(
            f"the spells do not keep to whole periods, so cells have no size. {_COARSEN}"
        )
    length = period if isinstance(period, float) else DAY * {"Y": 365, "M": 28, "D": 1}[period]
    check_size(rows, int((stop - first) / length), _COARSEN)
    edges = periods_between(first, one_later(np.array([stop]), period, clock)[0], period, clock)
    edges = edges[: max(np.searchsorted(edges, stop), np.searchsorted(edges, last_start) + 1) + 1]
    return plan_columns(edges[:-1], clock, params["width"])[0], edges - shift
