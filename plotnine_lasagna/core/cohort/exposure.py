"""The spells that an estimate of probabilities rests on."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..errors import InputError, count, show
from ..outcome import Outcome
from ..time.ties import snapped
from ..types import StateLike, Time
from .estimate import Confidence
from .follow_up import AtRisk
from .followed import Followed
from .panel import Block, Panel
from .spells import Spells


class Options(NamedTuple):
    """What is to be estimated."""

    absorbing: StateLike = None
    start: Time | None = None  # the landmark
    confidence: Confidence = Confidence()


class Exposure(NamedTuple):
    """The time at risk of a block's subjects, from any landmark on."""

    risk: AtRisk
    weights: Array  # of its rows
    final: Array  # marks the states that cannot be left
    earliest: float  # the first time observed, even before the landmark; infinite if there is none
    landmark: float

    @property
    def begins(self) -> float:
        """The first time of the estimate."""
        return max(self.landmark, self.risk.spells.start.min(initial=np.inf))

    def followed(self, panel: Panel, block: Block) -> Followed:
        """Return the spells as those of the living and of the absorbed."""
        spells = self.risk.spells
        is_absorbed = self.final[spells.cells]
        census = panel.census.of("estimate", panel.key_of(block))
        alive = spells.where(~is_absorbed)
        return Followed(alive, spells.where(is_absorbed), self.weights, self.begins, census)

    def gaps_that_hide_a_move(self) -> Array:
        """Return the length of each gap after which a subject is in another state."""
        spells = self.risk.spells
        changes = run_starts(spells.cells) & ~run_starts(spells.rows)
        gaps = self.risk.gaps[np.roll(changes, -1)]
        return gaps[gaps > 0]


def exposure_of(panel: Panel, block: Block, options: Options) -> Exposure:
    """Find the spells of those who have a weight, up to their arrival in an absorbing state."""
    follow_up = panel.history.follow_up
    final = absorbing_states(follow_up.spells.outcome, options.absorbing)
    rows, weights = panel.described(block)
    risk = follow_up.take(rows).at_risk()
    risk = risk.where(weights[risk.spells.rows] > 0)
    subjects = panel.history.subjects[rows]
    risk = risk.where(~after_absorption(risk.spells, final, panel, subjects))
    spells = risk.spells
    landmark = _landmark(panel, spells, options.start)
    # Spells that were over before the landmark go, and so do those who were absorbed by then.
    kept = np.where(final[spells.cells], spells.start, spells.end) >= landmark
    return Exposure(risk.where(kept), weights, final, spells.start.min(initial=np.inf), landmark)


def require_exposure(panel: Panel, earliest: float, landmark: float, any_alive: bool) -> None:
    """Refuse a block without states, or with nobody at risk after its landmark."""
    if np.isinf(earliest):
        raise InputError("a panel or block has no state to estimate from. Leave it out.")
    if landmark > earliest and not any_alive:
        raise InputError(
            f"nobody in a panel or block is under observation from {panel.clock.show(landmark)} "
            "on. Give an earlier start=."
        )


def absorbing_states(outcome: Outcome, absorbing: StateLike) -> Array:
    """Mark the states that cannot be left."""
    if absorbing is None:
        return np.zeros(outcome.missing, bool)
    return outcome.matches(np.arange(outcome.missing), absorbing, "absorbing=")


def after_absorption(spells: Spells, final: Array, panel: Panel, subjects: Array) -> Array:
    """Mark the spells that follow an absorbing one, and refuse one that leaves its state."""
    after = np.roll(final[spells.cells], 1) & ~run_starts(spells.rows)
    if (leaves := after & run_starts(spells.cells)).any():
        i = int(leaves.argmax())
        names = spells.outcome.values(spells.cells[[i - 1, i]])
        subject = panel.covariates.ids[subjects[spells.rows[i]]]
        raise InputError(
            f"subject {show(subject)} leaves the absorbing state {show(names[0])} for "
            f"{show(names[1])} at {panel.clock.show(spells.moments[i])} "
            f"({count(int(leaves.sum()), 'such move')}). Correct the record, or change absorbing=."
        )
    return after


def _landmark(panel: Panel, spells: Spells, start: Time | None) -> float:
    """Read the time at which the estimate is to start."""
    if start is None:
        return -np.inf
    time = panel.history.clock.chosen([start], "start=")
    if np.isnan(time).any():
        raise InputError(f"start={show(start)} is not on the x axis. Choose a time of the data.")
    return float(snapped(time, np.union1d(spells.start, spells.end))[0])
