"""States over time, time in states, moves between states, and keys, as data frames."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.cohort import counts
from ...core.cohort.panel import Panel, require_subjects
from ...core.cohort.placement import Placed
from ...core.cohort.sort_keys import Key, OfOutcome
from ...core.cohort.stacks import check_stacks
from ...core.cohort.summaries import entropy_of
from ...core.cohort.together import outcome_panel
from ...core.errors import InputError
from ...core.types import Time, as_list


def time_frame(times: list[Time] | None, panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per time and state."""
    panel.require_states("it")
    block = placed.block
    body, weights = block.records()
    at = (
        counts.own_times(block.body)
        if times is None
        else panel.clock.numbers(as_list(times), "times=")
    )
    if np.isnan(at).any():
        raise InputError("times= has a label that is not on the x axis. Choose from those.")
    held = counts.at_times(body, weights, at, to_the_end=block.estimated)
    with np.errstate(invalid="ignore"):
        shares = counts.at_times(block.body, weights, at) if block.estimated else held
        shares = shares / shares.sum(axis=0)
    k = len(held)
    columns = {
        "block": block.label,
        "time": panel.clock.times(np.repeat(at, k)),
        "value": body.outcome.values(np.tile(np.arange(k), len(at))),
        "count": held.T.ravel(),
        "share": shares.T.ravel(),
        "observed": np.repeat(held.sum(axis=0), k),
        "entropy": np.repeat(entropy_of(np.nan_to_num(shares)), k),
    }
    return pd.DataFrame(columns)


def state_frame(panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per state."""
    panel.require_states("it")
    body, weights = placed.block.subjects_records()
    time, ever, spells = counts.totals(body.as_spells(), weights)
    unit, size = panel.unit_of_time(body)
    total = weights.sum() or np.nan
    states = {"block": placed.block.label, "value": body.outcome.values(np.arange(len(time)))}
    numbers = {"mean_time": time / total / size, "share_ever": ever / total, "spells": spells}
    return pd.DataFrame(states | numbers | {"unit": unit})


def transition_frame(
    lag: int, collapse: bool, by_time: bool, panel: Panel, placed: Placed
) -> pd.DataFrame:
    """Return a row per pair of states, and perhaps per time."""
    panel.require_states("it")
    if panel.axis == "spent":
        raise InputError(
            "after stat_horizontal_sort states are not in order of time. Leave it out."
        )
    body, weights = placed.block.subjects_records()
    when, source, target, mass = counts.moves(body, weights, lag, collapse)
    k = body.outcome.missing
    times, step = np.unique(when, return_inverse=True) if by_time else (np.zeros(1), 0)
    check_stacks(k * k, len(times))
    slots = (step * k + source.astype(np.int64)) * k + target
    sums = np.bincount(slots, mass, len(times) * k * k).reshape(-1, k, k)
    step, source, target = np.indices(sums.shape).reshape(3, -1)
    with np.errstate(invalid="ignore"):
        rates = sums / sums.sum(axis=2, keepdims=True)
    timed = {"time": panel.clock.times(times[step])} if by_time else {}
    pairs = {"source": body.outcome.values(source), "target": body.outcome.values(target)}
    numbers = {"count": sums.ravel(), "rate": rates.ravel()}
    return pd.DataFrame({"block": placed.block.label} | timed | pairs | numbers)


def key_columns(
    keys: Mapping[str, Key], panels: Mapping[int, Panel], panel: Panel, placed: Placed
) -> pd.DataFrame:
    """Return each subject's value of some keys. A key that names an outcome reads that one."""
    require_subjects(placed.block, "keys=")
    at, found = panel.blocks.index(placed.block), {}
    for name, key in keys.items():
        own = panel
        if isinstance(key, OfOutcome):
            own = outcome_panel(
                [panel] if panel.outcome_name is None else list(panels.values()), key.outcome
            )
        found[name] = key.values(own, own.blocks[at])
    return pd.DataFrame(found)
