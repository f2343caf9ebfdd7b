"""Weighted counts of a block's states: at some times, over all of time, and of their moves."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Array, chunks, run_starts
from ..outcome import Outcome
from .grid import Grid
from .panel import Block, Body
from .spells import Spells
from .stacks import Stacks, check_stacks


def own_times(body: Body) -> Array:
    """Return the times of the columns, or all at which a spell starts or ends but the last."""
    if not isinstance(body, Spells):
        return body.columns.times
    return np.union1d(
        body.moments, [] if body.counted else body.end[body.end < body.end.max(initial=-np.inf)]
    )


def at_times(body: Body, weights: Array, times: Array, to_the_end: bool = False) -> Array:
    """Return the weight of each state, by time. With `to_the_end`, a last moment counts too."""
    k = body.outcome.missing
    check_stacks(k, len(times))
    if isinstance(body, Spells):
        return _spells_at(body.where(body.cells < k), weights, times, to_the_end)
    found = body.columns.find(times)
    out = np.zeros((k + 2, len(times)))
    for part in chunks(len(times), max((1 << 20) // len(body.cells), 1)):
        cells = body.cells[:, found[part]].astype(np.intp)
        mass = body.heights[:, found[part]] if isinstance(body, Stacks) else weights[:, None]
        slots, n = cells * cells.shape[1] + np.arange(cells.shape[1]), cells.shape[1]
        sums = np.bincount(slots.ravel(), np.broadcast_to(mass, cells.shape).ravel(), (k + 2) * n)
        out[:, part] = sums.reshape(k + 2, n)
    return out[:k] * (found >= 0)


def _spells_at(spells: Spells, weights: Array, times: Array, to_the_end: bool) -> Array:
    order, k = np.argsort(times), spells.outcome.missing
    closed = ~spells.goes_on() & (
        (spells.start == spells.end) | (to_the_end and not spells.counted)
    )
    ends = np.where(closed, np.nextafter(spells.end, np.inf), spells.end)
    slots = np.tile(spells.cells.astype(np.int64), 2) * (len(times) + 1)
    slots += np.searchsorted(times[order], np.append(spells.start, ends))
    mass = weights[spells.rows]

    def running(amounts: Array) -> Array:
        steps = np.bincount(slots, np.append(amounts, -amounts), k * (len(times) + 1))
        return steps.reshape(k, -1).cumsum(axis=1)[:, np.argsort(order)]

    # Counting heads as well tells an empty state from the rounding left in a sum.
    return np.where(running(np.sign(mass)) > 0, running(mass), 0)


def under_observation(block: Block, times: Array) -> Array:
    """Return the weight of those who have a state at each time, or are censored just then."""
    body, weights = block.records()
    if not body.outcome.discrete:
        present = (body.cells >= body.outcome.missing).view(np.int8)
        body = replace(body, cells=present, outcome=Outcome(pd.Index([True])))
    return at_times(body, weights, times, to_the_end=True).sum(axis=0)


def totals(spells: Spells, weights: Array) -> tuple[Array, Array, Array]:
    """Return each state's weighted time, the weight of those who ever hold it, and its spells."""
    k = spells.outcome.missing
    seen = spells.where(spells.cells < k).merged()
    mass = weights[seen.rows]
    real = spells.cells < k
    time = np.bincount(spells.cells[real], (spells.durations * weights[spells.rows])[real], k)
    rows, states = np.divmod(np.unique(seen.rows.astype(np.int64) * k + seen.cells), k)
    return time, np.bincount(states, weights[rows], k), np.bincount(seen.cells, mass, k)


def moves(body: Grid | Spells, weights: Array, lag: int, collapse: bool) -> tuple[Array, ...]:
    """Return the time, source, target and weight of each move between steps or between spells."""
    k = body.outcome.missing
    spells = body.as_cells() if isinstance(body, Grid) else body
    changes = collapse or not spells.counted
    if changes:
        spells = spells.where(spells.cells < k)
        spells = spells.where(run_starts(spells.rows, spells.cells))
    if isinstance(body, Grid) and not changes:  # a blank cell is a step too
        row, column = np.nonzero((body.cells[:, :-lag] < k) & (body.cells[:, lag:] < k))
        pairs = body.cells[row, column], body.cells[row, column + lag]
        return body.columns.times[column], *pairs, weights[row]
    real = spells.cells < k
    at = np.flatnonzero((spells.rows[:-lag] == spells.rows[lag:]) & real[:-lag] & real[lag:])
    times = spells.moments[at + lag * changes]
    return times, spells.cells[at], spells.cells[at + lag], weights[spells.rows[at]]
