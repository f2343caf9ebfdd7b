"""The sort keys, as numbers that an engine computes for each subject."""

from collections.abc import Sequence
from typing import cast

import narwhals as nw
import numpy as np
import pandas as pd

from ....core.arrays import Array
from ....core.codes import alphabetical, encode
from ....core.cohort import sort_keys
from ....core.errors import InputError, show, show_some
from ....core.types import StateLike, as_list
from ...lazy.engines import Frame
from ...lazy.query import SUBJECT, Query, attach, numbered
from ..bases import RowSort
from .patterns import pattern_scores
from .runs import missing_cell
from .sums import Sums
from .survey import LazyRecords


class NeedsRecords(Exception):
    """A key that no query can compute, so that the table must be read in batches."""


def scores_of(steps: Sequence[RowSort], records: LazyRecords, sums: Sums) -> list[nw.Expr]:
    """Return what subjects sort by, low first and null last. The latest stable sort leads."""
    scores = []
    for step in reversed(steps):
        ties: list[nw.Expr] = []
        for key, ascending in zip(step.keys, step.ascending, strict=True):
            sign = 1 if ascending else -1
            if isinstance(key, sort_keys.Default | sort_keys.Pattern):
                pattern = key if isinstance(key, sort_keys.Pattern) else sort_keys.Pattern()
                scores += pattern_scores(sums, pattern, ascending)
            elif isinstance(key, sort_keys.Frequency):
                weight, kind = _frequency(sums)
                scores, ties = [*scores, weight * sign], [*ties, kind]
            else:
                scores.append(_number(key, records, sums).cast(nw.Float64) * sign)
        scores += ties
    if len(listed := categories_of_ids(records.query)):  # the order that memory starts from
        scores.append(_listed(records, sums, listed))
    return scores


def categories_of_ids(query: Query) -> pd.Index:
    """Return the order that a factor gives the ids, which is empty if it gives none."""
    if not query.translator.is_factor(query.texts["id"]) or query.schema["id"].is_temporal():
        return pd.Index([])
    return query.values("id", pd.DataFrame({"id": pd.Series([], dtype=object)})).cat.categories


def _number(key: sort_keys.Key, records: LazyRecords, sums: Sums) -> nw.Expr:
    if isinstance(key, sort_keys.Variable):
        return _variable(key.name, records, sums)
    if isinstance(key, sort_keys.Feature):
        return _feature(key, records, sums)
    if isinstance(key, sort_keys.Order):
        return _listed(records, sums, key.ids)
    if isinstance(key, sort_keys.Tips):
        return _listed(records, sums, pd.Index(key.tree.tip_labels), tips=True)
    raise NeedsRecords


def _variable(text: str, records: LazyRecords, sums: Sums) -> nw.Expr:
    name, query, work = records.variables[text], records.query, sums.work
    if not query.translator.is_factor(text):
        column = nw.col(name)
        if query.schema[name] == nw.String:  # as `alphabetical` has it
            column = nw.concat_str(column.str.to_lowercase(), column, separator="\x01")
        return column if query.schema[name].is_numeric() else column.rank("dense")
    place = sums.name()

    def add(subjects: Frame) -> Frame:
        distinct = subjects.select(name).drop_nulls().unique()
        kept, found = numbered(work, distinct, [name], f"values of {text!r}")
        codes = encode(query.values(name, found), alphabetical)[0]
        known = {"k": np.flatnonzero(codes >= 0), place: codes[codes >= 0].astype(float)}
        return subjects.join(attach(work, kept, [name], known), on=name, how="left")

    sums.later.append(add)
    return nw.col(place)


def _frequency(sums: Sums) -> tuple[nw.Expr, nw.Expr]:
    """Return the weight of the subjects who are alike, and a number that they share."""
    words = {sums.name(): word for word in pattern_scores(sums, sort_keys.Pattern(), True)}
    weight, first = sums.name(), sums.name()

    def add(subjects: Frame) -> Frame:
        alike = ["block", *words]
        subjects = subjects.with_columns(**words, **{first: nw.col("id").rank("dense")})
        shared = {weight: nw.col("w").sum().over(alike), first: nw.col(first).min().over(alike)}
        return subjects.with_columns(**shared)

    sums.later.append(add)
    return nw.col(weight).round(9), nw.col(first)


def _feature(key: sort_keys.Feature, records: LazyRecords, sums: Sums) -> nw.Expr:
    """Sums are scaled to about 1 and rounded, so that the order of adding breaks no tie."""
    kind, purpose = key.name, f"key.{key.name}()"
    if kind in ("mean", "median"):
        size = np.abs(records.values.range).max() if sums.outcome.levels is None else 1.0
        average = sums.total(_numbers(sums, purpose), kind)
        return (average / (float(size) if size > 0 else 1.0)).round(11)
    if kind == "transitions":
        return _transitions(sums)
    span = sums.timeline.columns.span
    span = span / span.mean()

    def time_in(test: nw.Expr) -> nw.Expr:
        return sums.total(nw.when(test).then(sums.each(sums.by_column, span)).otherwise(0.0))

    observed = span.sum() - sums.outside(span)
    if kind == "length":
        return observed.round(8)
    if kind == "missing":
        return (observed - time_in(sums.real)).round(8)
    if kind not in ("time_in", "onset"):
        raise NeedsRecords
    state, cell = key.state, "v" if sums.outcome.levels is None else "code"
    holds, missing = _holds(sums, state, purpose, nw.col(cell))
    if kind == "time_in":
        total = time_in(holds)
        return (total + observed - time_in(sums.real) if missing else total).round(8)
    if not missing:
        return sums.total(nw.when(holds).then(nw.col("col")), "min")
    # A gap is missing too, and has no record to show it.
    holds = _holds(sums, state, purpose, nw.col("cell"))[0]
    held = sums.runs.filter(holds | (nw.col("cell") == missing_cell(sums.outcome)))
    return sums.apart(held, [nw.col("a")], "min")[0]


def _numbers(sums: Sums, purpose: str) -> nw.Expr:
    levels = sums.outcome.levels
    if levels is None:
        return nw.col("v")
    table = sums.outcome.numbers(np.arange(len(levels)), purpose)
    ranked = len(levels) and levels.dtype.kind not in "iufb"
    value = nw.col("code") if ranked or not len(table) else nw.col("v")
    return nw.when(sums.real).then(value.cast(nw.Float64))


def _holds(sums: Sums, state: StateLike, purpose: str, cell: nw.Expr) -> tuple[nw.Expr, bool]:
    """Return a test for the values that a state names, and whether it names a missing one."""
    outcome = sums.outcome
    if outcome.levels is not None:
        found = outcome.matches(np.arange(outcome.missing + 1), state, purpose)
        return cell.cast(nw.Int32).is_in(np.flatnonzero(found[:-1]).tolist() or [-1]), found[-1]
    if not callable(state):
        missing = outcome.matches(np.array([outcome.missing]), state, purpose)[0]
        listed = pd.Series(as_list(state))
        return cell.is_in(listed.dropna().astype(float).tolist() or [-1e300]), missing
    try:
        test = state(cast(Array, cell))  # comparisons work on an expression as on an array
    except Exception:
        test = None
    if not isinstance(test, nw.Expr):
        raise NeedsRecords
    return test, False


def _transitions(sums: Sums) -> nw.Expr:
    value = nw.col("v" if sums.outcome.levels is None else "code")
    changed = (value != value.shift(1).over(*SUBJECT, order_by="col")).fill_null(False)
    return sums.apart(sums.rows.filter(sums.real), [changed.cast(nw.Int64)], "sum")[0].fill_null(0)


def _as_ids(records: LazyRecords, ids: pd.Index, tips: bool) -> pd.Series:
    """Return listed ids as the engine has them, without those that cannot be ids."""
    kind, dtype = (
        records.query.schema["id"],
        records.query.translator.dtypes[records.query.texts["id"]],
    )
    given = pd.Series(ids)
    if kind.is_numeric() and not isinstance(dtype, pd.PeriodDtype):
        if not tips and given.dtype.kind not in "iuf":
            return given[:0].astype(float)
        given = pd.to_numeric(given, errors="coerce", dtype_backend="numpy_nullable").dropna()
        return given[given % 1 == 0].astype(np.int64) if kind.is_integer() else given.astype(float)
    if kind in (nw.Date, nw.Datetime) and not isinstance(dtype, pd.DatetimeTZDtype):
        return pd.to_datetime(given, errors="coerce").dropna().dt.strftime("%Y-%m-%dT%H:%M:%S")
    if kind.is_temporal() or isinstance(dtype, pd.PeriodDtype):
        raise NeedsRecords
    return given[[isinstance(each, str) for each in given]].astype(object)


def _listed(records: LazyRecords, sums: Sums, ids: pd.Index, tips: bool = False) -> nw.Expr:
    work, text, place = sums.work, sums.name(), sums.name()
    known = _as_ids(records, ids, tips).drop_duplicates()
    kind = {"f": nw.Float64, "i": nw.Int64}.get(known.dtype.kind, nw.String)
    dated = records.query.schema["id"].is_temporal()
    listed = work.table({text: known.to_numpy(), place: known.index.to_numpy(float)})
    own = nw.col(text).cast(kind)
    listed = listed.with_columns(own.str.to_datetime("%Y-%m-%dT%H:%M:%S") if dated else own)

    def add(subjects: Frame) -> Frame:
        subjects = subjects.with_columns(
            **{text: nw.col("id").cast(nw.Datetime if dated else kind)}
        )
        subjects = subjects.join(listed, on=text, how="left")
        if tips and len(odd := work.some(subjects.filter(nw.col(place).is_null()))):
            raise InputError(
                f"subject {show(odd['id'].iloc[0])} is not a tip of the tree. Drop it, or add "
                "it to the tree."
            )
        if work.some(subjects.filter(~nw.col(place).is_null())).empty:
            raise InputError(
                f"key.order() lists {show_some(ids, 3)}, and none is a subject. Give ids of "
                "the same type."
            )
        return subjects

    sums.later.append(add)
    return nw.col(place)
