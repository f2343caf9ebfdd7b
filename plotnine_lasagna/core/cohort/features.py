"""One number per trajectory. NaN means that the row has none, and sorts last."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, chunks, denoise, run_starts
from ..types import StateLike
from .grid import Grid
from .spells import Spells


def per_row(body: Grid | Spells, feature: Callable[[Spells], Array], exact: bool = False) -> Array:
    """Compute a feature. A grid is read as spells, a few rows at a time."""
    if isinstance(body, Spells):
        values = feature(body)
    else:
        parts = chunks(len(body), (1 << 18) // max(len(body.columns), 1))
        values = np.concatenate([feature(body.take(part).as_spells()) for part in parts])
    return values if exact else denoise(values)


def mean(spells: Spells) -> Array:
    """Return the mean value."""
    seen, numbers, mass = _measured(spells, "key.mean()")
    with np.errstate(invalid="ignore"):
        return seen.total(numbers * mass) / seen.total(mass)


def median(spells: Spells) -> Array:
    """Return the median value."""
    return quantile(spells, 0.5, "key.median()")


def quantile(spells: Spells, share: float, purpose: str) -> Array:
    """Return the value that has this share at or below it, averaging at a tie."""
    seen, numbers, mass = _measured(spells, purpose)
    out = np.full(len(seen), np.nan)
    filled = np.flatnonzero(np.diff(seen.offsets))
    order = np.lexsort([numbers, seen.rows])
    # Shares add up to 1 in each row, so one running sum serves all rows.
    reached = np.cumsum((mass / seen.total(mass)[seen.rows])[order])
    first, last = seen.offsets[filled], seen.offsets[filled + 1] - 1
    goal = np.append(0, reached)[first] + share
    low, high = (
        numbers[order[np.clip(np.searchsorted(reached, goal + slack), first, last)]]
        for slack in (-1e-9, 1e-9)
    )
    out[filled] = (low + high) / 2
    return out


def time_in(spells: Spells, state: StateLike) -> Array:
    """Return the time spent in a state."""
    inside = spells.outcome.matches(spells.cells, state, "key.time_in()")
    return spells.total(spells.durations * inside)


def onset(spells: Spells, state: StateLike) -> Array:
    """Return when a state is first held."""
    held = spells.where(spells.outcome.matches(spells.cells, state, "key.onset()"))
    out = np.full(len(spells), np.nan)
    first = run_starts(held.rows)
    out[held.rows[first]] = held.moments[first]
    return out


def length(spells: Spells) -> Array:
    """Return the time from entry to exit."""
    return spells.total(spells.durations)


def missing(spells: Spells) -> Array:
    """Return the time between entry and exit that has no value."""
    return spells.total(spells.durations * (spells.cells == spells.outcome.missing))


def transitions(spells: Spells) -> Array:
    """Count changes between successive values, looking across missing time."""
    seen = spells.where(spells.cells < spells.outcome.missing)
    return seen.total(run_starts(seen.cells) & ~run_starts(seen.rows))


def _measured(spells: Spells, purpose: str) -> tuple[Spells, Array, Array]:
    """Return the spells with values, those as numbers, and how much each counts."""
    seen = spells.where(spells.cells < spells.outcome.missing)
    numbers = seen.outcome.numbers(seen.cells, purpose)
    if seen.counted:
        return seen, numbers, np.ones(len(numbers))
    durations = seen.durations
    instants = seen.total(durations) == 0
    return seen, numbers, durations + instants[seen.rows]
