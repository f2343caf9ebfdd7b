"""The probability of each state as a step function of time, and who it rests on."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Array
from ..time.ties import snapped
from .followed import CountedFollowed, Followed, so_far
from .jackknife import Interval, limits, probability_errors
from .risk_sets import RiskSets

_MOST_EXACT = 50_000  # steps of a band


class Confidence(NamedTuple):
    """Which limits go with an estimate."""

    level: float = 0.95
    interval: Interval = "log"


class Spread(NamedTuple):
    """The standard errors and the limits of some probabilities."""

    std_error: Array
    lower: Array
    upper: Array


class Variances(Protocol):
    """The sums over subjects that give an estimate's errors."""

    def of_probabilities(self, steps: Array) -> Array:
        """Return the variances by step and state, after some rising numbers of steps."""

    def of_areas(self, until: float) -> Array:
        """Return the variance of the area under each state's curve, up to a time."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Probabilities that hold from the first time observed up to and including the last."""

    times: Array  # the first time observed, and then each time of a move
    probabilities: Array  # by state, from each of those times on
    last: float
    followed: Followed | CountedFollowed
    sets: RiskSets
    variances: Variances
    confidence: Confidence
    has_landmark: bool  # the user has made it start after the first time observed

    def at(self, times: Array) -> Array:
        """Return the probabilities by state and time. Outside the observed time they are 0."""
        step, observed = self._steps_at(times)
        return self.probabilities[:, step] * observed

    def _steps_at(self, times: Array) -> tuple[Array, Array]:
        """Return the number of moves up to each time, and mark the times that were observed."""
        times = snapped(times, np.append(self.times, self.last))
        step = np.searchsorted(self.times, times, "right") - 1
        return step.clip(0), (step >= 0) & (times <= self.last)

    def spread(self, times: Array) -> Spread:
        """Return errors and limits by state and time. They are computed only here, when asked."""
        step, observed = self._steps_at(times)
        errors = self._errors(step)
        errors = np.where(observed, errors, np.nan)
        return Spread(errors, *limits(self.probabilities[:, step], errors, *self.confidence))

    def _errors(self, steps: Array) -> Array:
        wanted, which = np.unique(steps, return_inverse=True)
        variances = self.variances.of_probabilities(wanted)
        return probability_errors(variances, self.probabilities[:, wanted])[:, which]

    def bands(self, times: Array, states: Array) -> tuple[Array, Array]:
        """Return limits to draw at some rising times, from the first observed to the last.

        Among more steps than a picture can show, the errors of some hundreds are interpolated.
        """
        step = self._steps_at(times)[0]
        exact = step
        if step[-1] > _MOST_EXACT and len(step) > 300:
            even = np.searchsorted(times, np.linspace(times[0], times[-1], 200))
            early = np.searchsorted(step, np.geomspace(1, step[-1], 100).astype(np.intp))
            exact = step[np.union1d(even, early)]  # errors grow fastest in the first steps
        errors = self._errors(exact)[states]
        errors = np.array([np.interp(step, exact, own) for own in errors])
        lower, upper = limits(self.probabilities[states][:, step], errors, *self.confidence)
        return np.nan_to_num(lower), np.nan_to_num(upper)

    def mean_times(self, until: float) -> tuple[Array, Array]:
        """Return the area under each state's curve up to a later time, and its standard error."""
        lengths = np.diff(self.times[self.times < until], append=until)
        areas = self.probabilities[:, : len(lengths)] @ lengths
        return areas, np.sqrt(self.variances.of_areas(until))

    def events(self, times: Array) -> Array:
        """Return the weight of the moves into each state, up to and including each time."""
        sets = self.sets
        moves = sets.target >= 0
        when = sets.times[sets.stop[moves] - 1]
        times = snapped(times, self.followed.known_times)
        return so_far(when, sets.target[moves], len(self.probabilities), sets.weight[moves], times)

    def censored(self, times: Array) -> Array:
        """Return the weight whose follow-up has ended in each state, by each time."""
        return self.followed.censored(times)

    def at_risk(self, times: Array) -> Array:
        """Return the weight at risk by state and time."""
        times = snapped(times, self.followed.known_times)
        return self.followed.at_risk(times) * (times >= self.times[0])

    def in_state(self, times: Array) -> Array:
        """Return the weight seen in each state by time: still followed, or absorbed by then."""
        return self.followed.in_state(times)
