"""What was observed of a panel's subjects. Results read this, and never what is drawn."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from ..arrays import Array, take
from ..census import EVERYONE, Census
from ..time.clock import DAY, MONTH, Clock
from ..unlocked import unlocked_property
from .bodies import window
from .follow_up import FollowUp, until, with_last_moment
from .grid import Grid
from .spells import Spells


class Form(Enum):
    """How the geom has read the records."""

    WAVES = auto()  # a cell for each record
    BINNED_WAVES = auto()
    PERIODS = auto()  # spells that are cut into whole periods
    BINNED_SPELLS = auto()
    LINES = auto()  # each record holds until it ends


@dataclass(frozen=True, eq=False)
class History:
    """A row for each subject, in order of time. Alignment and limits change it, and no sort does.

    Each kind of result has its reading:

    - `cells` for patterns, and `spells` for durations. These two count the default tail.
    - `states` for who is in which state at a time, and `steps` for moves from step to step.
    - `follow_up` for probabilities and the numbers at risk. It knows no bins and no limits.
    """

    subjects: Array  # positions in the layer's ids
    weights: Array
    cells: Grid | Spells
    clock: Clock
    form: Form
    find_follow_up: Callable[[], FollowUp]  # put off, since most plots do not need it
    unit: str | None = None  # of time, if alignment has changed it
    limits: tuple[float, float] = (-np.inf, np.inf)
    whole: History | None = None  # as it was before those limits
    exits: Array | None = None  # of lines: where each row's default tail begins, or infinite
    ends_on_a_time: bool = False  # `last=` names when follow-up ends, and not a length
    ends_are_seen: bool = False  # ends are moments of observation, and not those of steps
    skipped: tuple[Hashable, ...] = ()  # the times of the waves that nobody attended
    attended: Grid | Spells | None = None  # the cells without those waves, if there are any
    pieces: Spells | None = None  # cells, with the spells of no length that they cannot show
    # Flows show some of the times, and may hold a subject in a state that cannot be left.
    chosen: Grid | None = None
    extended: Grid | Spells | None = None
    absorbing: Array | None = None  # marks the states that `extended` holds on to
    census: Census = EVERYONE  # of the panel

    @unlocked_property
    def follow_up(self) -> FollowUp:
        """The records at their exact times."""
        return self.find_follow_up()

    @property
    def spells(self) -> Grid | Spells:
        """Every state that was held, and for how long."""
        return self.cells if self.pieces is None else self.pieces

    @unlocked_property
    def states(self) -> Grid | Spells:
        """The state of each subject at any time."""
        if self.extended is not None:
            return self.extended
        if self.form is Form.PERIODS:
            return _from_their_times(self.cells)
        if self.form is not Form.LINES or isinstance(self.cells, Grid):
            return self.cells
        if self.follow_up.spells.counted:
            return window(self.follow_up.spells, *self.limits)
        return self.cells if self.exits is None else until(self.cells, self.exits)

    @property
    def steps(self) -> Grid | Spells:
        """The states at the times that the subjects share or, if they share none, the spells."""
        if self.chosen is not None:
            return self.chosen
        if self.attended is not None:
            return self.attended
        return self.states if self.form is Form.LINES else self.cells

    @property
    def skips_visits(self) -> bool:
        """Whether follow-up steps over the skipped waves. Empty bins mean nothing to it."""
        return bool(self.skipped) and self.form is not Form.BINNED_WAVES and self.follow_up.visits

    def skipped_waves(self) -> tuple[Hashable, ...]:
        """Return the waves that a move from step to step passes over."""
        if self.skipped and self.form is Form.LINES and not self.follow_up.spells.counted:
            return ()  # these lines have no steps
        return self.skipped

    def states_to_the_end(self) -> Grid | Spells:
        """Return `states`, which here also hold at an upper limit, or at the end of all `last=`."""
        states = self.states
        if isinstance(states, Grid) or states.counted or self.extended is not None:
            return states
        if self.whole is not None:
            low, high = self.limits
            return window(self.whole.states_to_the_end(), low, np.nextafter(high, np.inf))
        if not self.ends_on_a_time:
            return states
        end_of_all = self.census.most("end of all", states.end.max(initial=-np.inf))
        at_the_end = states.end == end_of_all
        return with_last_moment(states, at_the_end & ~states.goes_on())

    @property
    def unit_of_time(self) -> tuple[str | None, float]:
        """The name and the length of the unit in which tables give lengths of time."""
        if self.clock.kind in ("number", "item"):
            return self.unit, 1.0
        if isinstance(self.cells, Grid) and self.cells.columns.monthly:
            return "months", MONTH
        return "days", DAY

    def rows_of(self, subjects: Array) -> Array:
        """Return the row of each subject, or -1 for one who has no records here."""
        return pd.Index(self.subjects).get_indexer(subjects)

    def take(self, rows: Array) -> History:
        """Return some of the subjects."""
        return replace(
            self.each(lambda body: body.take(rows)),
            subjects=self.subjects[rows],
            weights=self.weights[rows],
            exits=take(self.exits, rows),
            find_follow_up=lambda: self.follow_up.take(rows),
        )

    def within(self, low: float, high: float) -> History:
        """Return what lies between two times."""
        inside = self.each(lambda body: window(body, low, high))
        return replace(inside, limits=(low, high), whole=self)

    def each(self, change: Callable[[Grid | Spells], Grid | Spells]) -> History:
        """Change the cells, in each of the forms in which they are kept."""
        attended = None if self.attended is None else change(self.attended)
        pieces = None if self.pieces is None else change(self.pieces).as_spells()
        return replace(self, cells=change(self.cells), attended=attended, pieces=pieces)


def _from_their_times(cells: Grid | Spells) -> Grid | Spells:
    """Let each period run from its own time on. It is drawn with that time in its middle."""
    if isinstance(cells, Spells):
        return replace(cells, start=cells.moments, end=cells.moments + cells.durations)
    times = cells.columns.times
    ends = np.append(times[1:], times[-1:] + cells.columns.span[-1:])
    return replace(cells, columns=replace(cells.columns, left=times, right=ends, halfway=False))
