"""Reduce the records of each cell to one, as `fun=` asks."""

import narwhals as nw

from ....core.cohort.fold import clash_remedy
from ....core.errors import InputError, show
from ...lazy.engines import Frame
from ...lazy.query import SUBJECT, Query, check_subjects, least_and_most
from .survey import LazyRecords
from .values import Values

_CELL = [*SUBJECT, "col"]


def combined(records: LazyRecords, rows: Frame, fun: str | None) -> Frame:
    """Return a record for each cell. Without `fun`, those of a cell must agree."""
    work, query, value = records.work, records.query, nw.col("v")
    if fun is None:
        cells = _agreed(records, rows)
    elif fun == "count":
        cells = rows.group_by(*_CELL).agg(value.count().cast(nw.Int64))
    elif fun in ("mean", "median", "sum"):
        cells = _arithmetic(query, rows, fun)
    else:
        cells = _chosen(records, rows, fun)
    if records.per_subject:
        subjects = work.keep(rows.group_by(*SUBJECT).agg(**least_and_most(records.per_subject)))
        check_subjects(work, subjects, query, records.per_subject)
        cells = cells.join(subjects.select(*SUBJECT, *records.per_subject), on=SUBJECT)
    return work.keep(cells)


def _agreed(records: LazyRecords, rows: Frame) -> Frame:
    work, binned = records.work, records.binned
    cells = work.keep(rows.group_by(*_CELL).agg(nw.col("t").min(), **least_and_most(["v"])))
    if len(odd := work.some(cells.filter(nw.col("v") != nw.col("v_most")))):
        subject, time, low, high = (show(odd[name].iloc[0]) for name in ("id", "t", "v", "v_most"))
        states = records.states or not records.query.schema["v"].is_numeric()
        raise InputError(
            f"subject {subject} has several records {'in one bin' if binned else 'at one time'}: "
            f"{low} and {high} {'from' if binned else 'at'} {time}. {clash_remedy(binned, states)}"
        )
    return cells.select(*_CELL, "v")


def _arithmetic(query: Query, rows: Frame, fun: str) -> Frame:
    kind, value = query.schema["v"], nw.col("v")
    if query.translator.is_factor(query.texts["v"]) or not (
        kind.is_numeric() or kind == nw.Boolean
    ):
        raise InputError(
            f"fun={fun!r} cannot combine the values of {query.texts['v']!r}, which are not "
            'numbers. For states use "mode", "first" or "last".'
        )
    wide = nw.Int64 if fun == "sum" and not kind.is_float() else nw.Float64
    groups = rows.with_columns(value.cast(wide)).group_by(*_CELL)
    # Not every engine's median lies halfway between the middle two, but its quantile does.
    result = value.quantile(0.5, "linear") if fun == "median" else getattr(value, fun)()
    cells = groups.agg(result, n=value.count())
    return cells.select(*_CELL, v=nw.when(nw.col("n") > 0).then(value.cast(wide)))


def _chosen(records: LazyRecords, rows: Frame, fun: str) -> Frame:
    """Keep the record that comes first in some order. `moment` ranks the times."""
    query, value, moment = records.query, nw.col("v"), nw.col("moment")
    order: dict[str, nw.Expr] = {"absent": value.is_null().cast(nw.Int32)}
    if fun in ("min", "max"):
        if not query.translator.is_factor(query.texts["v"]):
            return rows.group_by(*_CELL).agg(getattr(value, fun)())
        found = records.work.some(rows.select("v").drop_nulls())
        if not query.values("v", found).cat.ordered:
            raise InputError(
                f"fun={fun!r} cannot combine states that have no order. Order them, or use "
                '"mode", "first" or "last".'
            )
        rows = Values(records.work, query, rows, [], True, records.name).coded(rows)
        order["rank"] = nw.col("code") * (1 if fun == "min" else -1)
    elif fun == "mode":
        rows = rows.group_by(*_CELL, "v").agg(moment.min(), n=nw.len())
        order["rank"] = nw.col("n").cast(nw.Int64) * -1
    order["when"] = moment * (-1 if fun == "last" else 1)
    place = nw.col("one").cum_sum().over(*_CELL, order_by=[*order, "v"])
    rows = rows.with_columns(one=nw.lit(1), **order).with_columns(place=place)
    return rows.filter(nw.col("place") == 1).select(*_CELL, "v")
