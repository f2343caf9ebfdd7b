"""From a layer's records to a grid for each panel."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...core.arrays import Array, index_type, lookup, occurs
from ...core.cohort.fold import Clash, check_shared_times, combine, fold
from ...core.cohort.panel import Block, Panel
from ...core.covariates import Covariates
from ...core.errors import count, show
from ...core.outcome import Outcome, encode_outcome
from ...core.time.columns import Columns, plan_columns
from ..layer_table import Rows
from ..messages import caution
from ..records import Records, rows_of


@dataclass(frozen=True)
class Request:
    """What a layer wants folded."""

    records: Records
    members: Mapping[int, Rows]  # each panel's records
    axis_groups: Mapping[int, int]
    values: pd.Series  # the outcome
    discrete: bool  # its scale takes states
    traced: bool  # cells must know their records

    def encode(self, values: pd.Series) -> tuple[Array, Outcome]:
        """Encode the outcome, and say so if it has values that no colour can show."""
        cells, outcome = encode_outcome(values, self.discrete)
        if outcome.levels is None:
            infinite = (cells == outcome.missing).sum() - values.isna().sum()
            report_infinite(self.records.name, int(infinite))
        return cells, outcome

    def source(self, rows: Rows) -> Array | None:
        """Return the numbers of some records, if cells must know them."""
        if not self.traced:
            return None
        return np.arange(len(self.values), dtype=index_type(len(self.values)))[rows]


def takes_states(scale: Any) -> bool:
    """Tell whether a colour scale makes states of numbers."""
    return isinstance(scale, scale_discrete) and not getattr(scale, "takes_numbers", False)


def report_infinite(name: str, n: int) -> None:
    """Say how many values no colour can show, if any."""
    if n > 0:
        caution(
            name,
            f"drew {count(n, 'infinite value')} as missing. Clip or replace them to give them a "
            "colour.",
        )


@dataclass
class _Part:
    covariates: Covariates
    subjects: Array
    columns: Columns
    rows: Rows
    row: Array
    column: Array


def fold_grids(request: Request, params: Mapping[str, Any]) -> dict[int, Panel]:
    """Fold each panel. Panels that share an x axis share their columns."""
    records = request.records
    parts = _locate(request, *map(params.get, ("width", "binwidth", "boundary")))
    if params.get("fun") is None:
        cells, outcome = request.encode(request.values)
        values = [cells[part.rows] for part in parts.values()]
    else:
        combined = [_combine(part, request.values, params["fun"]) for part in parts.values()]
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


def _locate(request: Request, width: Any, binwidth: Any, boundary: Any) -> dict[int, _Part]:
    records = request.records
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


def _combine(part: _Part, values: pd.Series, fun: Any) -> pd.Series:
    cell = part.row.astype(np.int64) * len(part.columns) + part.column
    kept, combined = combine(cell, part.covariates.time, values.iloc[part.rows], fun)
    part.rows = kept if isinstance(part.rows, slice) else part.rows[kept]
    part.row, part.column = part.row[kept], part.column[kept]
    return combined


def _describe(records: Records, part: _Part, binned: bool, row: int, column: int) -> Clash:
    time = records.clock.show(part.columns.times[column])
    return Clash(show(records.ids[part.subjects[row]]), time, binned)
