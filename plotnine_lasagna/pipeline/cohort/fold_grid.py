"""From a layer's records to a grid for each panel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import cast

import numpy as np
import pandas as pd

from ...core.arrays import Array, index_type, lookup, occurs
from ...core.cohort.fold import Clash, Combiner, check_shared_times, combine, fold
from ...core.cohort.follow_up import FollowUp
from ...core.cohort.grid import Grid
from ...core.cohort.history import Form, History
from ...core.cohort.midnight import with_gaps_across_rows
from ...core.cohort.panel import Block, Panel
from ...core.covariates import Covariates
from ...core.errors import show
from ...core.time.columns import Columns, plan_columns
from ..layer_table import Rows
from ..records import rows_of
from .fold_spells import uncut_spells
from .histories import of_cells, with_exact_times
from .records import Records
from .request import Request


@dataclass
class _Part:
    covariates: Covariates
    subjects: Array
    columns: Columns
    rows: Rows
    row: Array
    column: Array
    attended: Array  # marks the columns in which the panel has a record


def fold_grids(request: Request) -> dict[int, Panel]:
    """Fold each panel. Panels that share an x axis share their columns."""
    records, params = request.records, request.params
    given = request.values  # first, since evaluating it is the peak of memory
    parts = _locate(request)
    if request.fun is None:
        cells, outcome = request.encode(given)
        values = [cells[part.rows] for part in parts.values()]
    else:
        combined = [_combine(part, given, request.fun) for part in parts.values()]
        cells, outcome = request.encode_combined(pd.concat(combined))
        values = np.split(cells, np.cumsum([len(each) for each in combined])[:-1])
    panels, binned = {}, params.get("binwidth") is not None
    as_lines = cache(partial(uncut_spells, request))
    for (number, part), own in zip(parts.items(), values, strict=True):
        source, describe = request.source(part.rows), partial(_describe, records, part, binned)
        n = len(part.subjects)
        grid = fold(part.row, n, part.column, part.columns, own, outcome, source, describe)
        if (midnights := records.midnights(part.subjects)) is not None:
            grid = cast(Grid, with_gaps_across_rows(grid, midnights))
        history = _history(request, number, part, grid, partial(_follow_up_of, as_lines, number))
        block = Block(grid, history.subjects, history.weights)
        group = request.axis_groups[number]
        panels[number] = Panel((block,), history, records.clock, part.covariates, number, group)
    return panels


def _follow_up_of(as_lines: Callable[[], dict[int, Panel]], number: int) -> FollowUp:
    return as_lines()[number].history.follow_up


def _history(
    request: Request, number: int, part: _Part, grid: Grid, as_lines: Callable[[], FollowUp]
) -> History:
    records, params = request.records, request.params
    skipped = ~part.attended
    skipped[skipped] = (grid.cells[:, skipped] == grid.outcome.missing).any(axis=0)
    census = records.census.of("grid", number)
    skipped = np.isin(grid.columns.times, census.union("skipped", grid.columns.times[skipped]))
    form = Form.WAVES if params.get("binwidth") is None else Form.BINNED_WAVES
    weights = records.weights(part.covariates, part.subjects)
    history = of_cells(grid, part.subjects, weights, records.clock, form, skipped, census)
    return with_exact_times(history, as_lines, forced=params.get("width") is not None)


def _locate(request: Request) -> dict[int, _Part]:
    """Find the row and the column of every record."""
    records = request.records
    width, binwidth, boundary = map(request.params.get, ("width", "binwidth", "boundary"))
    views = {number: records.covariates(rows) for number, rows in request.members.items()}
    parts = {}
    for group in dict.fromkeys(request.axis_groups[number] for number in views):
        numbers = [number for number in views if request.axis_groups[number] == group]
        own_times = {}
        for number in numbers:
            seen = occurs(views[number].time, len(records.times))
            own_times[number] = records.census.any(("times", number), seen)
        used = np.any(list(own_times.values()), 0)
        if records.clock.kind == "item" and len(set(request.axis_groups.values())) == 1:
            used[:] = True
        columns, slots = plan_columns(records.times[used], records.clock, width, binwidth, boundary)
        table = np.zeros(len(used), index_type(len(columns)))
        table[used] = slots
        for number in numbers:
            row, subjects = rows_of(views[number].subject, len(records.ids))
            column = views[number].time
            if not np.array_equal(table, np.arange(len(columns))):  # else each time is its column
                column = lookup(table, column)
            if width is None and binwidth is None and records.clock.kind != "item":
                check_shared_times(row, len(subjects), column, columns, records.census.of(number))
            attended = occurs(table[own_times[number]], len(columns))
            parts[number] = _Part(
                views[number], subjects, columns, request.members[number], row, column, attended
            )
    return dict(sorted(parts.items()))


def _combine(part: _Part, values: pd.Series, fun: Combiner) -> pd.Series:
    cell = part.row.astype(np.int64) * len(part.columns) + part.column
    kept, combined = combine(cell, part.covariates.time, values.iloc[part.rows], fun)
    part.rows = kept if isinstance(part.rows, slice) else part.rows[kept]
    part.row, part.column = part.row[kept], part.column[kept]
    return combined


def _describe(records: Records, part: _Part, binned: bool, row: int, column: int) -> Clash:
    time = records.clock.show(part.columns.times[column])
    return Clash(show(records.ids[part.subjects[row]]), time, binned)
