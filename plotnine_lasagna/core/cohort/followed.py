"""Who an estimate rests on: those at risk, those seen in each state, and the censored."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, occurs, run_starts
from ..census import Census
from ..ledger import Course
from ..outcome import Outcome
from ..time.ties import snapped
from .follow_up import number_at_risk, weight_between
from .spells import Spells


@dataclass(frozen=True, eq=False)
class Followed:
    """The spells of a block's subjects."""

    alive: Spells  # at risk, in the states that can be left
    absorbed: Spells  # the arrivals in the states that cannot be left
    weights: Array  # of their rows
    begins: float  # the first time of the estimate
    census: Census

    @property
    def outcome(self) -> Outcome:
        """The meaning of the states."""
        return self.alive.outcome

    @property
    def living(self) -> Array:
        """Marks for the states in which someone is at risk."""
        return occurs(self.alive.cells, self.outcome.missing)

    @property
    def any_absorbed(self) -> bool:
        """Whether someone reaches a state that cannot be left."""
        return bool(len(self.absorbed.cells))

    @cached_property
    def known_times(self) -> Array:
        """The times at which any of the numbers may change."""
        edges = [self.alive.start, self.alive.end, self.absorbed.start]
        return np.unique(np.append(np.concatenate(edges), self.begins))

    def at_risk(self, times: Array) -> Array:
        """Return the weight at risk by state and time, also before any landmark."""
        first = self.census.least("first", self.alive.start.min(initial=self.begins))
        return number_at_risk(self.alive, self.weights, snapped(times, self.known_times), first)

    def in_state(self, times: Array) -> Array:
        """Return the weight seen in each state by time: still followed, or absorbed by then."""
        times = snapped(times, self.known_times)
        alive = self.alive
        # Follow-up includes its last moment, but a move has happened at its own.
        is_left = alive.goes_on() | _ends_in(alive, self.absorbed)
        ends = np.where(is_left, alive.end, np.nextafter(alive.end, np.inf))
        for_good = replace(self.absorbed, end=np.full(len(self.absorbed.cells), np.inf))
        living = weight_between(replace(alive, end=ends), self.weights, times)
        return living + weight_between(for_good, self.weights, times)

    def censored(self, times: Array) -> Array:
        """Return the weight whose follow-up has ended in each state, by each time."""
        alive = self.alive
        k = self.outcome.missing
        is_last = np.roll(run_starts(alive.rows), -1) & ~np.isin(alive.rows, self.absorbed.rows)
        # A state in which nobody ever spends time ends follow-up as an event, though not declared.
        lasts = self.census.any("lasts", occurs(alive.cells[alive.end > alive.start], k))
        ends = alive.where(is_last & (lasts[alive.cells] | run_starts(alive.rows)))
        times = snapped(times, self.known_times)
        return so_far(ends.end, ends.cells, k, self.weights[ends.rows], times)

    def counted(self) -> FollowedCounts:
        """Return the same numbers in a form that adds up over batches of subjects."""
        return FollowedCounts(
            Course.of(self.at_risk, self.known_times),
            Course.of(self.in_state, self.known_times),
            Course.of(self.censored, self.known_times),
            self.living,
            self.any_absorbed,
        )


class FollowedCounts(NamedTuple):
    """What `Followed` tells, for subjects who are no longer at hand. Marks add up as "or"."""

    at_risk: Course
    in_state: Course
    censored: Course
    living: Array
    any_absorbed: int


class CountedFollowed:
    """Answers as `Followed` does, from the sum of a lazy table's batches."""

    def __init__(self, counts: FollowedCounts, outcome: Outcome) -> None:
        self.outcome = outcome
        self.at_risk = counts.at_risk.at
        self.in_state = counts.in_state.at
        self.censored = counts.censored.at
        self.living = counts.living
        self.any_absorbed = bool(counts.any_absorbed)
        self.known_times = counts.at_risk.times


def so_far(when: Array, states: Array, k: int, weights: Array, times: Array) -> Array:
    """Add up some weights by state, of which there are `k`, for each time from their own on."""
    order = np.argsort(times)
    slots = states.astype(np.int64) * (len(times) + 1) + np.searchsorted(times[order], when)
    sums = np.bincount(slots, weights, k * (len(times) + 1)).reshape(k, -1)
    return sums.cumsum(axis=1, dtype=float)[:, np.argsort(order)]


def _ends_in(alive: Spells, absorbed: Spells) -> Array:
    """Mark the spells that end as their subject is absorbed."""
    since = np.full(len(alive), np.nan)
    since[absorbed.rows] = absorbed.start
    return alive.end == since[alive.rows]
