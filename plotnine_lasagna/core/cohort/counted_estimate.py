"""The estimate of a lazy table's probabilities, from counts that add up over its batches."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..ledger import Ledger
from .aalen_johansen import aalen_johansen
from .estimate import Estimate
from .exposure import Options, exposure_of, require_exposure
from .followed import CountedFollowed, FollowedCounts
from .jackknife import Jackknife
from .panel import Block, BlockKey, Panel, Register
from .risk_sets import RiskCounts, RiskSets


@dataclass(frozen=True)
class Extremes:
    """The lowest and the highest of some numbers."""

    low: float
    high: float

    @classmethod
    def of(cls, numbers: Array) -> Extremes:
        """Find them. Without any number they are infinite."""
        return cls(numbers.min(initial=np.inf), numbers.max(initial=-np.inf))

    def __add__(self, other: Extremes) -> Extremes:
        return Extremes(min(self.low, other.low), max(self.high, other.high))


class Counts(NamedTuple):
    """All that is needed of a block's subjects, but for the errors."""

    risk: RiskCounts
    followed: FollowedCounts | None
    living: Ledger  # the number of spells at risk that start, and that end
    earliest: Extremes
    landmark: Extremes
    subjects: int  # on whom the estimate rests
    weight: float
    lost_moves: int
    lost_gaps: Extremes

    @property
    def is_late(self) -> bool:
        """Whether a landmark has left out some of the time observed."""
        return self.landmark.low > self.earliest.low

    @property
    def begins(self) -> float:
        """The first time of the estimate."""
        return max(self.landmark.low, self.risk.changes.times[0])

    def first_time_with_nobody(self) -> list[tuple[float, float]]:
        """Return the first stretch in which nobody is at risk although someone is later, if any."""
        starts, ends = self.living.amounts
        empty = np.flatnonzero(np.cumsum(starts - ends)[:-1] == 0)[:1]
        return [(float(self.living.times[i]), float(self.living.times[i + 1])) for i in empty]


def counted_estimate(panel: Panel, block: Block, options: Options) -> tuple[Block, Counts]:
    """Return a block with its estimate, and the counts behind that."""
    assert block.tally is not None
    what = Options(options.absorbing, options.start)  # another level needs no new counts
    counts = panel.add_up(block, _count, what)
    assert counts.followed is not None
    any_alive = bool(counts.followed.living.any())
    require_exposure(panel, counts.earliest.low, counts.landmark.low, any_alive)
    sets = RiskSets.of_counts(counts.risk, counts.is_late)
    ends = counts.living.times if len(counts.living.times) else counts.risk.changes.times
    estimate = Estimate(
        np.append(counts.begins, sets.times),
        aalen_johansen(sets),
        ends[-1],
        CountedFollowed(counts.followed, panel.history.follow_up.spells.outcome),
        sets,
        _Variances(block.tally.register, panel.key_of(block), what),
        options.confidence,
        counts.is_late,
    )
    tally = block.tally
    if counts.is_late:  # its n is of those on whom the estimate rests
        tally = tally._replace(subjects=counts.subjects, weight=counts.weight)
    return replace(block, estimate=estimate, tally=tally), counts


def _count(panel: Panel, block: Block, options: Options) -> Counts:
    exposure = exposure_of(panel, block, options)
    spells = exposure.risk.spells
    followed = exposure.followed(panel, block)
    alive = followed.alive
    is_end = np.repeat([0, 1], len(alive.cells))
    rows = np.unique(spells.rows)
    gaps = exposure.gaps_that_hide_a_move()
    return Counts(
        RiskCounts.of(spells, exposure.weights),
        followed.counted(),
        Ledger.of(np.append(alive.start, alive.end), is_end, 2),
        Extremes.of(np.array([exposure.earliest])),
        Extremes.of(np.array([exposure.landmark])),
        len(rows),
        exposure.weights[rows].sum(),
        len(gaps),
        Extremes.of(gaps),
    )


class _Variances(NamedTuple):
    """Goes through the batches again, since each subject's influence needs the whole estimate."""

    register: Register
    block: BlockKey
    options: Options

    def of_probabilities(self, steps: Array) -> Array:
        """Return the variances by step and state, after some rising numbers of steps."""
        return self._add_up(None)[steps]

    def of_areas(self, until: float) -> Array:
        """Return the variance of the area under each state's curve, up to a time."""
        return self._add_up(until)

    def _add_up(self, until: float | None) -> Array:
        counts = self.register.add_up(_count, self.options)
        needed = {key: each._replace(followed=None) for key, each in counts.items()}
        return np.asarray(self.register.add_up(_variances, self.options, needed, until)[self.block])


def _variances(
    panel: Panel,
    block: Block,
    options: Options,
    everyone: Mapping[BlockKey, Counts],
    until: float | None,
) -> Array | float:
    """Return what a batch adds to the variances at every step, or to those of the areas."""
    counts = everyone[panel.key_of(block)]
    exposure = exposure_of(panel, block, options)
    spells = exposure.risk.spells
    if not len(spells.cells) or (until is not None and until <= counts.begins):
        return 0.0
    sets = RiskSets.of_batch(spells, exposure.weights, counts.risk, counts.is_late)
    assert sets.everyone is not None
    jackknife = Jackknife(sets, aalen_johansen(sets.everyone), counts.begins)
    if until is None:
        return jackknife.of_probabilities(np.arange(len(sets.times) + 1))
    return jackknife.of_areas(until)
