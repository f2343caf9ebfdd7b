"""The probability of each state as a step function of time, and who it rests on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..time.ties import snapped
from .follow_up import number_at_risk, weight_between
from .spells import Spells


@dataclass(frozen=True, eq=False)
class Estimate:
    """Probabilities that hold from the first time observed up to and including the last."""

    times: Array  # the first time observed, and then each time of a move
    probabilities: Array  # by state, from each of those times on
    last: float
    alive: Spells  # at risk, in the states that can be left
    weights: Array  # of their rows
    absorbed: Spells  # the arrivals in the states that cannot be left

    @cached_property
    def _known_times(self) -> Array:
        return np.unique(np.concatenate([self.times, self.alive.start, self.alive.end]))

    def at(self, times: Array) -> Array:
        """Return the probabilities by state and time. Outside the observed time they are 0."""
        times = snapped(times, np.append(self.times, self.last))
        step = np.searchsorted(self.times, times, "right") - 1
        observed = (step >= 0) & (times <= self.last)
        return self.probabilities[:, step] * observed

    def at_risk(self, times: Array) -> Array:
        """Return the weight at risk by state and time."""
        times = snapped(times, self._known_times)
        return number_at_risk(self.alive, self.weights, times, self.times[0])

    def in_state(self, times: Array) -> Array:
        """Return the weight seen in each state by time: still followed, or absorbed by then."""
        times = snapped(times, np.union1d(self._known_times, self.absorbed.start))
        alive = self.alive
        # Follow-up includes its last moment, but a move has happened at its own.
        is_left = alive.goes_on() | _ends_in(alive, self.absorbed)
        ends = np.where(is_left, alive.end, np.nextafter(alive.end, np.inf))
        for_good = replace(self.absorbed, end=np.full(len(self.absorbed.cells), np.inf))
        living = weight_between(replace(alive, end=ends), self.weights, times)
        return living + weight_between(for_good, self.weights, times)


def _ends_in(alive: Spells, absorbed: Spells) -> Array:
    """Mark the spells that end as their subject is absorbed."""
    since = np.full(len(alive), np.nan)
    since[absorbed.rows] = absorbed.start
    return alive.end == since[alive.rows]
