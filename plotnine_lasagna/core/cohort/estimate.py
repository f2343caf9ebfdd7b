"""The probability of each state as a step function of time, and who it rests on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..time.ties import snapped
from .follow_up import number_at_risk, weight_between
from .jackknife import Interval, limits, mean_time_errors, probability_errors
from .risk_sets import RiskSets
from .spells import Spells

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


@dataclass(frozen=True, eq=False)
class Estimate:
    """Probabilities that hold from the first time observed up to and including the last."""

    times: Array  # the first time observed, and then each time of a move
    probabilities: Array  # by state, from each of those times on
    last: float
    alive: Spells  # at risk, in the states that can be left
    weights: Array  # of their rows
    absorbed: Spells  # the arrivals in the states that cannot be left
    sets: RiskSets
    confidence: Confidence
    has_landmark: bool  # the user has made it start after the first time observed

    @cached_property
    def _known_times(self) -> Array:
        return np.unique(np.concatenate([self.times, self.alive.start, self.alive.end]))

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
        errors = probability_errors(self.sets, self.probabilities, step)
        errors = np.where(observed, errors, np.nan)
        return Spread(errors, *limits(self.probabilities[:, step], errors, *self.confidence))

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
        errors = probability_errors(self.sets, self.probabilities, exact)[states]
        errors = np.array([np.interp(step, exact, own) for own in errors])
        lower, upper = limits(self.probabilities[states][:, step], errors, *self.confidence)
        return np.nan_to_num(lower), np.nan_to_num(upper)

    def mean_times(self, until: float) -> tuple[Array, Array]:
        """Return the area under each state's curve up to a later time, and its standard error."""
        lengths = np.diff(self.times[self.times < until], append=until)
        areas = self.probabilities[:, : len(lengths)] @ lengths
        return areas, mean_time_errors(self.sets, self.probabilities, lengths)

    def events(self, times: Array) -> Array:
        """Return the weight of the moves into each state, up to and including each time."""
        sets = self.sets
        moves = sets.target >= 0
        when = sets.times[sets.stop[moves] - 1]
        return self._so_far(when, sets.target[moves], sets.weight[moves], times)

    def censored(self, times: Array) -> Array:
        """Return the weight whose follow-up has ended in each state, by each time."""
        alive = self.alive
        is_last = np.roll(run_starts(alive.rows), -1) & ~np.isin(alive.rows, self.absorbed.rows)
        # A state in which nobody ever spends time ends follow-up as an event, though not declared.
        lasts = np.isin(alive.cells, alive.cells[alive.end > alive.start])
        ends = alive.where(is_last & (lasts | run_starts(alive.rows)))
        return self._so_far(ends.end, ends.cells, self.weights[ends.rows], times)

    def _so_far(self, when: Array, states: Array, weights: Array, times: Array) -> Array:
        """Add up some weights by state, for each time from their own on."""
        times = snapped(times, self._known_times)
        order = np.argsort(times)
        k = len(self.probabilities)
        slots = states.astype(np.int64) * (len(times) + 1) + np.searchsorted(times[order], when)
        sums = np.bincount(slots, weights, k * (len(times) + 1)).reshape(k, -1)
        return sums.cumsum(axis=1, dtype=float)[:, np.argsort(order)]

    def at_risk(self, times: Array) -> Array:
        """Return the weight at risk by state and time."""
        times = snapped(times, self._known_times)
        first = self.alive.start.min(initial=self.times[0])  # earlier, if there is a landmark
        return number_at_risk(self.alive, self.weights, times, first) * (times >= self.times[0])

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
