"""States over time, time in states, moves between states, and keys, as data frames."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.cohort import counts
from ...core.cohort.bodies import window
from ...core.cohort.estimate import Estimate
from ...core.cohort.everyone import of_everyone
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Block, BlockKey, Panel
from ...core.cohort.placement import Placed
from ...core.cohort.sort_keys import Key, OfOutcome
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import check_stacks
from ...core.cohort.summaries import entropy_of
from ...core.cohort.together import Outcomes, outcome_panel
from ...core.errors import InputError, show
from ...core.ledger import Ledger
from ...core.types import Time, as_list
from ..messages import caution


def _default_times(panel: Panel, block: Block) -> Array:
    """Return the times that the subjects share or, if they share none, each time of a change."""
    history = panel.history
    if block.estimate is not None and not history.follow_up.visits:
        return _within_limits(np.unique(block.estimate.times), history.limits)
    if block.estimate is not None:
        visits = _visits([panel])
        if block.estimate.has_landmark:
            visits = np.union1d(visits[visits > block.estimate.times[0]], block.estimate.times[:1])
        return _within_limits(visits, history.limits)
    if block.tally is not None and block.tally.counts is not None:
        return counts.own_times(history.steps)
    if block.tally is not None:
        return _steps_by_block([panel])[panel.key_of(block)]
    return _steps(panel, block)


@of_everyone
def _visits(panels: Sequence[Panel]) -> Array:
    [panel] = panels
    visits = np.unique(panel.history.follow_up.spells.start)
    return panel.census.union(("visits", panel.number), visits, steers=False)


@of_everyone
def _steps_by_block(panels: Sequence[Panel]) -> dict[BlockKey, Array]:
    [panel] = panels
    return {panel.key_of(block): _steps(panel, block) for block in panel.blocks}


def _steps(panel: Panel, block: Block) -> Array:
    steps = panel.history.steps
    if isinstance(steps, Spells) and not steps.counted:
        steps = steps.take(panel.described(block)[0])
    return counts.own_times(steps, panel.census.of("steps", panel.key_of(block)), steers=False)


def _within_limits(times: Array, limits: tuple[float, float]) -> Array:
    low, high = limits
    inside = times[(low <= times) & (times <= high)]
    return np.union1d(inside, [low]) if times[0] < low else inside


def time_frame(times: list[Time] | None, panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per time and state."""
    panel.require_states("it")
    block, clock = placed.block, panel.history.clock
    at = _default_times(panel, block) if times is None else clock.chosen(as_list(times), "times=")
    if np.isnan(at).any():
        raise InputError("times= has a label that is not on the x axis. Choose from those.")
    if block.estimate is None:
        held = shares = counts.in_each_state(panel, block, at)
    else:
        check_stacks(block.body.outcome.missing, len(at))
        held = block.estimate.at_risk(at)
        shares = block.estimate.at(at)
    with np.errstate(invalid="ignore"):
        shares = shares / shares.sum(axis=0)
    k = len(held)
    columns = {
        "block": block.label,
        "time": clock.times(np.repeat(at, k)),
        "value": block.body.outcome.values(np.tile(np.arange(k), len(at))),
        "count": held.T.ravel(),
        "share": shares.T.ravel(),
        "observed": np.repeat(held.sum(axis=0), k),
        "entropy": np.repeat(entropy_of(np.nan_to_num(shares)), k),
    }
    if block.estimate is not None:
        spread = block.estimate.spread(at)
        numbers = {"std_error": spread.std_error, "lower": spread.lower, "upper": spread.upper}
        numbers["events"] = block.estimate.events(at)
        numbers["censored"] = block.estimate.censored(at)
        columns |= {name: values.T.ravel() for name, values in numbers.items()}
    return pd.DataFrame(columns)


def state_frame(until: Time | None, panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per state."""
    panel.require_states("it")
    horizon = _horizon(until, panel)
    if placed.block.estimate is not None:
        return _restricted_means(horizon, panel, placed.block, placed.block.estimate)
    weight, (time, ever, spells) = panel.add_up(placed.block, _totals, horizon)
    unit, size = panel.history.unit_of_time
    total = weight or np.nan
    values = panel.history.spells.outcome.values(np.arange(len(time)))
    states = {"block": placed.block.label, "value": values}
    numbers = {"mean_time": time / total / size, "share_ever": ever / total, "spells": spells}
    return pd.DataFrame(states | numbers | {"unit": unit})


def _totals(panel: Panel, block: Block, horizon: float) -> tuple[float, tuple[Array, Array, Array]]:
    """Return the weight of a block's subjects, and their totals in each state up to a time."""
    rows, weights = panel.described(block)
    body = panel.history.spells.take(rows)
    if np.isfinite(horizon):
        body = window(body, -np.inf, horizon)
    return weights.sum(), counts.totals(body.as_spells(), weights)


def _horizon(until: Time | None, panel: Panel) -> float:
    if until is None:
        return np.inf
    [time] = panel.history.clock.chosen([until], "until=")
    if not np.isfinite(time):
        raise InputError(f"until={show(until)} is not on the x axis. Choose a time of the data.")
    return float(time)


def _restricted_means(until: float, panel: Panel, block: Block, estimate: Estimate) -> pd.DataFrame:
    """Return the estimated time in each state, from the start of the estimate up to a time."""
    write = panel.history.clock.show
    if np.isinf(until):
        raise InputError(
            f"after {panel.changed_by['kind']}, mean times need a horizon. Give one as until=, "
            f"such as the last time observed, which is {write(estimate.last)}."
        )
    if until <= estimate.times[0]:
        raise InputError(
            f"until={write(until)} is not after the start of the estimate, at "
            f"{write(estimate.times[0])}. Give a later time."
        )
    goes_on = estimate.probabilities[estimate.followed.living, -1].any()
    if until > estimate.last and goes_on:
        which = "" if block.label is None else f" in {show(block.label)}"
        caution(
            "state_table",
            f"nobody{which} is observed after {write(estimate.last)}, so the estimate is taken to "
            f"stay as it is until {write(until)}. Give an earlier until= to avoid that.",
        )
    means, errors = estimate.mean_times(until)
    unit, size = panel.history.unit_of_time
    states = {"block": block.label, "value": block.body.outcome.values(np.arange(len(means)))}
    numbers = {"mean_time": means / size, "std_error": errors / size}
    return pd.DataFrame(states | numbers | {"unit": unit})


def transition_frame(
    lag: int, collapse: bool, by_time: bool, panel: Panel, placed: Placed
) -> pd.DataFrame:
    """Return a row per pair of states, and perhaps per time."""
    panel.require_states("it")
    history = panel.history
    moves = panel.add_up(placed.block, _moves, lag, collapse, by_time)
    outcome = placed.block.body.outcome
    k = outcome.missing
    times = moves.times
    sums = moves.amounts.T.reshape(-1, k, k)
    step, source, target = np.indices(sums.shape).reshape(3, -1)
    with np.errstate(invalid="ignore"):
        rates = sums / sums.sum(axis=2, keepdims=True)
    timed = {"time": history.clock.times(times[step])} if by_time else {}
    pairs = {"source": outcome.values(source), "target": outcome.values(target)}
    numbers = {"count": sums.ravel(), "rate": rates.ravel()}
    return pd.DataFrame({"block": placed.block.label} | timed | pairs | numbers)


def _moves(panel: Panel, block: Block, lag: int, collapse: bool, by_time: bool) -> Ledger:
    """Return the weight of each pair of source and target: by time, or else all at time 0."""
    history = panel.history
    rows, weights = panel.described(block)
    # Changes are read from every spell, except that flows have only the times of their bars.
    steps = history.spells if collapse and panel.kind is not Kind.FLOWS else history.steps
    when, source, target, mass = counts.moves(steps.take(rows), weights, lag, collapse)
    k = steps.outcome.missing
    pairs = source.astype(np.int64) * k + target
    if by_time:
        return Ledger.of(when, pairs, k * k, mass)
    check_stacks(k * k, 1)
    return Ledger(np.zeros(1), np.bincount(pairs, mass, k * k)[:, None])


def key_columns(keys: Mapping[str, Key], outcomes: Outcomes, panel: Panel) -> pd.DataFrame:
    """Return each subject's value of some keys. A key that names an outcome reads that one."""
    found = {}
    for name, key in keys.items():
        own = outcome_panel(outcomes, key.outcome) if isinstance(key, OfOutcome) else panel
        own = own.as_recorded()
        values = pd.concat([key.values(own, block) for block in own.blocks], ignore_index=True)
        present = own.history.rows_of(own.subjects) >= 0
        found[name] = values if present.all() else values.where(present)
    return pd.DataFrame(found)
