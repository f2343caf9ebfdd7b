"""The Aalen-Johansen estimate: the probability of each state, when follow-up is censored."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import index_type
from ..errors import InputError
from ..time.columns import Columns
from .aalen_johansen import aalen_johansen
from .counted_estimate import counted_estimate
from .estimate import Estimate
from .exposure import Options, exposure_of, require_exposure
from .grid import Grid
from .history import Form
from .jackknife import Jackknife
from .kinds import Kind
from .panel import Block, Panel
from .risk_sets import RiskSets
from .spells import Spells
from .stacks import Stacks


@dataclass
class Doubts:
    """What the estimates could not see, for the user to be told."""

    lost_moves: int = 0
    longest_gap: float = 0.0  # of those that hide a move
    unobserved: list[tuple[float, float]] = field(default_factory=list)  # with nobody at risk

    def note_lost(self, moves: int, longest_gap: float) -> None:
        """Note the moves that gaps hide in one block."""
        self.lost_moves += moves
        self.longest_gap = max(self.longest_gap, longest_gap)


def estimate(panel: Panel, options: Options, doubts: Doubts) -> Panel:
    """Replace each block's rows by the probabilities of its states, and note any `doubts`."""
    panel = panel.without_absent()
    blocks = tuple(estimate_block(panel, block, options, doubts) for block in panel.blocks)
    return replace(panel, blocks=blocks, shares=True)


def require_someone_at_risk(panels: Sequence[Panel]) -> None:
    """Refuse estimates from records that are all absorbing, which would be 1 whatever happened."""
    estimates = (block.estimate for panel in panels for block in panel.blocks)
    if not any(own is not None and own.followed.living.any() for own in estimates):
        raise InputError(
            "every subject starts in an absorbing state, so nobody is ever at risk. Give each a "
            'first record in the state that they start in, as from_milestones(start="well") does.'
        )


def estimate_block(panel: Panel, block: Block, options: Options, doubts: Doubts) -> Block:
    """Return one block as the probabilities of its states."""
    if block.tally is None:
        block = _with_estimate(panel, block, options, doubts)
    else:
        block, counts = counted_estimate(panel, block, options)
        doubts.note_lost(counts.lost_moves, counts.lost_gaps.high)
        doubts.unobserved += counts.first_time_with_nobody()
    assert block.estimate is not None
    stacks = _stacked(block.estimate, _columns(panel, block.estimate))
    return replace(block, body=stacks, kind=Kind.PROBABILITIES, row_heights=np.ones(1))


def _with_estimate(panel: Panel, block: Block, options: Options, doubts: Doubts) -> Block:
    exposure = exposure_of(panel, block, options)
    spells = exposure.risk.spells
    followed = exposure.followed(panel, block)
    alive = followed.alive
    require_exposure(panel, exposure.earliest, exposure.landmark, len(alive.cells) > 0)
    is_late = exposure.landmark > exposure.earliest
    if is_late and block.members is None:  # its n is of those on whom the estimate rests
        block = block.take(np.unique(spells.rows))
    sets = RiskSets.of(spells, exposure.weights, is_late)
    probabilities = aalen_johansen(sets)
    found = Estimate(
        np.append(exposure.begins, sets.times),
        probabilities,
        (alive if len(alive.cells) else spells).end.max(),
        followed,
        sets,
        Jackknife(sets, probabilities, exposure.begins),
        options.confidence,
        is_late,
    )
    gaps = exposure.gaps_that_hide_a_move()
    doubts.note_lost(len(gaps), gaps.max(initial=0))
    doubts.unobserved += _first_time_with_nobody(alive)
    return replace(block, estimate=found)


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


def _stacked(found: Estimate, columns: Columns) -> Stacks:
    """Stack the probabilities. A column outside the observed time is blank."""
    heights = found.probabilities if columns.times is found.times else found.at(columns.times)
    heights = np.vstack([~heights.any(axis=0), heights])
    outcome = found.followed.outcome
    states = np.append(outcome.blank, np.arange(outcome.missing)).astype(index_type(outcome.blank))
    cells = np.where(heights > 0, states[:, None], states[0])
    return Stacks(cells, heights, columns, outcome)
