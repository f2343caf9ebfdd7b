"""The sorts that work on rows, within times and within subjects."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Array, denoise, index_type, run_starts
from ..ledger import Course
from ..outcome import Outcome
from ..ranking import rank_matrix
from ..time.clock import MONTH, Clock, readable_unit
from ..time.columns import Columns
from .grid import Grid
from .kinds import Kind
from .panel import Block, Members, Panel, Summary
from .pattern_ranks import rank_by_time
from .sort_keys import Key, OfOutcome
from .spells import Spells
from .stacks import Stacks, check_stacks
from .together import Outcomes, outcome_panel

_ONCE_STACKED = {Kind.PROBABILITIES: Kind.PROBABILITIES, Kind.LAZY_BANDS: Kind.LAZY_STACKS}


def sort_rows(panels: Outcomes, keys: Sequence[Key], ascending: Sequence[bool]) -> Panel:
    """Reorder the whole rows of each block of the first panel. Ties keep their order.

    The other panels hold further outcomes of the same rows.
    """
    read = [outcome_panel(panels, k.outcome if isinstance(k, OfOutcome) else None) for k in keys]
    read = [key.reading(own) for key, own in zip(keys, read, strict=True)]
    scorers = [key.scorer(own, up) for key, own, up in zip(keys, read, ascending, strict=True)]

    def sort(i: int) -> Block:
        blocks = [own.blocks[i].in_rows()[0] for own in read]
        scores = [score(block) for score, block in zip(scorers, blocks, strict=True)]
        extras = (
            key.last_resort(own, block) for key, own, block in zip(keys, read, blocks, strict=True)
        )
        scores += [extra for extra in extras if extra is not None]
        return panels[0].blocks[i].in_rows()[0].take(np.lexsort(scores[::-1]))

    first = panels[0]
    trees = next(filter(None, (key.trees(first) for key in keys)), first.trees)
    return replace(first, blocks=tuple(map(sort, range(len(first.blocks)))), trees=trees)


def commonest(panels: Outcomes, n: int) -> Panel:
    """Keep a row for each of a block's n heaviest trajectories, over all panels' outcomes."""
    first = panels[0]

    def keep(i: int) -> Block:
        block = first.blocks[i]
        ranks = [rank_by_time(p.as_drawn(p.blocks[i].in_rows()[1])[0]) for p in panels]
        patterns = pd.factorize(rank_matrix(np.column_stack(ranks)))[0]
        examples = np.unique(patterns, return_index=True)[1]
        mass = np.bincount(patterns, block.weights)
        top = np.argsort(-denoise(mass), kind="stable")[:n]
        shares = mass[top] / (mass.sum() or 1)
        chosen = block.take(examples[top])
        members = block.members or Members(block.subjects, block.weights, block.subjects)
        shown_by = np.full(len(first.covariates.ids), -1)
        shown_by[block.subjects] = block.subjects[examples[patterns]]
        summary = block.summary or Summary(block.size, block.total_weight)
        covered = summary.coverage or 1.0
        return replace(
            chosen,
            kind=Kind.PATTERNS,
            weights=mass[top],
            row_heights=shares,
            members=members._replace(shown_by=np.append(shown_by, -1)[members.shown_by]),
            results={**chosen.results, "count": mass[top], "share": shares},
            summary=summary._replace(coverage=float(shares.sum()) * covered),
        )

    blocks = tuple(map(keep, range(len(first.blocks))))
    return replace(first, blocks=blocks, trees=(), shares=True)


def sort_vertically(panel: Panel, ascending: bool, normalize: bool) -> Panel:
    """Sort the cells of each time inside each block."""
    panel = panel.without_absent()
    kind = _ONCE_STACKED.get(panel.kind, Kind.STACKS)

    def sort(block: Block) -> Block:
        body, heights = block.body, block.heights
        block = replace(block, kind=kind)
        if isinstance(body, Spells) or (isinstance(body, Grid) and body.columns.held):
            body = _occupation(body.as_spells(), heights, panel)
        elif isinstance(body, Grid) and (normalize or np.ptp(heights) > 0):
            spread = np.broadcast_to(heights[:, None], body.cells.shape)
            body = Stacks(body.cells, spread, body.columns, body.outcome, body.source)
        body = _sort_columns_inside(body, ascending)
        if normalize and isinstance(body, Stacks):
            shares, totals = _normalized(body)
            if block.totals is not None:
                totals = totals * block.totals
            return replace(block, body=shares, row_heights=np.ones(1), totals=totals)
        return replace(block, body=body, row_heights=heights)

    return replace(panel.each(sort), shares=panel.shares or normalize)


def sort_horizontally(panels: Sequence[Panel], ascending: bool) -> list[Panel]:
    """Sort the cells of each row, and lay them end to end from zero."""
    panels = [panel.each(lambda block: block.in_rows()[0]) for panel in panels]
    unit, size = unit_of_time_spent(panels)

    def sort(block: Block) -> Block:
        body = block.in_rows()[1]
        if isinstance(body, Grid) and np.ptp(denoise(body.columns.span)) == 0:
            return replace(block, body=_sort_even_rows(body, ascending, size))
        spells = _sort_spells(body.as_spells(), ascending, size)
        plain = spells.span is None and spells.source is None
        return replace(block, body=spells.merged() if plain else spells)

    return [replace(p.each(sort), clock=Clock(), axis="spent", unit=unit) for p in panels]


def _sort_columns_inside(body: Grid | Stacks, ascending: bool) -> Grid | Stacks:
    keys = body.cells if ascending else body.outcome.reversed(body.cells)
    # Blanks go on top, so that each stack stands on the zero of the count axis.
    below_all = -np.inf if body.outcome.levels is None else -1
    keys = np.ascontiguousarray(np.where(keys == body.outcome.blank, below_all, keys).T)
    order = np.argsort(keys, axis=1, kind="stable").T
    source = None if body.source is None else np.take_along_axis(body.source, order, 0)
    body = replace(body, cells=np.take_along_axis(body.cells, order, 0), source=source)
    if isinstance(body, Stacks):
        return replace(body, heights=np.take_along_axis(body.heights, order, 0))
    return body


def _normalized(stacks: Stacks) -> tuple[Stacks, Array]:
    """Share each column among its values, and return its total. With none, it stays as it is."""
    cells, outcome = stacks.cells, stacks.outcome
    best = np.where(stacks.heights > 0, cells, outcome.blank).min(axis=0)
    kept = np.where(best < outcome.missing, cells < outcome.missing, cells == best)
    heights = stacks.heights * kept
    totals = heights.sum(axis=0)
    heights = heights / np.where(totals > 0, totals, 1)
    return replace(stacks, cells=np.where(kept, cells, outcome.blank), heights=heights), totals


def _occupation(spells: Spells, weights: Array, panel: Panel) -> Stacks:
    """Return the weight in each state between successive changes."""
    edges, where = np.unique(
        np.concatenate([spells.start, spells.end, _item_edges(panel.clock)]), return_inverse=True
    )
    where = where[: 2 * len(spells.cells)]
    states, state = np.unique(spells.cells, return_inverse=True)
    check_stacks(len(states), len(edges))
    slots = np.tile(state, 2) * len(edges) + where
    mass = weights[spells.rows]

    def running(amounts: Array) -> Array:
        steps = np.bincount(slots, np.append(amounts, -amounts), len(states) * len(edges))
        return steps.reshape(len(states), -1).cumsum(axis=1)[:, :-1]

    # Counting heads as well tells an empty state from the rounding left in a sum.
    held = np.where(running(np.sign(mass)) > 0, running(mass), 0)
    return _stacked(edges, states, held, weights.sum(), spells.outcome, panel.clock)


def occupation_of(course: Course, total: float, outcome: Outcome, clock: Clock) -> Stacks:
    """Do the same, given the course of the weight in each state, and the weight of everyone."""
    edges = np.union1d(course.times, _item_edges(clock))
    held = course.at((edges[1:] + edges[:-1]) / 2)
    states = np.arange(len(held), dtype=index_type(outcome.blank))
    return _stacked(edges, states, held, total, outcome, clock)


def _item_edges(clock: Clock) -> Array:
    return np.empty(0) if clock.items is None else np.arange(len(clock.items) + 1) + 0.5


def _stacked(
    edges: Array, states: Array, held: Array, total: float, outcome: Outcome, clock: Clock
) -> Stacks:
    """Stack the weight that some states hold between some times. The rest of `total` is blank."""
    heights = np.vstack([held, np.maximum(total - held.sum(axis=0), 0)])
    every = np.append(states, outcome.blank).astype(states.dtype)
    cells = np.where(heights > 0, every[:, None], outcome.blank)
    times = edges[:-1] if clock.items is None else edges[:-1] + 0.5
    columns = Columns(times, edges[:-1], edges[1:], np.diff(edges), regular=False)
    return Stacks(cells, heights, columns, outcome)


def unit_of_time_spent(panels: Sequence[Panel]) -> tuple[str | None, float]:
    """Return the name and the length of the unit in which a horizontal sort counts time."""
    clock = panels[0].clock
    if clock.kind in ("number", "item"):
        return "items" if clock.kind == "item" else panels[0].unit, 1.0
    bodies = [block.in_rows()[1] for panel in panels for block in panel.blocks]
    longest = max(
        body.columns.span.sum() if isinstance(body, Grid) else body.total(body.durations).max()
        for body in bodies
    )
    if all(isinstance(body, Grid) and body.columns.monthly for body in bodies):
        return ("months", MONTH) if longest <= 120 * MONTH else readable_unit(longest)
    return readable_unit(longest)


def _sort_even_rows(grid: Grid, ascending: bool, unit: float) -> Grid:
    keys = grid.cells if ascending else grid.outcome.reversed(grid.cells)
    order = np.argsort(keys, axis=1, kind="stable")
    source = None if grid.source is None else np.take_along_axis(grid.source, order, 1)
    span = grid.columns.span / unit
    edges = np.arange(len(span) + 1) * span[0]
    held = grid.columns.held
    columns = Columns(edges[:-1] + span / 2 * (not held), edges[:-1], edges[1:], span, held=held)
    return Grid(np.take_along_axis(grid.cells, order, 1), columns, grid.outcome, source)


def _sort_spells(spells: Spells, ascending: bool, unit: float) -> Spells:
    keys = spells.cells if ascending else spells.outcome.reversed(spells.cells)
    moved = spells.pick(np.lexsort([keys, spells.rows]), spells.offsets)
    durations = moved.durations / unit
    # Summed row by row, so that equal rows get equal ends however far down they lie.
    end = denoise(pd.Series(durations).groupby(moved.rows).cumsum().to_numpy())
    start = np.where(run_starts(moved.rows), 0, np.roll(end, 1))
    if moved.span is None:
        return replace(moved, start=start, end=end)
    return replace(moved, start=start, end=end, span=durations, times=(start + end) / 2)
