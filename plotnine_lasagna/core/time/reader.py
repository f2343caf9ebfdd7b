"""The one reader of a column of times."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ..arrays import Array, lookup, occurs
from ..census import EVERYONE, Census
from ..codes import drop_unused, encode, select
from ..errors import InputError, count, show_some
from .calendar_codes import doubt_about_codes
from .clock import DAY, MONTH, TIME_OF_DAY, Clock, holds_clock_times, seconds_of_day
from .order import NO_STEPS, Steps, agreed_order, could_be_chance, cycle_start, merge_orders
from .parse import UnclearDate, read_dates, read_periods, written_as_dates
from .witnesses import Verdict, order_of
from .words import speak_of_time

# Returns each record's subject, and its time if those are other records than the ones being read.
History = Callable[[], tuple[Array, pd.Series | None]]

_MOST_LISTED = 40
# In a column's attrs: the expression by which a lazy table, which cannot be assigned to, has it.
IN_ENGINE = "plotnine_lasagna.in_engine"
_NINES = [*(10.0 ** np.arange(3, 12) - 1), 99991231]
_FAR_FUTURE = (np.datetime64("2079-01-01") - np.datetime64("1970-01-01")).astype(float) * DAY


@dataclass(frozen=True, eq=False)
class Times:
    """A column of times, as codes."""

    codes: Array  # each record's position in `levels`, or -1
    levels: pd.Index  # in order
    clock: Clock
    end_codes: Array | None = None  # if the times are items, and have ends
    doubt: str | None = None
    may_be_items: bool = False  # the doubt is about labels that need not be times at all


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
    doubt = doubt_about_codes(levels, role, _as_code(column))
    return Times(codes, levels, replace(Clock.of(levels), day_start=begins), doubt=doubt)


def _as_code(column: pd.Series) -> str:
    """Write a column as the user would, for a line that they can copy."""
    name = column.attrs.get(IN_ENGINE, column.name)
    return f"df[{name!r}]" if isinstance(name, str) else "df[...]"


def ongoing(ends: Array, known: Array, clock: Clock) -> Array:
    """Mark the ends that are codes for no end, such as 9999-12-31, given some real times."""
    first, last = known.min(), known.max()
    with np.errstate(invalid="ignore"):
        if clock.kind == "date":
            return (ends >= _FAR_FUTURE) & (ends - last > max(300 * MONTH, last - first))
        nines = np.isin(ends, _NINES)
        others = max(last, ends[~nines & np.isfinite(ends)].max(initial=last))
        return nines & (ends - others > 5 * max(others - first, 1)) & (clock.kind == "number")


def end_with_the_data(
    ends: Array, known: Array, clock: Clock, role: str, census: Census = EVERYONE
) -> tuple[Array, str | None]:
    """Put the latest time of the data in place of codes for no end. Also return what to say."""
    if not len(known):
        return ends, None

    def codes_and_last(some: Array) -> tuple[tuple[float, ...], float | None]:
        is_code = ongoing(some, known, clock)
        last = some[~is_code].max(initial=known.max()) if is_code.any() else None
        return tuple(some[is_code]), last

    codes, last = census.decided(role, _highest(ends, known, clock), np.union1d, codes_and_last)
    is_code = np.isin(ends, codes)
    number = census.total((role, "codes"), int(np.count_nonzero(is_code)))
    if not codes:
        return ends, None
    return np.where(is_code, last, ends), (
        f"read {clock.show(codes[0])} in {role} as a code for ongoing "
        f"({count(number, 'such end')}), which ends with the data at {clock.show(last)}. "
        "Replace it by the end of follow-up."
    )


def _highest(ends: Array, known: Array, clock: Clock) -> Array:
    """Return the ends that could be codes, and the latest of the others: all that decides."""
    late = ends[ends > known.max()]
    is_suspect = late >= _FAR_FUTURE if clock.kind == "date" else np.isin(late, _NINES)
    others = late[~is_suspect & np.isfinite(late)]
    return np.union1d(late[is_suspect], [others.max(initial=known.max())])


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
            in_turn = Steps.through(len(levels))
            only_sorted = len(levels) < 2 or in_turn.are_alphabetical(list(map(str, levels)))
            self.chosen = self.ordered or not only_sorted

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

    def _steps(self, with_ends: bool) -> tuple[Steps, Steps]:
        """Return how the records run: up to each label's first, and with returns to a label.

        Records that are only sorted as text, or that look shuffled, say nothing. A spell's end
        still comes after its start.
        """
        subject, column = self.history() if self.history else (np.full(len(self.codes), -1), None)
        codes = self.codes
        if column is not None:
            codes, own = encode(column, order=None)
            codes = np.append(self.levels.get_indexer(own), -1)[codes]
        firsts = Steps.of(subject, codes, first_only=True)
        alphabetical = firsts.are_alphabetical([str(level) for level in self.levels])
        silent = alphabetical or could_be_chance(subject, codes, firsts)
        if column is None and self.end_codes is not None and with_ends:
            return self._steps_with_ends(None if silent else subject)
        return (NO_STEPS, NO_STEPS) if silent else (firsts, Steps.of(subject, codes))

    def _steps_with_ends(self, subject: Array | None) -> tuple[Steps, Steps]:
        """Go from each start to its end and, if the `subject` is given, on to their next record."""
        assert self.end_codes is not None
        n = len(self.levels)
        codes = np.column_stack([self.codes, self.end_codes]).ravel()
        within_spells = Steps.of(np.repeat(np.arange(len(self.codes)), 2), codes)
        if subject is not None:
            subject = np.repeat(subject, 2)
            firsts = Steps.of(subject, codes, first_only=True)
            both = firsts.agreed(n).joined(within_spells.agreed(n))
            # Records that would put an end before its start are not in order of time.
            if agreed_order(n, both.before, both.after)[0] is not None:
                return firsts, Steps.of(subject, codes)
        return within_spells, within_spells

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
                    "which were read as ending in a year from 1969 to 2068. Convert them with "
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
        first, clear = cycle_start(seconds, DAY, self._steps(with_ends=False)[1], spells)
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

    def _in_order(self, order: Array, doubt: str | None = None) -> Times:
        return _reordered(Times(self.codes, self.levels, Clock(), self.end_codes, doubt), order)

    def _items(self) -> Times:
        """Follow categories that someone has ordered, or else weigh the labels and the records."""
        if self.chosen:
            return self._in_order(self._order_of_categories())
        used = occurs(self.codes, len(self.levels))
        if self.end_codes is not None:
            used |= occurs(self.end_codes, len(self.levels))
        texts = [str(level) for level in self.levels]
        steps = self._steps(with_ends=True)
        # Unused categories stay on the axis if the scale wants them, but raise no doubt.
        verdict = order_of(texts, *steps)
        if verdict.doubt and not used.all():
            labels = np.flatnonzero(used)
            among_used = (own.among(labels) for own in steps)
            order, doubt = order_of([texts[i] for i in labels], *among_used)
            verdict = Verdict(np.append(labels[order], np.flatnonzero(~used)), doubt)
        if verdict.doubt is None:
            return self._in_order(verdict.order)
        times = self._in_order(verdict.order, self._told(verdict, texts))
        return replace(times, may_be_items=not speak_of_time(texts))

    def _order_of_categories(self) -> Array:
        n = len(self.levels)
        order = self.starts
        if n > len(order) and self.ends is not None and self.ends.dtype == "category":
            order = merge_orders([order, encode(self.ends)[1]])[0]
        first = self.levels.get_indexer(order)
        return np.append(first[first >= 0], np.setdiff1d(np.arange(n), first))

    def _told(self, verdict: Verdict, texts: Sequence[str]) -> str:
        """Say which order was used, why it is in doubt, and the line that settles it."""
        assert verdict.doubt is not None
        order = self.levels[verdict.order]
        cause = verdict.doubt.format(runs="records")
        dated = written_as_dates(texts)
        if 0.5 < dated.mean() < 1:
            cause = f"{show_some(self.levels[~dated], 2)} cannot be read as the others can"
        listed = repr(order.tolist()) if len(order) <= _MOST_LISTED else "[...]"
        column = _as_code(self.column)
        line = f"{column} = pd.Categorical({column}, {listed}, ordered=True)"
        if expression := self.column.attrs.get(IN_ENGINE):
            line = f'x="pd.Categorical({expression}, {listed}, ordered=True)"'
        return (
            f"{self.role} holds labels in the order {show_some(order, 8)}, which may not be that "
            f"of time: {cause}. To settle it, list them in their true order: {line}"
        )
