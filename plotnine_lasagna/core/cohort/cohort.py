"""One outcome of a cohort, sorted and placed: what tables, summaries and pictures read."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Array
from ..outcome import Outcome
from ..time.clock import Clock
from ..time.parse import UnclearDate, read_dates
from ..types import Time
from .panel import Panel
from .placement import Placed, follow, place, place_as_listed, place_by_value, place_on_calendar

RowOrder = Literal["sorted", "listed", "calendar"]


@dataclass(frozen=True, eq=False)
class Cohort:
    """Panels by their numbers. `by_outcome` gives each outcome by itself."""

    folded: Mapping[int, Panel]  # before any stat
    panels: Mapping[int, Panel]
    placed: Mapping[int, list[Placed]] = field(default_factory=dict)

    @property
    def first(self) -> Panel:
        """A panel, for what all panels have in common."""
        return next(iter(self.panels.values()))

    @property
    def ids(self) -> pd.Index:
        """The ids of the subjects, which blocks refer to by position."""
        return self.first.covariates.ids

    @cached_property
    def dates(self) -> pd.DatetimeIndex | None:
        """The ids as dates, if they are such, or are text that can only be read as such."""
        if self.ids.inferred_type != "string":
            return self.ids if isinstance(self.ids, pd.DatetimeIndex) else None
        with suppress(UnclearDate):
            found = read_dates(self.ids)
            if found and not found.short_years and found.values.is_unique:
                return found.values
        return None

    @property
    def clock(self) -> Clock:
        """The type of time on the x axis, after the stats."""
        return self.first.clock

    @property
    def outcome(self) -> Outcome:
        """The meaning of the cells."""
        return self.first.blocks[0].body.outcome

    @property
    def subject_rows(self) -> bool:
        """Whether each row is one subject."""
        return self.first.blocks[0].subject_rows

    @property
    def left_out(self) -> Array:
        """The subjects that a stat has dropped, and has said so."""
        return np.setdiff1d(_subjects(self.folded), _subjects(self.panels))

    @property
    def absent(self) -> pd.Index:
        """The ids that have no records."""
        return self.ids.delete(_subjects(self.folded))

    @property
    def without_a_row(self) -> pd.Index:
        """The ids of the subjects that the stats kept, but that were not placed."""
        own = _subjects(self.panels)
        kept = [placed.block.subjects for _, _, placed in self.blocks()]
        return self.ids[np.setdiff1d(own, np.concatenate([own[:0], *kept]))]

    def by_outcome(self) -> list[Cohort]:
        """Return a cohort for each outcome. Without `facet_outcomes` that is a list of one."""
        numbers: dict[str | None, list[int]] = {}
        for number, panel in self.panels.items():
            numbers.setdefault(panel.outcome_name, []).append(number)
        return [self.only(own) for own in numbers.values()] if len(numbers) > 1 else [self]

    def only(self, numbers: Container[int]) -> Cohort:
        """Return some of the panels."""
        return Cohort(
            {number: panel for number, panel in self.folded.items() if number in numbers},
            {number: panel for number, panel in self.panels.items() if number in numbers},
            {number: blocks for number, blocks in self.placed.items() if number in numbers},
        )

    def blocks(self) -> Iterator[tuple[int, Panel, Placed]]:
        """Go through the blocks in the order of panels, from top to bottom."""
        for number, blocks in self.placed.items():
            for placed in blocks:
                yield number, self.panels[number], placed

    def pool(self, time: Time | None) -> Array:
        """Return the numbers at one time before any stat, or all that the panels hold."""
        if time is None:
            cells = [block.body.cells.ravel() for p in self.panels.values() for block in p.blocks]
            return self.outcome.numbers(np.concatenate(cells), "bins=")
        at = next(iter(self.folded.values())).clock.numbers([time], "baseline")
        cells = [panel.blocks[0].in_rows()[1].at(at).ravel() for panel in self.folded.values()]
        return self.outcome.numbers(np.concatenate(cells), "baseline=")

    def stacked(
        self, y_groups: Mapping[int, int], rows: RowOrder = "sorted", measured: bool = False
    ) -> Cohort:
        """Place the rows in their own order. Panels in one of `y_groups` share a y axis.

        Unless `rows` are sorted, those that are listed, are dates or are `measured` quantities
        take that order instead.
        """
        placed: dict[int, list[Placed]] = {}
        dates = self.dates if rows == "calendar" and self.subject_rows else None
        for group in dict.fromkeys(y_groups[number] for number in self.panels):
            numbers = [number for number in self.panels if y_groups[number] == group]
            panels = [self.panels[n] for n in numbers]
            if rows == "listed" and self.subject_rows:
                done = place_as_listed(panels)
            elif rows == "calendar" and measured and self.subject_rows:
                done = place_by_value(panels)
            else:
                done = place(panels) if dates is None else place_on_calendar(panels, dates)
            placed.update(zip(numbers, done, strict=True))
        # Side panels read the rows of a panel in the order in which they are drawn.
        moved = {
            n: replace(p, blocks=tuple(o.block for o in placed[n])) for n, p in self.panels.items()
        }
        return replace(self, panels=moved, placed=dict(sorted(placed.items())))

    def following(self, leader: Cohort) -> Cohort:
        """Place the rows where another cohort has the same subjects."""
        found = {n: follow(p, leader.placed.get(n, []), leader.ids) for n, p in self.panels.items()}
        return replace(self, placed={number: blocks for number, blocks in found.items() if blocks})


@contextmanager
def releasing(*cohorts: Cohort) -> Iterator[None]:
    """Give up the batches of any lazy table once the work inside is done."""
    try:
        yield
    finally:
        for cohort in cohorts:
            if (tally := cohort.first.blocks[0].tally) is not None:
                tally.register.release()


def _subjects(panels: Mapping[int, Panel]) -> Array:
    return np.concatenate([panel.subjects for panel in panels.values()])
