"""How varied a trajectory of states is. Missing and blank time are left out of all of these."""

import numpy as np

from ..arrays import Array, run_starts
from .spells import Spells


def _time_by_state(spells: Spells) -> tuple[Array, Array]:
    """Return the row of each state that a row holds, and its time in it."""
    seen = spells.where(spells.cells < spells.outcome.missing)
    pairs, which = np.unique(
        seen.rows.astype(np.int64) * seen.outcome.missing + seen.cells, return_inverse=True
    )
    return pairs // seen.outcome.missing, np.bincount(which, seen.durations)


def visited(spells: Spells) -> Array:
    """Return the number of different states."""
    return np.bincount(_time_by_state(spells)[0], minlength=len(spells)).astype(float)


def entropy(spells: Spells) -> Array:
    """Return Shannon's entropy of the time in each state, as a share of the most possible."""
    rows, time = _time_by_state(spells)
    total = np.bincount(rows, time, len(spells))
    shares = time / np.where(total > 0, total, 1)[rows]
    nats = np.bincount(rows, -shares * np.log(np.where(shares > 0, shares, 1)), len(spells))
    return np.where(total > 0, nats / np.log(max(spells.outcome.missing, 2)), np.nan)


def complexity(spells: Spells) -> Array:
    """Return the geometric mean of the entropy and the share of steps that are changes."""
    runs, durations = _runs(spells)
    changes = np.maximum(np.diff(runs.offsets) - 1, 0)
    return np.sqrt(
        entropy(spells) * changes / np.maximum(runs.total(durations) - 1, np.maximum(changes, 1))
    )


def turbulence(spells: Spells) -> Array:
    """Return Elzinga's turbulence: many subsequences, and spells of even length, raise it."""
    runs, durations = _runs(spells)
    n = np.diff(runs.offsets)
    with np.errstate(invalid="ignore"):
        mean = runs.total(durations) / n
        variance = runs.total((durations - mean[runs.rows]) ** 2) / n
    return _log_subsequences(runs) + np.log2(((n - 1) * (1 - mean) ** 2 + 1) / (variance + 1))


def _runs(spells: Spells) -> tuple[Spells, Array]:
    """Return the first spell of each run of one state, and the run's time."""
    seen = spells.where(spells.cells < spells.outcome.missing)
    heads = run_starts(seen.rows, seen.cells)
    return seen.where(heads), np.bincount(np.cumsum(heads) - 1, seen.durations)


def _log_subsequences(runs: Spells) -> Array:
    """Count distinct subsequences, the empty one included, as shares so that nothing overflows."""
    n, logs = np.diff(runs.offsets), np.zeros(len(runs))
    ending = np.zeros((len(runs), runs.outcome.missing))  # the share that end in each state
    going, step = np.flatnonzero(n), 0
    while len(going):
        state = runs.cells[runs.offsets[going] + step]
        growth = 2 - ending[going, state]
        ending[going, state] = 1
        ending[going] /= growth[:, None]
        logs[going] += np.log2(growth)
        step += 1
        going = going[n[going] > step]
    return logs
