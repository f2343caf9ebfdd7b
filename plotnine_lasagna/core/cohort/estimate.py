"""The probability of each state as a step function of time, and who it rests on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..time.ties import snapped
from .follow_up import number_at_risk
from .spells import Spells


@dataclass(frozen=True, eq=False)
class Estimate:
    """Probabilities that hold from the first time observed up to and including the last."""

    times: Array  # the first time observed, and then each time of a move
    probabilities: Array  # by state, from each of those times on
    last: float
    alive: Spells  # at risk, in the states that can be left
    weights: Array  # of their rows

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
