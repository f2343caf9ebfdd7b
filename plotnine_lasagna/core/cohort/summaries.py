"""What the margins of a plot show: each row's spread, and the cohort over time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Array, chunks, denoise
from ..ledger import Course
from ..outcome import Outcome
from ..time.columns import Columns
from . import features
from .bodies import Body
from .counts import at_times, changes_of
from .grid import Grid, grid_of
from .history import History
from .panel import Block, Panel, Tally
from .sorting import occupation_of
from .spells import Spells
from .stacks import Stacks

QUARTILES = (0.25, 0.5, 0.75)


def row_quartiles(block: Block) -> Array:
    """Return the lower quartile, median and upper quartile of each row."""
    body = block.in_rows()[1]
    measures = (partial(features.quantile, share=q, purpose="a summary") for q in QUARTILES)
    return np.stack([features.per_row(body, measure) for measure in measures])


def pooled(panel: Panel) -> Stacks:
    """Return the states of all who are described, by column. Spells are read at even times."""
    parts = [_summarised(panel, block) for block in panel.blocks]
    bodies = [body for body, _ in parts]
    edges = [body.columns.left for body in bodies if not isinstance(body, Spells)]
    if len(edges) < len(bodies) or not all(np.array_equal(edges[0], each) for each in edges):
        bodies = _on_common_columns(bodies, sum(len(weights) for _, weights in parts))
    cells, heights = [], []
    for body, (_, weights) in zip(bodies, parts, strict=True):
        assert not isinstance(body, Spells)
        cells.append(body.cells)
        own = body.heights if isinstance(body, Stacks) else weights[:, None]
        heights.append(np.broadcast_to(own, body.cells.shape))
        columns = body.columns
    if len(cells) == 1:
        return Stacks(cells[0], heights[0], columns, bodies[0].outcome)
    return Stacks(np.vstack(cells), np.vstack(heights), columns, bodies[0].outcome)


def _summarised(panel: Panel, block: Block) -> tuple[Body, Array]:
    """Return what a block adds to a summary over time, and the weights of its rows."""
    body = block.body
    if block.estimate is not None:  # each block's estimate counts by its subjects
        assert isinstance(body, Stacks)
        weight = block.total_weight if panel.is_lazy else panel.described(block)[1].sum()
        return replace(body, heights=body.heights * weight), block.heights
    if block.tally is not None:
        return _counted(panel, block, block.tally), block.heights
    rows, weights = panel.described(block)
    if panel.axis == "spent":  # there is no time to read the records at
        return body, block.row_weights
    if panel.axis == "sorted":
        assert not isinstance(body, Spells)
        states = panel.history.states_to_the_end().take(rows)
        return Grid(states.at(body.columns.times), body.columns, states.outcome), weights
    return over_time(panel.history).take(rows), weights


def _counted(panel: Panel, block: Block, tally: Tally) -> Stacks:
    """Return the values of a lazy table's subjects over time."""
    if tally.counts is not None:
        return tally.counts
    outcome = block.body.outcome
    if outcome.levels is None or panel.axis == "sorted":  # these are drawn as they were counted
        assert isinstance(block.body, Stacks)
        return block.body
    course = panel.add_up(block, _course_over_time)
    return occupation_of(course, tally.weight, outcome, panel.clock)


def _course_over_time(panel: Panel, block: Block) -> Course:
    rows, weights = panel.described(block)
    body = over_time(panel.history).take(rows)
    edges = changes_of(body) if isinstance(body, Spells) else body.columns.edges
    return Course.of(partial(at_times, body, weights), edges)


def over_time(history: History) -> Grid | Spells:
    """Return the states along the drawn axis. A visit fills its cell, but a tail is left out."""
    if history.exits is None or history.follow_up.visits:
        return history.cells
    return history.states


def _on_common_columns(given: Sequence[Body], rows: int) -> list[Body]:
    bodies = [body if isinstance(body, Stacks) else body.as_spells() for body in given]
    pairs = [
        (b.columns.left, b.columns.right) if isinstance(b, Stacks) else (b.start, b.end)
        for b in bodies
    ]
    edges = np.unique(np.concatenate([edge for pair in pairs for edge in pair]))
    most = int(np.clip(1e7 / max(rows, 1), 500, 5000))
    if not len(edges):
        edges = np.zeros(1)
    if not 1 < len(edges) <= most + 1:
        edges = np.linspace(edges[0], edges[-1], most + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    columns = Columns(middles, edges[:-1], edges[1:], np.diff(edges), regular=False)

    def resampled(stacks: Stacks) -> Stacks:
        found = stacks.columns.find(middles)
        cells = np.where(found < 0, stacks.outcome.blank, stacks.cells[:, found])
        return Stacks(cells, stacks.heights[:, found], columns, stacks.outcome)

    return [resampled(b) if isinstance(b, Stacks) else grid_of(b, columns) for b in bodies]


def columns_as_rows(stacks: Stacks) -> Iterator[Spells]:
    """Lay a few columns at a time on their side, so that height plays the part of time."""
    for part in chunks(stacks.cells.shape[1], (1 << 18) // len(stacks.cells)):
        cells, mass = stacks.cells[:, part].T, stacks.heights[:, part].T.ravel()
        offsets = np.arange(len(cells) + 1) * cells.shape[1]
        spells = Spells(offsets, np.zeros(len(mass)), mass, cells.ravel(), stacks.outcome)
        yield spells.where((spells.cells != stacks.outcome.blank) & (mass > 0))


def time_quartiles(stacks: Stacks) -> Array:
    """Return the weighted quartiles of each column."""
    parts = [
        [features.quantile(s, q, "a summary") for q in QUARTILES] for s in columns_as_rows(stacks)
    ]
    return np.hstack(parts)


def time_means(stacks: Stacks) -> Array:
    """Return the weighted mean of each column."""
    return np.concatenate([features.mean(spells) for spells in columns_as_rows(stacks)])


def state_shares(stacks: Stacks) -> Stacks:
    """Return the share of each state among those who have one, at each time."""
    outcome: Outcome = stacks.outcome
    k = outcome.missing
    parts = [
        np.bincount(s.rows.astype(np.intp) * (k + 1) + s.cells, s.end, len(s) * (k + 1))
        for s in columns_as_rows(stacks)
    ]
    mass = np.concatenate(parts).reshape(-1, k + 1)[:, :k].T
    shares = mass / np.maximum(mass.sum(axis=0), 1e-300)
    cells = np.where(shares > 0, np.arange(k)[:, None], outcome.blank)
    return replace(stacks, cells=cells, heights=shares)


def modal(shares: Stacks) -> Stacks:
    """Keep only the commonest state at each time: of equals, the first."""
    if not len(shares.cells):
        return shares
    best = denoise(shares.heights).argmax(axis=0)[None]
    cells, heights = (np.take_along_axis(each, best, 0) for each in (shares.cells, shares.heights))
    return replace(shares, cells=cells, heights=heights)


def entropy_of(p: Array) -> Array:
    """Return the entropy of each column of shares, as a share of the most that they allow."""
    bits = -(p * np.log(np.where(p > 0, p, 1))).sum(axis=0) / np.log(max(len(p), 2))
    return np.where(p.any(axis=0), bits, np.nan)
