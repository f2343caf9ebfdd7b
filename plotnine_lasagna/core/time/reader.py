"""The one reader of time, for the columns of a plot and the headers of a wide table."""

import re
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ..arrays import Array, lookup
from ..codes import drop_unused, encode, natural, select
from ..errors import InputError, count, show_some
from .clock import DAY, MONTH, TIME_OF_DAY, Clock, holds_clock_times, seconds_of_day
from .labels import Places, lengths_of, readings
from .order import Steps, agreed_order, cycle_start, merge_orders
from .parse import (
    UnclearDate,
    read_clock_times,
    read_dates,
    read_periods,
    without_stem,
    written_as_dates,
)

# Returns each record's subject, and its time if those are other records than the ones being read.
History = Callable[[], tuple[Array, pd.Series | None]]

_CATEGORIES = "Give their order, as with pd.Categorical(..., categories=[...], ordered=True)."
_FAR_FUTURE = (np.datetime64("2079-01-01") - np.datetime64("1970-01-01")).astype(float) * DAY


@dataclass(frozen=True, eq=False)
class Times:
    """A column of times, as codes."""

    codes: Array  # each record's position in `levels`, or -1
    levels: pd.Index  # in order
    clock: Clock
    end_codes: Array | None = None  # if the times are items, and have ends
    doubt: str | None = None
    only_sorted: bool = False  # the doubt is that nothing shows the items' order


def read_times(
    column: pd.Series,
    ends: pd.Series | None = None,
    history: History | None = None,
    items: bool = False,
    role: str = "x",
) -> Times:
    """Read a column, judging its labels together with their `ends` and the order of the records.

    With `items`, the times stay labels, and only their order is read.
    """
    codes, levels = encode(column)
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if levels.inferred_type == "string" or holds_clock_times(column):
        return _Labels(column, codes, levels, ends, history, role).read(items)
    if items or categorical or levels.dtype.kind not in "iufmM":
        levels, end_codes = _with_ends(levels, ends)
        times = Times(codes, levels, Clock("item", items=levels), end_codes)
        grown = not categorical and levels.dtype.kind in "iufmM"
        return _reordered(times, levels.argsort()) if grown else times
    if levels.dtype.kind == "f" and np.isinf(levels).any():
        codes, levels = drop_unused(np.where(np.isinf(levels)[codes], -1, codes), levels)
    begins = (
        column.attrs.get(TIME_OF_DAY, {}).get(column.name) if levels.dtype.kind == "m" else None
    )
    return Times(codes, levels, replace(Clock.of(levels), day_start=begins))


def read_headers(names: Sequence[Hashable]) -> pd.Series:
    """Return the dates, durations or numbers that names of columns hold, else those names."""
    index = pd.Index(names, tupleize_cols=False)
    if index.dtype.kind in "iufmM" or index.inferred_type in ("date", "datetime", "period"):
        return pd.Series(index)
    texts = [str(name).strip() for name in names]
    found: pd.Index | None = read_periods(texts)
    for own in (texts, without_stem([text.lower() for text in texts])):
        with suppress(UnclearDate):
            if found is None and (dates := read_dates(own)) and not dates.short_years:
                found = dates.values
        if found is None and (seconds := read_clock_times(own)) is not None:
            days = np.cumsum(np.diff(seconds, prepend=0) < 0)  # columns run on through midnight
            found = pd.to_timedelta(seconds + DAY * days, unit="s")
    if found is None:
        exact = [way.values for way in readings(texts) if way.exact and not way.cycle]
        whole = [own for own in exact if (own % 1 == 0).all()]
        rising = [own for own in exact if (np.diff(own) > 0).all()]
        if values := rising or whole:
            found = pd.Index(values[0].astype(np.int64) if whole else values[0])
    if found is not None and found.is_unique:
        return pd.Series(found)
    in_order = read_times(
        pd.Series(index), history=lambda: (np.zeros(len(index), int), None), items=True
    )
    levels = in_order.levels if in_order.levels.inferred_type == "string" else index
    return pd.Series(pd.Categorical(index, categories=levels, ordered=True))


def ongoing(ends: Array, known: Array, clock: Clock) -> Array:
    """Mark the ends that are codes for no end, such as 9999-12-31, given some real times."""
    first, last = known.min(), known.max()
    with np.errstate(invalid="ignore"):
        if clock.kind == "date":
            return (ends >= _FAR_FUTURE) & (ends - last > max(300 * MONTH, last - first))
        nines = np.isin(ends, [*(10.0 ** np.arange(3, 12) - 1), 99991231])
        others = max(last, ends[~nines & np.isfinite(ends)].max(initial=last))
        return nines & (ends - others > 5 * max(others - first, 1)) & (clock.kind == "number")


def end_with_the_data(
    ends: Array, known: Array, clock: Clock, role: str
) -> tuple[Array, str | None]:
    """Put the latest time of the data in place of codes for no end. Also return what to say."""
    if not len(known) or not (codes := ongoing(ends, known, clock)).any():
        return ends, None
    last = np.fmax.reduce(ends[~codes], initial=known.max())
    return np.where(codes, last, ends), (
        f"read {clock.show(ends[codes][0])} in {role} as a code for ongoing "
        f"({count(int(codes.sum()), 'such end')}), which ends with the data at {clock.show(last)}. "
        "Replace it by the end of follow-up."
    )


def _with_ends(levels: pd.Index, ends: pd.Series | None) -> tuple[pd.Index, Array | None]:
    """Add the labels that only ends have, after the others. Return the ends' codes too."""
    if ends is None:
        return levels, None
    codes, own = encode(ends)
    if len(own) and (own.dtype.kind in "mM") != (levels.dtype.kind in "mM"):
        return levels, None  # of another type, which the clock will read or refuse
    levels = levels.append(own[~own.isin(levels) & (own != "")]) if len(own) else levels
    return levels, np.append(levels.get_indexer(own), -1)[codes]


def _reordered(times: Times, order: Array) -> Times:
    """Put items in another order."""
    codes, levels = select(times.codes, times.levels, order)
    ends = None if times.end_codes is None else select(times.end_codes, times.levels, order)[0]
    return replace(
        times, codes=codes, levels=levels, clock=Clock("item", items=levels), end_codes=ends
    )


class _Labels:
    """Text or times of day, with all that bears on their meaning."""

    def __init__(
        self,
        column: pd.Series,
        codes: Array,
        levels: pd.Index,
        ends: pd.Series | None,
        history: History | None,
        role: str,
    ) -> None:
        self.column, self.ends, self.history, self.role = column, ends, history, role
        self.codes, self.starts = codes, levels
        self.levels, self.end_codes = _with_ends(levels, ends)
        self.ordered = self.chosen = False
        if isinstance(column.dtype, pd.CategoricalDtype):
            self.ordered = column.cat.ordered
            # Categories that pandas only sorted say nothing.
            self.chosen = self.ordered or not levels.is_monotonic_increasing

    def read(self, items: bool) -> Times:
        """Return dates or times of day if the labels are such, else items in order."""
        try:
            times = self._dates() or self._clock_times()
        except UnclearDate as error:
            if items or self.chosen:
                return self._items()
            raise InputError(
                f"{self.role} holds text that looks like dates, and {error}. Convert it with "
                "pd.to_datetime(..., format=...)."
            ) from None
        if times is None:
            return self._items()
        if not items:
            return times
        order = np.argsort(times.clock.numbers(self.levels), kind="stable")
        return self._items() if self.chosen else self._in_order(order, times.doubt)

    def _steps(self, first_only: bool = False, with_ends: bool = False) -> Steps:
        subject, column = self.history() if self.history else (np.full(len(self.codes), -1), None)
        codes = self.codes
        if column is not None:
            codes, own = encode(column, order=None)
            codes = np.append(self.levels.get_indexer(own), -1)[codes]
        elif with_ends and self.end_codes is not None:
            subject, codes = np.repeat(subject, 2), np.column_stack([codes, self.end_codes]).ravel()
        return Steps.of(subject, codes, first_only)

    def _as_times(self, values: pd.Index, clock: Clock, doubt: str | None) -> Times:
        merged, levels = encode(pd.Series(values[: len(self.starts)]))
        table = np.append(merged, -1).astype(self.codes.dtype)
        return Times(lookup(table, self.codes), levels, clock, doubt=doubt)

    def _dates(self) -> Times | None:
        if self.starts.inferred_type != "string":
            return None
        if self.ordered and not all(re.match(r"\d{4}-\d\d", text) for text in self.starts):
            return None
        starts = self.starts.tolist()
        ends = [text for text in self.levels[len(starts) :] if isinstance(text, str)]
        doubt = None
        if dates := read_dates(starts + list(compress(ends, written_as_dates(ends)))):
            values = dates.values
            if dates.short_years:
                doubt = (
                    f"{self.role} has dates with years of two digits ({show_some(starts, 2)}), "
                    "which were read as ending in the year. Convert them with "
                    "pd.to_datetime(..., format=...)."
                )
        elif (values := read_periods(starts + ends)) is None:
            return None
        return self._as_times(
            values, Clock("date", values.tz, dayfirst=dates and dates.dayfirst), doubt
        )

    def _clock_times(self) -> Times | None:
        seconds = seconds_of_day(self.starts, self.column)
        if seconds is None or self.ordered:
            return None
        if seconds.max() > DAY:  # without their seconds, 45:10 may be minutes
            lasting = all(text.count(":") == 2 for text in self.starts)
            values = pd.to_timedelta(seconds, unit="s")
            return self._as_times(values, Clock("duration"), None) if lasting else None
        start, end, spells = seconds[self.codes], np.empty(0), None
        if self.ends is not None:
            end = Clock("duration", day_start=0).numbers(self.ends, "xend")
            both = (self.codes >= 0) & ~np.isnan(end)
            spells = start[both], end[both]
        first, clear = cycle_start(seconds, DAY, self._steps(), spells)
        moved = np.where(seconds < first, seconds + DAY, seconds)
        last = moved.max()
        if spells is not None:
            own = moved[self.codes[both]]
            last = (own + (spells[1] - spells[0]) % DAY).max(initial=last)
        clock = Clock("duration", day_start=first - max(DAY - (last - first), 0) / 2)
        doubt = (
            f"{self.role} holds times of day, and the records do not show clearly where a day "
            f"begins, so the axis starts at {clock.show(first)}. Put each subject's records in "
            "order of time, or give dates with the times."
        )
        return self._as_times(pd.to_timedelta(moved, unit="s"), clock, None if clear else doubt)

    def _in_order(self, order: Array, doubt: str | None = None, only_sorted: bool = False) -> Times:
        times = Times(self.codes, self.levels, Clock(), self.end_codes, doubt, only_sorted)
        return _reordered(times, order)

    def _items(self) -> Times:
        """Follow the categories, else the labels' own numbers, else the records."""
        n, texts = len(self.levels), [str(level) for level in self.levels]
        ways = [] if self.chosen else readings(texts)
        if not ways and (seconds := read_clock_times(texts)) is not None and not self.chosen:
            ways = [Places(seconds)]
        if ways:
            return self._by_reading(ways)
        if isinstance(self.column.dtype, pd.CategoricalDtype):
            order, given = self.starts, self.ends
            if n > len(order) and given is not None and given.dtype == "category":
                order = merge_orders([order, encode(given)[1]])[0]
            first = self.levels.get_indexer(order)
            return self._in_order(np.append(first[first >= 0], np.setdiff1d(np.arange(n), first)))
        steps = self._steps(first_only=True, with_ends=True)
        order, only = agreed_order(n, steps.before, steps.after)
        if order is None:
            order = np.array(sorted(range(n), key=lambda i: natural(texts[i])), np.intp)
        shown = show_some(self.levels[order], 4)
        lengths = lengths_of([texts[i] for i in order])
        if only and not (np.diff(lengths[~np.isnan(lengths)]) < 0).any():
            return self._in_order(order)
        dated = written_as_dates(texts)
        cause = "the subjects' records do not agree on one order"
        if only or dated.mean() > 0.5:
            odd = self.levels[~dated] if dated.any() else self.levels[order][np.isnan(lengths)]
            cause = f"{show_some(odd, 2)} cannot be read as the others can" if len(odd) else cause
        doubt = f"{self.role} holds labels in the order {shown}, which may not be that of time"
        return self._in_order(order, f"{doubt}: {cause}. {_CATEGORIES}", not (only or dated.any()))

    def _by_reading(self, ways: list[Places]) -> Times:
        """Take the only reading, or the one that the records bear out."""
        if len(ways) == 1 and not ways[0].cycle:
            return self._in_order(np.argsort(ways[0].values, kind="stable"))
        steps = self._steps(with_ends=True)
        found: dict[tuple[int, ...], tuple[bool, bool]] = {}
        for values, cycle, _ in ways:
            first, clear = cycle_start(values, cycle, steps) if cycle else (-np.inf, True)
            places = np.where(values < first, values + cycle, values)
            found.setdefault(
                tuple(np.argsort(places, kind="stable")), (steps.agree_with(places), clear)
            )
        fitting = [order for order, (agrees, _) in found.items() if agrees] or list(found)
        order = np.array(fitting[0], np.intp)
        if len(fitting) == 1 and found[fitting[0]][1]:
            return self._in_order(order)
        return self._in_order(
            order,
            f"{self.role} holds labels that can be put in more than one order, and the records do "
            f"not settle which. They were read as {show_some(self.levels[order], 4)}. "
            + _CATEGORIES,
        )
