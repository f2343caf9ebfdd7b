"""Who is at risk in which state at each time of a move, and who moves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..ledger import Ledger
from ..time.ties import snapped
from .spells import Spells
from .stacks import check_stacks


@dataclass(frozen=True, eq=False)
class RiskSets:
    """Spells, counted in steps. Step j takes the estimate across `times[j]`.

    A spell is at risk in the steps from `first` up to, but not including, `stop`.
    """

    times: Array
    at_risk: Array  # the weight, by state and step
    founders: Array  # the spells whose states give the probabilities before the first step
    # For each spell, in order of subject and time:
    subject: Array
    state: Array
    weight: Array
    first: Array
    stop: Array
    target: Array  # the state to which it moves in its last step, or -1
    everyone: RiskSets | None = None  # the sum of all batches, if these spells are only one

    @classmethod
    def of(cls, spells: Spells, weights: Array, late: bool = False) -> RiskSets:
        """Count some spells. With `late`, or with late entry, start from the first risk set."""
        k = spells.outcome.missing
        spells, target = _with_targets(spells)
        moves = target >= 0
        mass = weights[spells.rows]
        every, codes = np.unique(np.append(spells.start, spells.end), return_inverse=True)
        starts, ends = np.split(codes, 2)
        is_move = np.bincount(ends[moves], minlength=len(every)) > 0
        times = every[is_move]
        check_stacks(k, len(times))
        steps = np.cumsum(is_move)[codes]
        slots = np.tile(spells.cells.astype(np.int64), 2) * (len(times) + 1) + steps
        changes = np.bincount(slots, np.append(mass, -mass), k * (len(times) + 1))
        at_risk = changes.reshape(k, -1).cumsum(axis=1)
        first, stop = np.split(steps, 2)
        founders = np.flatnonzero(run_starts(spells.rows))
        if len(times) and (late or np.ptp(starts[founders]) > 0):
            founders = np.flatnonzero((first == 0) & (stop > 0))
        return cls(times, at_risk, founders, spells.rows, spells.cells, mass, first, stop, target)

    @classmethod
    def of_counts(cls, counts: RiskCounts, late: bool) -> RiskSets:
        """Stand in for everyone's spells, with one for each kind of move at each time.

        A last spell for each state, which is never at risk, holds its weight at the start.
        """
        k = len(counts.changes.amounts)
        times = snapped(counts.moves.times, counts.changes.times)
        steps = np.searchsorted(times, counts.changes.times, "right")
        changes = [np.bincount(steps, row, len(times) + 1) for row in counts.changes.amounts]
        at_risk = np.cumsum(changes, axis=1)
        at_first = counts.entries.amounts.sum(axis=1)
        if _starts_from_first_set(counts, late):
            is_held = at_risk[:, 0] > 1e-12 * at_risk[:, 0].max()
            at_first = np.where(is_held, at_risk[:, 0], 0)
        pair, step = np.nonzero(counts.moves.amounts)
        source, target = np.divmod(pair, k)
        never = np.zeros(k, np.intp)
        return cls(
            times,
            at_risk,
            founders=len(step) + np.arange(k),
            subject=np.arange(len(step) + k),
            state=np.append(source, np.arange(k)),
            weight=np.append(counts.moves.amounts[pair, step], at_first),
            first=np.append(step, never),
            stop=np.append(step + 1, never),
            target=np.append(target, never - 1),
        )

    @classmethod
    def of_batch(cls, spells: Spells, weights: Array, counts: RiskCounts, late: bool) -> RiskSets:
        """Count the spells of one batch in the steps of everyone."""
        everyone = cls.of_counts(counts, late)
        spells, target = _with_targets(spells)
        edges = snapped(np.append(spells.start, spells.end), counts.changes.times)
        first, stop = np.split(np.searchsorted(everyone.times, edges, "right"), 2)
        founders = run_starts(spells.rows)
        if _starts_from_first_set(counts, late):
            founders = (first == 0) & (stop > 0)
        return replace(
            everyone,
            founders=np.flatnonzero(founders),
            subject=spells.rows,
            state=spells.cells,
            weight=weights[spells.rows],
            first=first,
            stop=stop,
            target=target,
            everyone=everyone,
        )

    @cached_property
    def at_first(self) -> Array:
        """The weight of everyone in each state before the first step."""
        if self.everyone is not None:
            return self.everyone.at_first
        own = self.founders
        return np.bincount(self.state[own], self.weight[own], len(self.at_risk))

    @property
    def initial(self) -> Array:
        """The probability of each state before the first step."""
        return self.at_first / self.at_first.sum()

    def hazards(self, moves: Array) -> Array:
        """Return the share of its risk set that each of some moving spells is."""
        at_risk = self.at_risk[self.state[moves], self.stop[moves] - 1]
        return np.minimum(self.weight[moves] / at_risk, 1)


class RiskCounts(NamedTuple):
    """All that risk sets need of some spells, in a form that adds up over batches of subjects."""

    changes: Ledger  # of the weight in each state
    moves: Ledger  # by source and target
    entries: Ledger  # the first spell of each subject, by state

    @classmethod
    def of(cls, spells: Spells, weights: Array) -> RiskCounts:
        """Count some spells."""
        k = spells.outcome.missing
        spells, target = _with_targets(spells)
        mass = weights[spells.rows]
        edges = np.append(spells.start, spells.end)
        moves = target >= 0
        pairs = spells.cells[moves].astype(np.int64) * k + target[moves]
        firsts = run_starts(spells.rows)
        return cls(
            Ledger.of(edges, np.tile(spells.cells, 2), k, np.append(mass, -mass)),
            Ledger.of(spells.end[moves], pairs, k * k, mass[moves]),
            Ledger.of(spells.start[firsts], spells.cells[firsts], k, mass[firsts]),
        )


def _starts_from_first_set(counts: RiskCounts, late: bool) -> bool:
    return len(counts.moves.times) > 0 and (late or len(counts.entries.times) > 1)


def _with_targets(spells: Spells) -> tuple[Spells, Array]:
    """Return the spells that count, and the state to which each moves, or -1."""
    # A state that is passed in no time is never at risk: the move goes straight through it.
    spells = spells.where((spells.end > spells.start) | ~goes_on(spells))
    following = np.roll(spells.cells, -1).astype(np.int32)
    moves = goes_on(spells) & (spells.cells != following)
    return spells, np.where(moves, following, -1)


def goes_on(spells: Spells) -> Array:
    """Mark the spells that the next of their row follows at once. Times are already tied."""
    follows = ~run_starts(spells.rows) & (spells.start == np.roll(spells.end, 1))
    return np.roll(follows, -1)
