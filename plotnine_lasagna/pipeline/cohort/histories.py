"""The history behind a lasagna's cells."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.census import EVERYONE, Census
from ...core.cohort.follow_up import FollowUp, has_repeats, of_visits, share_a_schedule
from ...core.cohort.grid import Grid
from ...core.cohort.history import Form, History
from ...core.cohort.spells import Spells
from ...core.outcome import Outcome
from ...core.time.clock import Clock


def of_cells(
    grid: Grid,
    subjects: Array,
    weights: Array,
    clock: Clock,
    form: Form,
    skipped: Array,
    census: Census = EVERYONE,
) -> History:
    """Return the history of some waves. `skipped` marks the columns that nobody attended."""
    attended = grid.take_columns(np.flatnonzero(~skipped)) if skipped.any() else None
    waves = grid if attended is None else attended
    return History(
        subjects,
        weights,
        grid,
        clock,
        form,
        lambda: of_visits(_records(waves), census.of("cells"), carry=False),
        skipped=tuple(clock.times(grid.columns.times[skipped])),
        attended=attended,
        census=census,
    )


def with_exact_times(history: History, as_lines: Callable[[], FollowUp], forced: bool) -> History:
    """Take follow-up from the records, where cells are bins or are no shared visits.

    `forced` says that the times were made columns by `width=`, whether or not they are shared.
    """

    census = history.census.of("known cells")

    def follow_up() -> FollowUp:
        if history.form is Form.BINNED_WAVES:
            return of_records_or_cells(history.cells, as_lines, census)
        cells = history.follow_up
        known = cells.spells.where(cells.spells.cells < cells.spells.outcome.missing)
        if history.clock.kind == "item" or (has_repeats(known, census) and not forced):
            return cells
        return cells if share_a_schedule([known], True, census) else as_lines()

    return replace(history, find_follow_up=follow_up)


def of_records_or_cells(
    cells: Grid | Spells, of_records: Callable[[], FollowUp], census: Census
) -> FollowUp:
    """Return the records' follow-up, unless it is `fun=` that made the states of the cells."""
    exact = of_records()
    if not cells.outcome.discrete or _has_states_of(exact.spells.outcome, cells.outcome):
        return exact
    assert isinstance(cells, Grid)
    return of_visits(_records(cells), census.of("combined"), carry=False)


def _has_states_of(records: Outcome, cells: Outcome) -> bool:
    if not records.discrete:
        return False
    assert records.levels is not None and cells.levels is not None
    return bool(cells.levels.isin(records.levels).all())


def _records(grid: Grid) -> Spells:
    """Return each cell as a spell of no length at its time."""
    cells = grid.as_cells()
    return Spells(cells.offsets, cells.moments, cells.moments, cells.cells, cells.outcome)
