"""Weighted counts of a block's states: at some times, over all of time, and of their moves."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from ..arrays import Array, chunks, occurs, run_starts
from ..census import EVERYONE, Census
from ..ledger import Course
from ..outcome import Outcome
from ..time.ties import snapped
from .bodies import Body
from .follow_up import number_at_risk, weight_between
from .grid import Grid
from .history import Form
from .panel import Block, Panel
from .spells import Spells
from .stacks import Stacks, check_stacks

BodyType = TypeVar("BodyType", bound=Body)


def own_times(body: Body, census: Census = EVERYONE, steers: bool = True) -> Array:
    """Return the times of the columns, or all at which a spell starts or ends but the last."""
    if not isinstance(body, Spells):
        return body.columns.times
    moments = census.union("moments", np.unique(body.moments), steers)
    if body.counted:
        return moments
    ends = census.union("ends", np.unique(body.end), steers)
    return np.union1d(moments, ends[:-1])


def changes_of(body: Body) -> Array:
    """Return the times at which a count of states may change."""
    if isinstance(body, Spells):
        return np.union1d(pd.unique(body.start), pd.unique(body.end))
    return np.unique([body.columns.left, body.columns.times, body.columns.right])


def at_times(body: Body, weights: Array, times: Array) -> Array:
    """Return the weight of each state, by time."""
    k = body.outcome.missing
    check_stacks(k, len(times))
    if isinstance(body, Spells):
        return _spells_at(body, weights, times)
    out = np.zeros((k + 2, len(times)))
    if not body.cells.size:
        return out[:k]
    found = body.columns.find(times)
    for part in chunks(len(times), max((1 << 20) // len(body.cells), 1)):
        cells = body.cells[:, found[part]].astype(np.intp)
        mass = body.heights[:, found[part]] if isinstance(body, Stacks) else weights[:, None]
        slots, n = cells * cells.shape[1] + np.arange(cells.shape[1]), cells.shape[1]
        sums = np.bincount(slots.ravel(), np.broadcast_to(mass, cells.shape).ravel(), (k + 2) * n)
        out[:, part] = sums.reshape(k + 2, n)
    return out[:k] * (found >= 0)


def _spells_at(spells: Spells, weights: Array, times: Array) -> Array:
    times = snapped(times, np.union1d(spells.start, spells.end))
    spells = spells.where(spells.cells < spells.outcome.missing)
    # A spell of no length counts at its moment, unless another state follows at once.
    lasts_a_moment = (spells.start == spells.end) & ~spells.goes_on()
    ends = np.where(lasts_a_moment, np.nextafter(spells.end, np.inf), spells.end)
    return weight_between(replace(spells, end=ends), weights, times)


def in_each_state(panel: Panel, block: Block, times: Array) -> Array:
    """Return the weight of each state among those whom a block describes, by time."""
    if block.tally is not None and block.tally.counts is None:
        check_stacks(block.body.outcome.missing, len(times))
        return panel.add_up(block, _course_of_states).at(times)
    return at_times(*_states_of(panel, block), times)


def _states_of(panel: Panel, block: Block) -> tuple[Body, Array]:
    """Return the states of those whom a block describes, and the weights of their rows."""
    if block.tally is not None and block.tally.counts is not None:
        return block.tally.counts, block.weights
    rows, weights = panel.described(block)
    return panel.history.states_to_the_end().take(rows), weights


def _course_of_states(panel: Panel, block: Block) -> Course:
    body, weights = _states_of(panel, block)
    return Course.of(partial(at_times, body, weights), changes_of(body))


def counts_follow_up(panel: Panel) -> bool:
    """Tell whether the numbers at risk come from follow-up, and not from cells with a value."""
    history = panel.history
    in_cells = history.form in (Form.WAVES, Form.BINNED_WAVES)
    return not in_cells and history.absorbing is None


def at_risk(panel: Panel, block: Block, times: Array) -> Array:
    """Return the weight of those who are under observation at each time."""
    if block.estimate is not None:
        return block.estimate.at_risk(times).sum(axis=0)
    if block.tally is not None and block.tally.counts is None:
        return panel.add_up(block, _course_at_risk).at(times)[0]
    if counts_follow_up(panel):
        return _followed_at(panel, block, times)
    body, weights = _states_of(panel, block)
    if panel.history.absorbing is not None:
        return at_times(body, weights, times)[~panel.history.absorbing].sum(axis=0)
    return at_times(_with_one_state(body), weights, times)[0]


def _course_at_risk(panel: Panel, block: Block) -> Course:
    if counts_follow_up(panel):
        rows = panel.described(block)[0]
        body: Body = panel.history.follow_up.take(rows).at_risk().spells
    else:
        body = _states_of(panel, block)[0]
    return Course.of(lambda times: at_risk(panel, block, times)[None], changes_of(body))


def _followed_at(panel: Panel, block: Block, times: Array) -> Array:
    rows, weights = panel.described(block)
    follow_up = panel.history.follow_up.take(rows)
    spells = _with_one_state(follow_up.at_risk().spells)
    times = snapped(times, np.union1d(spells.start, spells.end))
    if follow_up.visits:  # everyone who is seen at a visit counts there, as in a lasagna
        return _spells_at(spells, weights, times)[0]
    census = panel.census.of("followed", panel.key_of(block))
    first = census.least("first", spells.start.min(initial=np.inf))
    return number_at_risk(spells, weights, times, first)[0]


def _with_one_state(body: BodyType) -> BodyType:
    """Make one state of all values."""
    no_value = (body.cells >= body.outcome.missing).view(np.int8)
    return replace(body, cells=no_value, outcome=Outcome(pd.Index([True])))


def momentary_states(spells: Grid | Spells, census: Census) -> pd.Series:
    """Return the states that are only ever held for no time, as death often is."""
    outcome = spells.outcome
    if isinstance(spells, Grid) or not outcome.discrete:
        return pd.Series([], dtype=object)
    instants = np.unique(spells.cells[spells.start == spells.end])
    instants = census.union("instants", instants[instants < outcome.missing], steers=False)
    if len(instants) or not census.has_everyone:
        lasts = occurs(spells.cells[spells.start < spells.end], outcome.blank + 1)
        lasting = census.union("lasting", np.flatnonzero(lasts), steers=False)
        instants = np.setdiff1d(instants, lasting)
    return outcome.values(instants[instants < outcome.missing])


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
