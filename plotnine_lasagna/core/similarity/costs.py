"""States as codes, and what it costs to substitute one for another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array, chunks
from ..errors import InputError, show_some
from ..types import Costs
from .sequences import Sequences

MOST_STATES = 256


@dataclass(frozen=True, eq=False)
class States:
    """Rows of codes: a state below `count`, then `count` for missing, then blank."""

    codes: Array
    weights: Array
    levels: pd.Index

    @property
    def count(self) -> int:
        """The number of real states."""
        return len(self.levels)

    def packed(self, missing: str) -> tuple[Array, Array]:
        """Move each row's states to its start, and return how many each has."""
        absent = self.codes >= self.count + (missing == "state")
        if not absent.any():
            return self.codes, np.full(len(absent), absent.shape[1])
        lengths = (~absent).sum(axis=1)
        codes = np.full_like(self.codes, self.count + 1)
        codes[np.arange(absent.shape[1]) < lengths[:, None]] = self.codes[~absent]
        return codes[:, : max(lengths.max(), 1)], lengths


def states_of(sequences: Sequences, metric: str) -> States:
    """Read cells as states. Numbers will do if they are few."""
    cells, outcome = sequences.cells, sequences.outcome
    levels = outcome.levels
    if levels is None:
        levels = pd.Index(np.unique(cells[cells < outcome.missing]))
    if len(levels) > MOST_STATES:
        raise InputError(
            f"metric={metric!r} compares states, but there are {len(levels):,} distinct values "
            f'and the limit is {MOST_STATES}. Use "euclidean", or cut them into classes.'
        )
    if outcome.levels is None:
        cells = np.searchsorted(np.append(levels, outcome.missing), cells).astype(np.int16)
    return States(cells, sequences.weights, levels)


def substitutions(states: States, given: Costs, missing: str) -> Array:
    """Return the cost between every two states, and missing as the last."""
    k = states.count
    if isinstance(given, str):
        counts = _transitions(states.packed(missing)[0], states.weights, k).sum(axis=0)
        rates = _rates(counts[:k, : k + 1])[:, :k]
        return _with_missing(2 - rates - rates.T, 2.0)
    if np.isscalar(given):
        return (1 - np.eye(k + 1)) * float(np.asarray(given))
    table = _labelled(given, states.levels) if isinstance(given, pd.DataFrame) else given
    try:
        table = np.array(table, dtype=float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.shape not in ((k, k), (k + 1, k + 1)):
        raise InputError(
            f"costs= has shape {table.shape} for {k} states ({show_some(states.levels)}). Give "
            "a square matrix in that order, or a DataFrame labelled by state."
        )
    if (
        not np.isfinite(table).all()
        or (table < 0).any()
        or table.diagonal().any()
        or not np.allclose(table, table.T)
    ):
        raise InputError("costs= must be symmetric, finite, not negative and zero on its diagonal.")
    return table if len(table) > k else _with_missing(table, max(table.max(initial=0), 2.0))


def dynamic(states: States, missing: str) -> Array:
    """Return a cost table for each time, from the moves into it and out of it."""
    k, times = states.count, states.codes.shape[1]
    if times * (k + 2) ** 2 > 50_000_000:
        raise InputError(
            f'metric="dhd" cannot hold costs for {k} states at {times:,} times. Use "hamming".'
        )
    table = np.tile(4 * (1 - np.eye(k + 2)), (times, 1, 1))
    if times > 1:
        moves = _transitions(states.codes, states.weights, k)
        rates = _rates(moves[:, :k, : k + (missing == "state")])[..., :k]
        both = rates + rates.swapaxes(1, 2)
        # The first and the last time have one neighbour, which counts twice.
        around = np.concatenate([both[:1], both]) + np.concatenate([both, both[-1:]])
        table[:, :k, :k] = (4 - around) * (1 - np.eye(k))
    return table


def _transitions(codes: Array, weights: Array, k: int) -> Array:
    """Return the weight of each move, from each time to the next."""
    size, steps = k + 2, codes.shape[1] - 1
    counts = np.zeros(steps * size * size)
    for part in chunks(len(codes), max((1 << 20) // max(steps, 1), 1)):
        moves = (np.arange(steps) * size + codes[part, :-1]) * size + codes[part, 1:]
        counts += np.bincount(moves.ravel(), np.repeat(weights[part], steps), len(counts))
    return counts.reshape(steps, size, size)


def _rates(counts: Array) -> Array:
    totals = counts.sum(axis=-1, keepdims=True)
    return counts / np.where(totals > 0, totals, 1)


def _with_missing(table: Array, cost: float) -> Array:
    table = np.pad(table, (0, 1), constant_values=cost)
    np.fill_diagonal(table, 0)
    return table


def _labelled(given: pd.DataFrame, levels: pd.Index) -> pd.DataFrame:
    absent = [level for level in levels if level not in given.index or level not in given.columns]
    if absent:
        raise InputError(
            f"costs= has no row or column for {show_some(absent)}. Label both by state."
        )
    return given.loc[list(levels), list(levels)]
