"""Sort keys as sums over each subject's records.

A record has `col`, its column, and `v`, its value. If the values are few it also has `code`, their
rank, with the number of values standing for a missing one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...core import features, keys
from ...core.arrays import Array
from ...core.clock import Clock
from ...core.errors import InputError, show, show_some
from ...core.outcome import Outcome
from ...core.schedule import Columns
from .engines import Frame, Work
from .query import digits_per_key, refuse, spelled

SUBJECT = ["panel", "id"]
_MISSING, _BLANK = 1e300, 2e300


@dataclass
class Keys:
    """Gathers what the keys need at each stage, so that one pass serves them all."""

    work: Work
    rows: Frame
    columns: Columns
    clock: Clock
    outcome: Outcome
    by_column: dict[str, Array] = field(default_factory=dict)  # joined to the records
    by_first: dict[str, Array] = field(default_factory=dict)  # joined to the subjects
    by_last: dict[str, Array] = field(default_factory=dict)
    terms: dict[str, Any] = field(default_factory=dict)  # of each record
    totals: dict[str, Any] = field(default_factory=dict)  # of each subject's terms
    later: list[Callable[[Frame], Frame]] = field(default_factory=list)  # once in blocks
    made: int = 0

    def name(self) -> str:
        """Return a new name for a column."""
        self.made += 1
        return f"x{self.made}"

    def total(self, term: Any, how: str = "sum") -> Any:
        """Aggregate a term over each subject's records."""
        name = self.name()
        self.terms[name], self.totals[name] = term, getattr(nw.col(name), how)()
        return nw.col(name)

    def each(self, table: dict[str, Array], values: Array) -> Any:
        """Look up a number by the column of a record, or of a subject's entry or exit."""
        table[name := self.name()] = values.astype(float)
        return nw.col(name)

    def outside(self, values: Array) -> Any:
        """Sum a number over the columns before a subject's entry and after their exit."""
        running = np.cumsum(values)
        before = self.each(self.by_first, running - values)
        return before + self.each(self.by_last, running[-1] - running)

    def scores(self, key: keys.Key, ascending: bool) -> list[Any]:
        """Return numbers by which subjects sort, low ones first and null last."""
        sign = 1 if ascending else -1
        if isinstance(key, keys.Default):
            key = keys.Pattern()
        if isinstance(key, keys.Pattern):
            return self._pattern(key, ascending)
        if isinstance(key, keys.Feature):
            return [self._feature(key.compute) * sign]
        if isinstance(key, keys.Order):
            return [self._listed(key.ids) * sign]
        if isinstance(key, keys.Tips):
            return [self._listed(pd.Index(key.tree.tip_labels), tips=True) * sign]
        return refuse("a Python function as a sort key")

    def frequency(self, ascending: bool) -> tuple[Any, Any]:
        """Return the weight of the subjects who are alike, and a number that they share."""
        words = {self.name(): word for word in self._pattern(keys.Pattern(), True)}
        weight, first = self.name(), self.name()

        def add(subjects: Frame) -> Frame:
            alike = ["block", *words]
            subjects = subjects.with_columns(**words, **{first: nw.col("id").rank("dense")})
            shared = {weight: nw.col("w").sum().over(alike), first: nw.col(first).min().over(alike)}
            return subjects.with_columns(**shared)

        self.later.append(add)
        return nw.col(weight).round(9) * (1 if ascending else -1), nw.col(first)

    @property
    def _real(self) -> Any:
        if self.outcome.levels is None:
            return ~nw.col("v").is_null()
        return nw.col("code") < self.outcome.missing

    def _pattern(self, key: keys.Pattern, ascending: bool) -> list[Any]:
        if key.min_duration is not None:
            refuse("key.pattern(min_duration=)")
        chosen = self._chosen(key)
        if key.collapse:
            if key.times is not None or self.outcome.levels is None:
                refuse("key.pattern(collapse=True) with times=, or on continuous values,")
            return self._collapsed(key.from_end, ascending)
        chosen = chosen[::-1] if key.from_end else chosen
        if self.outcome.levels is None:
            return [self._at(int(column), ascending) for column in chosen]
        # Digits count from "missing", which is what a time with no record adds: nothing.
        n = self.outcome.missing
        digit = (
            nw.col("code") - n
            if ascending
            else nw.when(self._real).then(-1 - nw.col("code")).otherwise(0)
        )
        size, words = digits_per_key(n + 2), []
        for start in range(0, len(chosen), size):
            powers = np.zeros(len(self.columns))
            own = chosen[start : start + size]
            powers[own] = (n + 2) ** np.arange(len(own))[::-1]
            inside = self.total(digit * self.each(self.by_column, powers))
            words.append(inside + self.outside(powers))
        return words

    def _chosen(self, key: keys.Pattern) -> Array:
        times = self.columns.times
        if key.times is None:
            return np.arange(len(times))
        if isinstance(key.times, slice):
            low = key._bound(key.times.start, -np.inf, self.clock)
            high = key._bound(key.times.stop, np.inf, self.clock)
            slack = 1e-9 * self.columns.span
            return np.flatnonzero((times >= low - slack) & (times <= high + slack))
        found = self.columns.find(self.clock.numbers(list(key.times), key.name))
        if (found < 0).any():
            raise InputError(
                f"{key.name} names {show(key.times[found.argmin()])}, and no cell lies there. "
                "Choose a time on the x axis."
            )
        return pd.unique(found)

    def _at(self, column: int, ascending: bool) -> Any:
        value = nw.when(nw.col("col") == column).then(nw.col("v") * (1 if ascending else -1))
        inside = (nw.col("first") <= column) & (nw.col("last") >= column)
        return nw.coalesce(
            self.total(value, "max"), nw.when(inside).then(_MISSING).otherwise(_BLANK)
        )

    def _collapsed(self, from_end: bool, ascending: bool) -> list[Any]:
        n, code, at = self.outcome.missing, nw.col("code"), nw.col("at")
        rows = self.rows.select(*SUBJECT, "code", at=nw.col("col") * (-2 if from_end else 2))
        gap = at - at.shift(1).over(*SUBJECT, order_by="at") > 2
        gaps = rows.with_columns(gap=gap).filter("gap")
        gaps = gaps.select(*SUBJECT, code=code * 0 + n, at=at - 1)
        types = [code.cast(nw.Int64), at.cast(nw.Int64)]
        rows = nw.concat([each.with_columns(*types) for each in (rows, gaps)])
        before = code.shift(1).over(*SUBJECT, order_by="at")
        runs = rows.with_columns(new=(code != before).fill_null(True)).filter("new")
        # Going down, a row that has ended follows every value, and comes before a missing one.
        symbol = code + 1 if ascending else nw.when(code < n).then(-1 - code).otherwise(1)
        runs = runs.with_columns(j=at.rank("dense").over(*SUBJECT) - 1, symbol=symbol)
        words, names = spelled(self.work, runs, SUBJECT, n + 2)
        renamed = {name: self.name() for name in names}
        self.later.append(lambda subjects: subjects.join(words.rename(renamed), on=SUBJECT))
        return [nw.col(name) for name in renamed.values()]

    def _feature(self, compute: Any) -> Any:
        kind, span = getattr(compute, "func", compute), self.columns.span
        if kind in (features.mean, features.median):
            number = self._numbers(f"key.{kind.__name__}()")
            return self.total(number, kind.__name__).round(10)
        if kind is features.transitions:
            return self._transitions()
        observed = span.sum() - self.outside(span)
        if kind is features.length:
            return observed.round(6)
        if kind is features.missing:
            return (observed - self._time_in(self._real)).round(6)
        holds = self._holds(compute.keywords["state"], f"key.{kind.__name__}()")
        if kind is features.time_in:
            return self._time_in(holds).round(6)
        return self.total(nw.when(holds).then(nw.col("col")), "min")

    def _time_in(self, test: Any) -> Any:
        span = self.each(self.by_column, self.columns.span)
        return self.total(nw.when(test).then(span).otherwise(0.0))

    def _numbers(self, purpose: str) -> Any:
        levels = self.outcome.levels
        if levels is None:
            return nw.col("v")
        table = self.outcome.numbers(np.arange(len(levels)), purpose)
        ranked = len(levels) and levels.dtype.kind not in "iufb"
        value = nw.col("code") if ranked or not len(table) else nw.col("v")
        return nw.when(self._real).then(value.cast(nw.Float64))

    def _holds(self, state: Any, purpose: str) -> Any:
        outcome = self.outcome
        if outcome.levels is not None:
            found = outcome.matches(np.arange(outcome.missing + 1), state, purpose)
            if found[-1]:
                refuse(f"{purpose} of a missing state, for which there is key.missing(),")
            return nw.col("code").is_in(np.flatnonzero(found).tolist() or [-1])
        if not callable(state):
            outcome.matches(np.empty(0), state, purpose)
            return nw.col("v").is_in(np.atleast_1d(state).astype(float).tolist())
        try:
            test = state(nw.col("v"))  # comparisons work on an expression as on an array
        except Exception:
            test = None
        return test if isinstance(test, nw.Expr) else refuse(f"the test given to {purpose}")

    def _transitions(self) -> Any:
        value, name = nw.col("v" if self.outcome.levels is None else "code"), self.name()
        changed = (value != value.shift(1).over(*SUBJECT, order_by="col")).fill_null(False)
        rows = self.rows.filter(self._real).with_columns(**{name: changed.cast(nw.Int64)})
        counts = rows.group_by(*SUBJECT).agg(nw.col(name).sum())
        self.later.append(lambda subjects: subjects.join(counts, on=SUBJECT, how="left"))
        return nw.col(name).fill_null(0).cast(nw.Float64)

    def _listed(self, ids: pd.Index, tips: bool = False) -> Any:
        text, place = self.name(), self.name()
        listed = self.work.table({text: ids.astype(str), place: np.arange(len(ids), dtype=float)})

        def add(subjects: Frame) -> Frame:
            subjects = subjects.with_columns(**{text: nw.col("id").cast(nw.String)})
            subjects = subjects.join(listed, on=text, how="left")
            if tips and len(odd := self.work.some(subjects.filter(nw.col(place).is_null()))):
                raise InputError(
                    f"subject {show(odd['id'].iloc[0])} is not a tip of the tree. Drop it, or add "
                    "it to the tree."
                )
            if self.work.some(subjects.filter(~nw.col(place).is_null())).empty:
                raise InputError(
                    f"key.order() lists {show_some(ids, 3)}, and none is a subject. Give ids of "
                    "the same type."
                )
            return subjects

        self.later.append(add)
        return nw.col(place)
