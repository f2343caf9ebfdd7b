"""Amounts by time that can be added up over batches of subjects."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .arrays import Array
from .errors import InputError
from .time.ties import snapped, tying

MOST_AMOUNTS = 40_000_000
_ROUNDING = 1e-12  # of the largest value of a running sum, below which nothing is left


@dataclass(frozen=True, eq=False)
class Ledger:
    """Some kinds of amount, each of which is a row, at some sorted and distinct times."""

    times: Array
    amounts: Array

    @classmethod
    def of(cls, times: Array, kinds: Array, n_kinds: int, amounts: Array | None = None) -> Ledger:
        """Add up some entries. Without `amounts`, count them."""
        place, distinct = pd.factorize(times, sort=True)
        _check_size(n_kinds, len(distinct))
        slots = kinds.astype(np.int64) * len(distinct) + place
        sums = np.bincount(slots, amounts, n_kinds * len(distinct))
        return cls(distinct, sums.reshape(n_kinds, len(distinct)))

    def __add__(self, other: Ledger) -> Ledger:
        """Add two ledgers. Times that differ only by rounding become one."""
        if np.array_equal(self.times, other.times):
            return Ledger(self.times, self.amounts + other.amounts)
        both = np.append(self.times, other.times)
        times, place = np.unique(tying(both)(both), return_inverse=True)
        _check_size(len(self.amounts), len(times))
        sums = [np.bincount(place, row, len(times)) for row in self._beside(other)]
        return Ledger(times, np.reshape(sums, (len(self.amounts), len(times))))

    def _beside(self, other: Ledger) -> Array:
        return np.hstack([self.amounts, other.amounts])

    def __mul__(self, factor: float) -> Ledger:
        return Ledger(self.times, self.amounts * factor)

    def at(self, times: Array) -> Array:
        """Return the amounts at exactly these times."""
        padded = np.pad(self.amounts, ((0, 0), (0, 1)))
        return padded[:, pd.Index(self.times).get_indexer(times)]


@dataclass(frozen=True, eq=False)
class Course:
    """Quantities that change only at certain times, such as the weight in each state.

    Each can jump twice there: as the time is reached, and just after it.
    """

    jumps: Ledger  # of every quantity at the time, and then of every quantity after it

    @classmethod
    def of(cls, measure: Callable[[Array], Array], times: Array) -> Course:
        """Record a function that is 0 before some sorted times, and changes only at them."""
        times = times[np.isfinite(times)]
        if not len(times):
            times = np.zeros(1)
        beyond = times[-1] + max(np.ptp(times), abs(times[-1]), 1)
        middles = np.append((times[1:] + times[:-1]) / 2, beyond)
        values = measure(np.column_stack([times, middles]).ravel())
        jumps = np.diff(values, prepend=0)
        return cls(Ledger(times, np.vstack([jumps[:, 0::2], jumps[:, 1::2]])))

    def __add__(self, other: Course) -> Course:
        return Course(self.jumps + other.jumps)

    @property
    def times(self) -> Array:
        """The times at which the quantities may change."""
        return self.jumps.times

    def at(self, times: Array) -> Array:
        """Return each quantity at each of some times."""
        on_time, after = np.split(self.jumps.amounts, 2)
        in_turn = np.stack([on_time, after], axis=-1).reshape(len(on_time), 2 * len(self.times))
        values = np.pad(in_turn.cumsum(axis=1), ((0, 0), (1, 0)))
        values = np.where(values > _ROUNDING * values.max(initial=0), values, 0.0)
        times = snapped(times, self.times)
        passed = np.searchsorted(self.times, times) + np.searchsorted(self.times, times, "right")
        return values[:, passed]


def _check_size(kinds: int, times: int) -> None:
    if kinds * times > MOST_AMOUNTS:
        raise InputError(
            f"{kinds:,} kinds of count at {times:,} distinct times make {kinds * times:,} numbers, "
            f"and the limit is {MOST_AMOUNTS:,}. Round the times, or group the states."
        )
