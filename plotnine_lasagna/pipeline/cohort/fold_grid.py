"""From a layer's records to a grid for each panel."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ...core.arrays import Array, index_type, lookup, occurs
from ...core.cohort.fold import Clash, Combiner, check_shared_times, combine, fold
from ...core.cohort.panel import Block, Panel
from ...core.covariates import Covariates
from ...core.errors import show
from ...core.time.columns import Columns, plan_columns
from ..layer_table import Rows
from ..records import rows_of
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
        cells, outcome = request.encode(pd.concat(combined))
        values = np.split(cells, np.cumsum([len(each) for each in combined])[:-1])
    panels, binned = {}, params.get("binwidth") is not None
    for (number, part), own in zip(parts.items(), values, strict=True):
        source, describe = request.source(part.rows), partial(_describe, records, part, binned)
        n = len(part.subjects)
        grid = fold(part.row, n, part.column, part.columns, own, outcome, source, describe)
        block = Block(grid, part.subjects, records.weights(part.covariates, part.subjects))
        panels[number] = Panel(
            (block,), records.clock, part.covariates, number, request.axis_groups[number]
        )
    return panels


def _locate(request: Request) -> dict[int, _Part]:
    """Find the row and the column of every record."""
    records = request.records
    width, binwidth, boundary = map(request.params.get, ("width", "binwidth", "boundary"))
    views = {number: records.covariates(rows) for number, rows in request.members.items()}
    parts = {}
    for group in dict.fromkeys(request.axis_groups[number] for number in views):
        numbers = [number for number in views if request.axis_groups[number] == group]
        used = np.any([occurs(views[number].time, len(records.times)) for number in numbers], 0)
        if records.clock.kind == "item" and len(set(request.axis_groups.values())) == 1:
            used[:] = True
        columns, slots = plan_columns(records.times[used], records.clock, width, binwidth, boundary)
        table = np.zeros(len(used), index_type(len(columns)))
        table[used] = slots
        for number in numbers:
            row, subjects = rows_of(views[number].subject, len(records.ids))
            column = lookup(table, views[number].time)
            if width is None and binwidth is None and records.clock.kind != "item":
                check_shared_times(row, len(subjects), column, columns)
            parts[number] = _Part(
                views[number], subjects, columns, request.members[number], row, column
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
