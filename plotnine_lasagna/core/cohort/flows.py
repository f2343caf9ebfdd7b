"""How much weight is in each state at a few times, and how much moves between them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..census import Census
from ..errors import InputError, show
from ..ledger import Ledger
from ..outcome import Outcome
from ..time.columns import Columns
from ..time.ties import snapped
from ..types import StateLike, Time, as_list
from .alignment import entry
from .counts import own_times
from .exposure import absorbing_states, after_absorption
from .features import per_row
from .follow_up import with_last_moment
from .grid import Grid
from .history import History
from .kinds import Kind
from .panel import Block, Panel
from .sorting import sort_vertically
from .spells import Spells

MOST_TIMES = 12
BAR = 0.24  # of the distance between two times
_SPACE = 0.05  # of each part of a stack, left free so that its ribbons stand apart


def at_few_times(
    panel: Panel, times: list[Time] | None, absorbing: StateLike, normalize: bool
) -> Panel:
    """Keep some times, evenly spaced, and stack the states at each."""
    panel.require_states("it")
    history = panel.history
    at = (
        _default_times(history, panel.census.of(panel.number))
        if times is None
        else _listed_times(history, times)
    )
    if absorbing is not None:
        history = _held_once_absorbed(panel, absorbing)
    states = history.states_to_the_end()
    exact = snapped(at, np.union1d(states.start, states.end)) if isinstance(states, Spells) else at
    chosen = Grid(states.at(exact), _bars_at(at), states.outcome)
    history = replace(history, chosen=chosen)
    order = _order_of_bars(panel, at)
    bars = Grid(chosen.cells[:, order], _bars_at(at[order]), states.outcome)
    entries = per_row(history.cells, entry, exact=True)

    def pick(block: Block) -> Block:
        rows, weights = panel.described(block)
        results = block.results if block.members is None else {}
        return Block(
            bars.take(rows),
            history.subjects[rows],
            weights,
            block.labels,
            results={**results, "entry": entries[rows]},
            reached_zero=block.reached_zero,
            summary=block.summary,
        )

    picked = replace(panel.without_absent().each(pick), history=history, shares=False)
    stacked = sort_vertically(replace(picked, axis="sorted"), True, normalize)
    return stacked.each(lambda block: replace(block, kind=Kind.FLOWS))


def _bars_at(times: Array) -> Columns:
    places = np.arange(len(times)) + 1.0
    return Columns(times, places - BAR / 2, places + BAR / 2, np.ones(len(times)))


def _order_of_bars(panel: Panel, times: Array) -> Array:
    """Return the order in which some times are drawn, which a sort of columns may have changed."""
    if panel.axis != "sorted":
        return np.arange(len(times))
    grids = [block.body for block in panel.blocks if isinstance(block.body, Grid)]
    drawn = grids[0].columns.times
    if not all(np.array_equal(grid.columns.times, drawn) for grid in grids):
        raise InputError("each block has its own order of columns. Sort them without within=.")
    by_time = np.argsort(drawn)
    column = by_time[np.searchsorted(drawn[by_time], times, "right") - 1]
    return np.argsort(column, kind="stable")


def _listed_times(history: History, times: list[Time]) -> Array:
    at = np.unique(history.clock.chosen(as_list(times), "times="))
    states = history.states
    absent = np.isnan(at) | (isinstance(states, Grid) and states.columns.find(at) < 0)
    if absent.any():
        name = "a label" if np.isnan(at).any() else history.clock.show(at[absent][0])
        raise InputError(f"times= has {name}, and no cell lies there. Choose times of the data.")
    return at


def _default_times(history: History, census: Census) -> Array:
    steps = history.steps
    known = own_times(steps, census)
    if history.ends_on_a_time and isinstance(steps, Spells):
        known = np.union1d(known, census.union("ends", np.unique(steps.end)))
    if len(known) > MOST_TIMES and census.is_settled:
        some = history.clock.times(known[[0, len(known) // 2, -1]])
        raise InputError(
            f"there are {len(known):,} times, and ribbons can be followed through {MOST_TIMES}. "
            f"Choose some, as in times=[{', '.join(map(show, some))}]."
        )
    return known[:MOST_TIMES]


def _held_once_absorbed(panel: Panel, absorbing: StateLike) -> History:
    """Keep each subject who reaches an absorbing state in it, for all later times."""
    history = panel.history
    exact = history.follow_up.spells
    exact = exact.where(exact.cells < exact.outcome.missing)
    final = absorbing_states(exact.outcome, absorbing)
    after = after_absorption(exact, final, panel, history.subjects)
    absorbed = exact.where(final[exact.cells] & ~after)
    since = np.full(len(exact), np.inf)
    since[absorbed.rows] = absorbed.start
    # The cells are put in the terms of the records, since bins may have hidden a state.
    states = _recoded(history.states_to_the_end(), exact)
    state = np.zeros(len(exact), states.cells.dtype)
    state[absorbed.rows] = absorbed.cells
    if isinstance(states, Grid):
        extended: Grid | Spells = _extended_cells(states, since, state, final)
    else:
        extended = _extended_spells(states, since, state, history.ends_are_seen)
    return replace(history, extended=extended, absorbing=final)


def _recoded(body: Grid | Spells, like: Spells) -> Grid | Spells:
    outcome = like.outcome
    if body.outcome is outcome:
        return body
    assert outcome.levels is not None
    codes = outcome.levels.get_indexer(body.outcome.levels)
    table = np.append(codes, [outcome.missing, outcome.blank]).astype(like.cells.dtype)
    return replace(body, cells=table[body.cells], outcome=outcome)


def _extended_cells(grid: Grid, since: Array, state: Array, final: Array) -> Grid:
    shown = np.append(final, [False, False])[grid.cells]
    held = np.logical_or.accumulate(shown, axis=1)
    held |= grid.columns.times >= since[:, None]
    return replace(grid, cells=np.where(held, state[:, None], grid.cells))


def _extended_spells(spells: Spells, since: Array, state: Array, ends_are_seen: bool) -> Spells:
    before = spells.where(spells.start < since[spells.rows])
    before = replace(before, end=np.minimum(before.end, since[before.rows]), span=None, times=None)
    if ends_are_seen:  # follow-up includes its end, as it does for probabilities
        is_last = np.roll(run_starts(before.rows), -1)
        before = with_last_moment(before, is_last & (before.end < since[before.rows]))
    rows = np.flatnonzero(np.isfinite(since))
    places = before.offsets[rows + 1]
    return Spells(
        before.offsets + np.searchsorted(rows, np.arange(len(before.offsets))),
        np.insert(before.start, places, since[rows]),
        np.insert(before.end, places, np.inf),
        np.insert(before.cells, places, state[rows]),
        spells.outcome,
    )


@dataclass(frozen=True, eq=False)
class Ribbons:
    """What moves between two times, and how much lies above it in its source and its target."""

    source: Array
    target: Array
    first: Array  # the state at the first time, if ribbons are split by it
    weight: Array
    leaves: Array
    arrives: Array


@dataclass(frozen=True, eq=False)
class Bars:
    """The parts of a block's stacks, by time and state. Depths run down from its top."""

    weight: Array
    share: Array  # of those who have a state then
    top: Array
    unit: Array  # the depth that a weight of one takes

    @property
    def bottom(self) -> Array:
        """The depth at which each part ends."""
        return self.top + self.unit * self.weight

    def depth(self, time: int, states: Array, above: Array) -> Array:
        """Return the depth of a place in some parts, given the weight above it in the stack."""
        before = np.cumsum(self.weight[time]) - self.weight[time]
        return self.top[time, states] + self.unit[time, states] * (above - before[states])


def bars_of(weight: Array, outcome: Outcome, normalize: bool) -> Bars:
    """Lay out the stacks. Each part lies within the stretch that the axis gives it."""
    has_state = np.arange(weight.shape[1]) < outcome.missing
    observed = weight[:, has_state].sum(axis=1, keepdims=True)
    per_observed = has_state / np.where(observed > 0, observed, np.inf)
    share = np.where(has_state, weight * per_observed, np.nan)
    unit = per_observed if normalize else np.ones(weight.shape)
    height = weight * unit
    top = height.cumsum(axis=1) - height
    # The first part keeps its top and the last its bottom, and one that is alone keeps both.
    others = height.sum(axis=1, keepdims=True) - height
    is_alone = (height > 0).sum(axis=1, keepdims=True) < 2
    space = np.where(is_alone, 0, _SPACE)
    top += space * height * top / np.where(others > 0, others, np.inf)
    return Bars(weight, share, top, unit * (1 - space))


class Flows(NamedTuple):
    """The weight in each of the strata, and in each move between them."""

    weight: Array  # by time and stratum
    moves: Ledger  # by step, and by a code for the source, the target and the first stratum

    def ribbons(self, step: int) -> Ribbons:
        """Lay out the moves after one time."""
        k = self.weight.shape[1]
        source, target, first = np.unravel_index(self.moves.times.astype(np.intp), (k, k, k))
        paths = np.column_stack([first, source, target])
        return ribbons(paths, self.moves.amounts[step], 1, by_first=True)


def count_flows(panel: Panel, block: Block, by_first: bool) -> Flows:
    """Add up a block's subjects. With `by_first`, moves are split by the stratum at first."""
    states = _strata(panel, block)
    k = block.body.outcome.blank + 2
    weight = np.array([np.bincount(column, block.weights, k) for column in states.T])
    codes = _move_codes(states, k, by_first)
    steps = codes.shape[1]
    step = np.tile(np.arange(steps), len(codes))
    return Flows(weight, Ledger.of(codes.ravel(), step, steps, np.repeat(block.weights, steps)))


def _move_codes(states: Array, k: int, by_first: bool) -> Array:
    """Number each subject's move at each step, by its source, its target and perhaps the first."""
    codes = (states[:, :-1] * k + states[:, 1:]) * k
    return codes + states[:, :1] if by_first else codes


def _strata(panel: Panel, block: Block) -> Array:
    """Return each subject's state at each time: then missing, gone, and not yet entered."""
    chosen = panel.history.chosen
    assert chosen is not None and not isinstance(block.body, Spells)
    bars = chosen.take(panel.history.rows_of(block.subjects))
    bars = bars.take_columns(np.searchsorted(chosen.columns.times, block.body.columns.times))
    has_entered = bars.columns.times >= block.results["entry"][:, None]
    early = (bars.cells == bars.outcome.blank) & ~has_entered
    return bars.cells.astype(np.intp) + early


def ribbons(states: Array, weights: Array, step: int, by_first: bool) -> Ribbons:
    """Return the moves after one time, in an order in which none crosses another needlessly."""
    k = int(states.max(initial=0)) + 1
    sums = np.bincount(_move_codes(states, k, by_first)[:, step], weights)
    made = np.flatnonzero(sums)
    source, target, first = np.unravel_index(made, (k, k, k))
    weight = sums[made]
    order = np.lexsort([first, source, target])
    arrives = np.empty(len(made))
    arrives[order] = np.cumsum(weight[order]) - weight[order]
    return Ribbons(source, target, first, weight, np.cumsum(weight) - weight, arrives)
