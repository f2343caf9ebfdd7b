"""A subject's pattern as a few numbers that sort as it does."""

import narwhals as nw
import numpy as np
import pandas as pd

from ....core.arrays import Array
from ....core.cohort.sort_keys import Pattern
from ...lazy.engines import Frame
from ...lazy.query import SUBJECT, digits_per_key, packed_symbols
from .runs import BLANK, MISSING, changes, without_short
from .sums import Sums
from .timeline import Timeline


def pattern_scores(sums: Sums, key: Pattern, ascending: bool) -> list[nw.Expr]:
    """Return the numbers, with the weightiest first."""
    timeline, runs = sums.timeline, None
    chosen = _chosen(timeline, key)
    if key.min_duration is not None:
        least = timeline.clock.length(key.min_duration, "min_duration", zero=True)
        runs = without_short(sums.work, sums.runs, timeline.columns.span, least)
    if key.collapse:
        runs = _within(sums, sums.runs if runs is None else runs, key, chosen)
        return _in_order(sums, runs, key.from_end, ascending)
    chosen = pd.unique(chosen[::-1] if key.from_end else chosen)
    by_time = _numbers if sums.outcome.levels is None else _digits
    return by_time(sums, runs, chosen, ascending)


def _chosen(timeline: Timeline, key: Pattern) -> Array:
    """Return the columns that count."""
    if key.times is None:
        return np.arange(len(timeline))
    if isinstance(key.times, slice):
        low, high = key.bounds(timeline.clock)
        if key.min_duration is not None:  # a spell counts as soon as it reaches into the window
            return np.flatnonzero((timeline.columns.right > low) & (timeline.columns.left <= high))
        times, slack = timeline.columns.times, 1e-9 * timeline.columns.span
        return np.flatnonzero((times >= low - slack) & (times <= high + slack))
    found = timeline.find(timeline.clock.chosen(list(key.times), key.name))
    key.refuse_absent(found.max(axis=1) < 0)
    return found[found >= 0]


def _digits(sums: Sums, runs: Frame | None, chosen: Array, ascending: bool) -> list[nw.Expr]:
    """Make each time a digit of a number that covers a stretch of them."""
    # Digits count from "missing", which is what a time with no record adds: nothing.
    n, code = sums.outcome.missing, nw.col("code" if runs is None else "cell")
    digit = code - n if ascending else nw.when(code < n).then(-1 - code).otherwise(0)
    size, stretches = digits_per_key(n + 2), []
    for start in range(0, len(chosen), size):
        own = chosen[start : start + size]
        stretches.append(powers := np.zeros(len(sums.timeline)))
        powers[own] = (n + 2) ** np.arange(len(own))[::-1]
    if runs is None:
        words = [sums.total(digit * sums.each(sums.by_column, powers)) for powers in stretches]
    else:
        index = np.arange(len(sums.timeline))
        since, until = {"a": index}, {"b": index}
        terms = [
            digit * (sums.each(until, powers.cumsum()) - sums.each(since, powers.cumsum() - powers))
            for powers in stretches
        ]
        runs = runs.join(sums.work.table(since), on="a").join(sums.work.table(until), on="b")
        words = sums.apart(runs, terms, "sum")
    return [word + sums.outside(powers) for word, powers in zip(words, stretches, strict=True)]


def _numbers(sums: Sums, runs: Frame | None, chosen: Array, ascending: bool) -> list[nw.Expr]:
    """Continuous values take a number for each time."""
    sign, columns, cell = 1 if ascending else -1, chosen.tolist(), nw.col("cell")
    if runs is None:
        terms = [nw.when(nw.col("col") == c).then(nw.col("v") * sign) for c in columns]
        values = [sums.total(term, "max") for term in terms]
    else:
        terms = [nw.when(_covers("a", "b", c), cell < MISSING).then(cell * sign) for c in columns]
        values = sums.apart(runs, terms, "max")
    return [
        nw.coalesce(value, nw.when(_covers("first", "last", c)).then(MISSING).otherwise(BLANK))
        for value, c in zip(values, columns, strict=True)
    ]


def _covers(start: str, end: str, column: nw.Expr) -> nw.Expr:
    return (nw.col(start) <= column) & (nw.col(end) >= column)


def _within(sums: Sums, runs: Frame, key: Pattern, chosen: Array) -> Frame:
    """Return the spells that are seen at the chosen times, with `a` in the order of those."""
    if key.times is None:
        return runs
    work = sums.work
    if isinstance(key.times, slice):
        index = np.arange(len(sums.timeline))
        ahead = np.append(chosen, len(index))[np.searchsorted(chosen, index)]
        runs = runs.join(work.table({"a": index, "ahead": ahead}), on="a")
        return runs.filter(nw.col("ahead") <= nw.col("b"))
    runs = runs.join(work.table({"at": chosen, "turn": np.arange(len(chosen))}), how="cross")
    return changes(runs.filter(_covers("a", "b", nw.col("at"))).with_columns(a=nw.col("turn")))


def _in_order(sums: Sums, runs: Frame, from_end: bool, ascending: bool) -> list[nw.Expr]:
    """Sort by the cells of the spells, however long each lasts.

    Going up, a row that has ended comes first. Going down, it follows every value, and comes before
    a missing one.
    """
    work, cell, j = sums.work, nw.col("cell"), nw.col("j")
    runs = runs.with_columns(j=nw.col("a").rank("dense", descending=from_end).over(*SUBJECT) - 1)
    if sums.outcome.levels is not None:
        n = sums.outcome.missing
        symbol = cell + 1 if ascending else nw.when(cell < n).then(-1 - cell).otherwise(1)
        words, names = packed_symbols(work, runs.with_columns(symbol=symbol), SUBJECT, n + 2)
        return sums.apart(words, [nw.col(name) for name in names], "max")
    runs = work.keep(runs)
    last = work.some(runs.select(j.max())).iloc[0, 0]
    value = cell if ascending else nw.when(cell < MISSING).then(cell * -1).otherwise(BLANK)
    terms = [nw.when(j == place).then(value) for place in range(0 if pd.isna(last) else last + 1)]
    values = sums.apart(runs, terms, "max")
    return [
        *values[:1],
        *(each.fill_null(-MISSING if ascending else MISSING) for each in values[1:]),
    ]
