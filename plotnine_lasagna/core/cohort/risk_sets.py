"""Who is at risk in which state at each time of a move, and who moves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, run_starts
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

    @classmethod
    def of(cls, spells: Spells, weights: Array, late: bool = False) -> RiskSets:
        """Count some spells. With `late`, or with late entry, start from the first risk set."""
        k = spells.outcome.missing
        # A state that is passed in no time is never at risk: the move goes straight through it.
        spells = spells.where((spells.end > spells.start) | ~goes_on(spells))
        mass = weights[spells.rows]
        following = np.roll(spells.cells, -1).astype(np.int32)
        moves = goes_on(spells) & (spells.cells != following)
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
        target = np.where(moves, following, -1)
        return cls(times, at_risk, founders, spells.rows, spells.cells, mass, first, stop, target)

    @cached_property
    def initial(self) -> Array:
        """The probability of each state before the first step."""
        own = self.founders
        held = np.bincount(self.state[own], self.weight[own], len(self.at_risk))
        return held / held.sum()

    def hazards(self, moves: Array) -> Array:
        """Return the share of its risk set that each of some moving spells is."""
        at_risk = self.at_risk[self.state[moves], self.stop[moves] - 1]
        return np.minimum(self.weight[moves] / at_risk, 1)


def goes_on(spells: Spells) -> Array:
    """Mark the spells that the next of their row follows at once. Times are already tied."""
    follows = ~run_starts(spells.rows) & (spells.start == np.roll(spells.end, 1))
    return np.roll(follows, -1)
