"""The Aalen-Johansen estimate: the probability of each state, when follow-up is censored."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..errors import InputError, count, show
from ..outcome import Outcome
from ..time.columns import Columns
from ..time.ties import snapped
from ..types import StateLike, Time
from .estimate import Confidence, Estimate
from .follow_up import AtRisk
from .grid import Grid
from .history import Form
from .kinds import Kind
from .panel import Block, Panel
from .risk_sets import RiskSets
from .spells import Spells
from .stacks import Stacks


@dataclass
class Doubts:
    """What the estimates could not see, for the user to be told."""

    lost_gaps: list[Array] = field(default_factory=list)  # the gap that hides each lost move
    unobserved: list[tuple[float, float]] = field(default_factory=list)  # with nobody at risk


class Options(NamedTuple):
    """What is to be estimated."""

    absorbing: StateLike = None
    start: Time | None = None  # the landmark
    confidence: Confidence = Confidence()


def estimate(panel: Panel, options: Options, doubts: Doubts) -> Panel:
    """Replace each block's rows by the probabilities of its states, and note any `doubts`."""
    panel = panel.without_absent()
    blocks = tuple(estimate_block(panel, block, options, doubts) for block in panel.blocks)
    return replace(panel, blocks=blocks, shares=True)


def require_someone_at_risk(panels: Sequence[Panel]) -> None:
    """Refuse estimates from records that are all absorbing, which would be 1 whatever happened."""
    estimates = (block.estimate for panel in panels for block in panel.blocks)
    if not any(own is not None and len(own.alive.cells) for own in estimates):
        raise InputError(
            "every subject starts in an absorbing state, so nobody is ever at risk. Give each a "
            'first record in the state that they start in, as from_milestones(start="well") does.'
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


def estimate_block(panel: Panel, block: Block, options: Options, doubts: Doubts) -> Block:
    """Return one block as the probabilities of its states."""
    final = absorbing_states(panel.history.follow_up.spells.outcome, options.absorbing)
    rows, weights = panel.described(block)
    follow_up = panel.history.follow_up
    risk = follow_up.take(rows).at_risk()
    risk = risk.where(weights[risk.spells.rows] > 0)
    subjects = panel.history.subjects[rows]
    risk = risk.where(~after_absorption(risk.spells, final, panel, subjects))
    if not len(risk.spells.cells):
        raise InputError("a panel or block has no state to estimate from. Leave it out.")
    begins = risk.spells.start.min()
    landmark = _landmark(panel, risk.spells, options.start)
    is_late = landmark > begins
    if is_late:
        risk = _from_the_landmark(risk, final, landmark, panel)
        begins = max(landmark, risk.spells.start.min())
        if block.members is None:  # its n is of those on whom the estimate rests
            block = block.take(np.unique(risk.spells.rows))
    spells = risk.spells
    sets = RiskSets.of(spells, weights, is_late)
    alive = spells.where(~final[spells.cells])
    found = Estimate(
        np.append(begins, sets.times),
        _aalen_johansen(sets),
        (alive if len(alive.cells) else spells).end.max(),
        alive,
        weights,
        spells.where(final[spells.cells]),
        sets,
        options.confidence,
        is_late,
    )
    doubts.lost_gaps.append(_gaps_that_hide_a_move(risk))
    doubts.unobserved += _first_time_with_nobody(alive)
    stacks = _stacked(found, _columns(panel, found), spells)
    return replace(
        block, body=stacks, kind=Kind.PROBABILITIES, row_heights=np.ones(1), estimate=found
    )


def _landmark(panel: Panel, spells: Spells, start: Time | None) -> float:
    """Read the time at which the estimate is to start."""
    if start is None:
        return -np.inf
    time = panel.history.clock.chosen([start], "start=")
    if np.isnan(time).any():
        raise InputError(f"start={show(start)} is not on the x axis. Choose a time of the data.")
    return float(snapped(time, np.union1d(spells.start, spells.end))[0])


def _from_the_landmark(risk: AtRisk, final: Array, landmark: float, panel: Panel) -> AtRisk:
    """Leave out the spells that were over before a time, and those who were absorbed by then."""
    spells = risk.spells
    is_absorbed = final[spells.cells]
    kept = np.where(is_absorbed, spells.start, spells.end) >= landmark
    if not (kept & ~is_absorbed).any():
        raise InputError(
            f"nobody in a panel or block is under observation from {panel.clock.show(landmark)} "
            "on. Give an earlier start=."
        )
    return risk.where(kept)


def _gaps_that_hide_a_move(risk: AtRisk) -> Array:
    """Return the length of each gap after which a subject is in another state."""
    spells = risk.spells
    changes = run_starts(spells.cells) & ~run_starts(spells.rows)
    gaps = risk.gaps[np.roll(changes, -1)]
    return gaps[gaps > 0]


def _first_time_with_nobody(spells: Spells) -> list[tuple[float, float]]:
    """Return the first stretch in which nobody is at risk although someone is later, if any."""
    starts = np.sort(spells.start)
    ends = np.sort(spells.end)
    empty = np.flatnonzero(starts[1:] > ends[:-1])[:1]
    return [(float(ends[i]), float(starts[i + 1])) for i in empty]


def _columns(panel: Panel, found: Estimate) -> Columns:
    """Return the cells of a shared schedule, or else a column from each move to the next."""
    history = panel.history
    unbinned = history.form in (Form.WAVES, Form.LINES)
    if unbinned and history.follow_up.visits and isinstance(history.cells, Grid):
        return history.cells.columns
    edges = np.append(found.times, found.last)
    # An item's column is centred on its label.
    shift = 0.5 if panel.clock.kind == "item" else 0.0
    left = edges[:-1] - shift
    right = edges[1:] - shift
    right[-1] += 2 * shift
    return Columns(found.times, left, right, right - left, regular=False)


def _stacked(found: Estimate, columns: Columns, spells: Spells) -> Stacks:
    """Stack the probabilities. A column outside the observed time is blank."""
    heights = found.probabilities if columns.times is found.times else found.at(columns.times)
    heights = np.vstack([~heights.any(axis=0), heights])
    outcome = spells.outcome
    states = np.append(outcome.blank, np.arange(outcome.missing)).astype(spells.cells.dtype)
    cells = np.where(heights > 0, states[:, None], states[0])
    return Stacks(cells, heights, columns, outcome)


def _aalen_johansen(sets: RiskSets) -> Array:
    """Return each state's probability at first, and after each time of a move."""
    moves = np.flatnonzero(sets.target >= 0)
    when = sets.stop[moves] - 1
    source, target = sets.state[moves], sets.target[moves]
    found = _product(sets.initial, len(sets.times), when, source, target, sets.hazards(moves))
    return np.where(found > 1e-13, found, 0)


def _product(
    initial: Array, n: int, when: Array, source: Array, target: Array, hazards: Array
) -> Array:
    """Pass the probabilities through n times. Stretches of times advance side by side."""
    k, length = len(initial), isqrt(n) + 1
    stretch, step = np.divmod(when, length)
    order = np.argsort(step.astype(np.int16 if length < 2**15 else np.int32), kind="stable")
    cuts = np.searchsorted(step[order], np.arange(1, length))
    base = stretch[order] * k
    steps = list(
        zip(
            *(
                np.split(v, cuts)
                for v in (base + source[order], base + target[order], hazards[order])
            ),
            strict=True,
        )
    )

    def advance(held: Array, left: Array, entered: Array, hazard: Array) -> None:
        moved = held[left] * hazard.reshape(-1, *[1] * (held.ndim - 1))
        np.subtract.at(held, left, moved)
        np.add.at(held, entered, moved)

    stretches = n // length + 1
    through = np.tile(np.eye(k), (stretches, 1))  # where each state ends up, over each stretch
    for moves in steps:
        advance(through, *moves)
    held = np.tile(initial, (stretches, 1))
    for i, matrix in enumerate(through.reshape(stretches, k, k)[:-1]):
        held[i + 1] = matrix @ held[i]
    found = np.empty((length, stretches, k))
    for i, moves in enumerate(steps):
        found[i] = held
        advance(held.reshape(-1), *moves)
    return found.transpose(2, 1, 0).reshape(k, -1)[:, : n + 1]
