"""Fold long records into a grid of subjects by times."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array, chunks, index_type, run_starts
from ..census import Census
from ..errors import InputError, count
from ..ledger import Ledger
from ..outcome import Outcome
from ..time.columns import Columns
from .grid import Grid, check_size

FUNCTIONS = ("mean", "median", "min", "max", "sum", "count", "first", "last", "mode")
Combiner = str | Callable[[pd.Series], Hashable]  # one of those, or a function

_COARSEN = "Coarsen time with binwidth=, or draw each subject's own times with geom_hline_states."


class OwnTimes(InputError):
    """Times that differ too much from subject to subject to be columns."""


class Clash(NamedTuple):
    """The cell that a message is about."""

    subject: str
    time: str
    binned: bool


def clash_remedy(binned: bool, states: bool) -> str:
    """Say what to do about different values in one cell."""
    fun = f'fun="{"mode" if states else "mean"}"'
    if binned:
        return f"Say how to combine them, as with {fun}, or give a smaller binwidth=."
    return f"Remove the duplicates, or combine them with {fun}."


def check_shared_times(row: Array, n: int, column: Array, columns: Columns, census: Census) -> None:
    """Refuse times that differ from subject to subject: the plot would be all gaps."""
    if census.has_everyone and (n < 2 or len(row) > 0.6 * n * len(columns)):
        return
    first = np.full(n, len(columns) - 1, column.dtype)
    np.minimum.at(first, row, column)
    last = np.full(n, -1, column.dtype)
    np.maximum.at(last, row, column)
    counts = [np.bincount(each, minlength=len(columns)) for each in (column, first, last)]
    stays = census.total("stays", Ledger(columns.times, np.array(counts)))
    if census.is_settled:
        records, entries, exits = stays.at(columns.times)
        check_stays(records, entries, exits, columns)


def check_stays(records: Array, entries: Array, exits: Array, columns: Columns) -> None:
    """Do the same, given how many records each column has, and how many first and last ones."""
    n = int(entries.sum())
    total = int(records.sum())
    used = records > 0
    if n < 2 or total > 0.6 * n * len(columns):
        return
    visit = np.cumsum(used)
    filled = total / (visit @ (exits - entries) + n)
    private = np.mean(records[used] == 1)
    uneven = not columns.regular
    if (filled < 0.1 and used.sum() > 50) or (uneven and private > 0.75 and filled < 0.7):
        raise OwnTimes(
            f"times differ from subject to subject ({count(total, 'record')} of "
            f"{count(n, 'subject')} at {count(int(used.sum()), 'distinct time')}), so "
            f"{1 - filled:.0%} of the cells would be missing. {_COARSEN} To draw it as it "
            "is, give width=."
        )


def fold(
    row: Array,
    n: int,
    column: Array,
    columns: Columns,
    values: Array,
    outcome: Outcome,
    source: Array | None,
    describe: Callable[[int, int], Clash],
) -> Grid:
    """Put each record in its cell, and mark the gaps inside each row as missing."""
    check_size(n, len(columns), _COARSEN)
    cells = np.full((n, len(columns)), outcome.blank, values.dtype)
    _scatter(cells, row, column, values)
    filled = cells != outcome.blank
    n_filled = np.count_nonzero(filled)
    if n_filled < len(values):
        real = values != outcome.missing  # a value wins over a record without one
        _scatter(cells, row[real], column[real], values[real])
        clash = real & (cells[row, column] != values)
        if clash.any():
            _refuse_conflict(row, column, values, real, clash, outcome, describe)
    if n_filled < cells.size:
        inside = np.logical_or.accumulate(filled, axis=1)
        inside &= np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
        cells[inside & ~filled] = outcome.missing
    origin = None
    if source is not None:
        origin = np.full(cells.shape, -1, index_type(int(source.max())))
        _scatter(origin, row, column, source)
    return Grid(cells, columns, outcome, origin)


def combine(cell: Array, time: Array, values: pd.Series, fun: Combiner) -> tuple[Array, pd.Series]:
    """Reduce the values of each cell to one. Return a record of each cell, and that."""
    order = np.lexsort([time, cell])
    heads = run_starts(cell[order])
    ordered = values.iloc[order].reset_index(drop=True)
    ordered.index = pd.Index(np.cumsum(heads) - 1)
    seen = ordered.dropna()
    try:
        result = _mode(seen) if fun == "mode" else _aggregate(seen, fun)
    except Exception as error:
        name = repr(fun) if isinstance(fun, str) else getattr(fun, "__name__", "")
        raise InputError(
            f"fun={name} cannot combine values of type {values.dtype} ({error}). For "
            'states use "mode", "first" or "last".'
        ) from error
    if result.dtype == bool:
        result = result.astype("boolean")
    fill = {"fill_value": 0} if fun == "count" else {}
    return order[heads], result.reindex(np.arange(heads.sum()), **fill)


def _aggregate(values: pd.Series, fun: Combiner) -> pd.Series:
    if fun in ("mean", "median", "sum") and values.dtype.kind == "O":
        raise TypeError("they are not numbers")
    groups = values.groupby(level=0)
    # Wrapped, because pandas would swap np.mean and the like for its own, and warn.
    return groups.agg(fun if isinstance(fun, str) else lambda part: fun(part))


def _mode(values: pd.Series) -> pd.Series:
    """Return the commonest value of each cell. Of equally common ones, the earliest."""
    cell = values.index.to_numpy()
    code, distinct = pd.factorize(values)
    pair = pd.factorize(cell * len(distinct) + code)[0]
    order = np.lexsort([-np.bincount(pair)[pair], cell])
    return values.iloc[order[run_starts(cell[order])]]


def _scatter(matrix: Array, row: Array, column: Array, values: Array) -> None:
    flat = matrix.reshape(-1)
    for part in chunks(len(values)):
        index = row[part].astype(np.intp)
        index *= matrix.shape[1]
        index += column[part]
        flat[index] = values[part]


def _refuse_conflict(
    row: Array,
    column: Array,
    values: Array,
    real: Array,
    clash: Array,
    outcome: Outcome,
    describe: Callable[[int, int], Clash],
) -> None:
    i, j = int(row[clash.argmax()]), int(column[clash.argmax()])
    different = len(np.unique(values[real & (row == i) & (column == j)]))
    cells = len(np.unique(row[clash].astype(np.int64) << 32 | column[clash]))
    subject, time, binned = describe(i, j)
    where = "in the bin from" if binned else "at time"
    raise InputError(
        f"subject {subject} has {different} different values {where} {time} "
        f"({count(cells, 'such cell')}). {clash_remedy(binned, outcome.discrete)}"
    )
