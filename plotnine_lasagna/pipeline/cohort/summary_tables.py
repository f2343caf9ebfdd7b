"""States over time, time in states, moves between states, and keys, as data frames."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.cohort import counts
from ...core.cohort.bodies import window
from ...core.cohort.estimate import Estimate
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Block, Panel
from ...core.cohort.placement import Placed
from ...core.cohort.sort_keys import Key, OfOutcome
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import check_stacks
from ...core.cohort.summaries import entropy_of
from ...core.cohort.together import Outcomes, outcome_panel
from ...core.errors import InputError, show
from ...core.types import Time, as_list
from ..messages import caution


def _default_times(panel: Panel, block: Block) -> Array:
    """Return the times that the subjects share or, if they share none, each time of a change."""
    history = panel.history
    if block.estimate is not None and not history.follow_up.visits:
        return _within_limits(np.unique(block.estimate.times), history.limits)
    if block.estimate is not None:
        visits = np.unique(history.follow_up.spells.start)
        if block.estimate.has_landmark:
            visits = np.union1d(visits[visits > block.estimate.times[0]], block.estimate.times[:1])
        return _within_limits(visits, history.limits)
    steps = history.steps
    if isinstance(steps, Spells) and not steps.counted:
        steps = steps.take(panel.described(block)[0])
    return counts.own_times(steps)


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
        body, weights = counts.states_of(panel, block)
        held = shares = counts.at_times(body, weights, at)
    else:
        body = block.body
        check_stacks(body.outcome.missing, len(at))
        held = block.estimate.at_risk(at)
        shares = block.estimate.at(at)
    with np.errstate(invalid="ignore"):
        shares = shares / shares.sum(axis=0)
    k = len(held)
    columns = {
        "block": block.label,
        "time": clock.times(np.repeat(at, k)),
        "value": body.outcome.values(np.tile(np.arange(k), len(at))),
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
    rows, weights = panel.described(placed.block)
    body = panel.history.spells.take(rows)
    if until is not None:
        body = window(body, -np.inf, horizon)
    time, ever, spells = counts.totals(body.as_spells(), weights)
    unit, size = panel.history.unit_of_time
    total = weights.sum() or np.nan
    states = {"block": placed.block.label, "value": body.outcome.values(np.arange(len(time)))}
    numbers = {"mean_time": time / total / size, "share_ever": ever / total, "spells": spells}
    return pd.DataFrame(states | numbers | {"unit": unit})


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
    goes_on = estimate.probabilities[np.unique(estimate.alive.cells), -1].any()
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
    rows, weights = panel.described(placed.block)
    # Changes are read from every spell, except that flows have only the times of their bars.
    steps = history.spells if collapse and panel.kind is not Kind.FLOWS else history.steps
    body = steps.take(rows)
    when, source, target, mass = counts.moves(body, weights, lag, collapse)
    k = body.outcome.missing
    times, step = np.unique(when, return_inverse=True) if by_time else (np.zeros(1), 0)
    check_stacks(k * k, len(times))
    slots = (step * k + source.astype(np.int64)) * k + target
    sums = np.bincount(slots, mass, len(times) * k * k).reshape(-1, k, k)
    step, source, target = np.indices(sums.shape).reshape(3, -1)
    with np.errstate(invalid="ignore"):
        rates = sums / sums.sum(axis=2, keepdims=True)
    timed = {"time": history.clock.times(times[step])} if by_time else {}
    pairs = {"source": body.outcome.values(source), "target": body.outcome.values(target)}
    numbers = {"count": sums.ravel(), "rate": rates.ravel()}
    return pd.DataFrame({"block": placed.block.label} | timed | pairs | numbers)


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
