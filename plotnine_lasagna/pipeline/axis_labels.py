"""Where the ticks of an axis of times or of names go, and what they say."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.codes import as_text, plain
from ..core.errors import InputError
from ..core.time.clock import DAY, MONTH, Clock, time_of_day
from ..core.words import ENGLISH, Words
from .compat import scale, scale_continuous
from .text import literal

Ticks = tuple[Array, list[str]]

_STEPS = {
    "second": (1.0, (1, 2, 5, 10, 15, 30)),
    "minute": (60.0, (1, 2, 5, 10, 15, 30)),
    "hour": (3600.0, (1, 2, 3, 4, 6, 12)),
    "day": (DAY, (1, 2, 5, 10, 20, 50, 100, 200)),
    "year": (12 * MONTH, (1, 2, 5, 10, 20, 50, 100, 1000)),
}


def time_ticks(clock: Clock, words: Words = ENGLISH) -> tuple[Any, Any]:
    """Return the default `breaks` and `labels` of a scale of dates or durations."""
    if clock.kind == "date":
        return True, date_labels
    if clock.day_start is None:
        return partial(round_durations, most=6), partial(duration_labels, words=words)
    return partial(round_durations, most=8), clock_labels


def round_durations(limits: Sequence[pd.Timedelta], most: int) -> list[pd.Timedelta]:
    """Return the multiples of one round length."""
    low, high = sorted(limit.total_seconds() for limit in limits)
    steps = [n / 1000 for n in (1, 2, 5, 10, 20, 50, 100, 200, 500)]
    steps += [n * size for size, counts in _STEPS.values() for n in counts]
    step = next((step for step in steps if (high - low) / step < most), steps[-1])
    ticks = step * np.arange(np.ceil(low / step - 1e-6), np.floor(high / step + 1e-6) + 1)
    return list(pd.to_timedelta(np.round(ticks * 1e3).astype(np.int64).astype("timedelta64[ms]")))


def duration_labels(durations: Sequence[pd.Timedelta], words: Words) -> list[str]:
    """Write durations in the largest unit of which all are whole numbers."""
    seconds = np.array([duration.total_seconds() for duration in durations])
    whole = (
        (name, size)
        for name, (size, _) in reversed(_STEPS.items())
        if np.allclose(seconds, np.round(seconds / size) * size, rtol=0, atol=1e-3)
        and seconds.any()
    )
    name, size = next(whole, ("second", 1.0))
    numbers = np.round(seconds / size, 6) + 0.0

    def write(n: float) -> str:
        unit = words(name if abs(n) == 1 else f"{name}s")
        return literal(f"{n:,.10g} {unit}") if n else "0"

    return [write(n) for n in numbers.tolist()]


def clock_labels(times: Sequence[pd.Timedelta]) -> list[str]:
    """Write durations since a midnight as a clock shows them."""
    return [time_of_day(time.total_seconds()) for time in times]


def date_labels(dates: Sequence[datetime]) -> list[str]:
    """Write dates as finely as they differ. The stock labels give every hour its day."""
    if not any(date.hour or date.minute or date.second for date in dates):
        style = "%Y-%m-%d"
        if all(date.day == 1 for date in dates):
            style = "%Y" if all(date.month == 1 for date in dates) else "%Y-%m"
        return [date.strftime(style) for date in dates]
    style = "%H:%M:%S" if any(date.second for date in dates) else "%H:%M"
    days = [None, *(date.date() for date in dates)]
    return [
        date.strftime(style if date.date() == before else f"{style}\n%Y-%m-%d")
        for date, before in zip(dates, days, strict=False)
    ]


def named_ticks(users: scale | None, values: pd.Index, order: pd.Index) -> Ticks:
    """Return which values get a tick, and its text, as the user's scale asks.

    `order` has all the values that a list of labels without breaks stands for.
    """
    breaks: Any = True if users is None else users.breaks
    labels: Any = True if users is None else users.labels
    if not is_shown(breaks):
        return np.empty(0, np.intp), []
    if isinstance(users, scale_continuous) and breaks is not True and len(values):
        order = _own_breaks(users, values)
    elif breaks is not True:
        order = plain(pd.Index(list(breaks(list(order)) if callable(breaks) else breaks)))
    at = np.flatnonzero(values.isin(order))
    values = values[at]
    if not is_shown(labels):
        return at, [""] * len(at)
    if callable(labels):
        return at, [str(text) for text in labels(list(values))]
    if labels is not True and not isinstance(labels, Mapping | pd.Series):
        if len(labels) != len(order):
            raise InputError(
                f"the scale has {len(labels)} labels for {len(order)} values. Give a "
                "dictionary from value to label."
            )
        labels = dict(zip(order, labels, strict=True))
    named = {} if labels is True else labels
    return at, [str(named[v]) if v in named else literal(as_text(v)) for v in values]


def _own_breaks(users: scale_continuous, values: pd.Index) -> pd.Index:
    """Return the breaks that a continuous scale would have over some values."""
    breaks: Any = users.breaks
    ends = values.min(), values.max()
    if isinstance(values, pd.DatetimeIndex) and callable(breaks):
        ends = tuple(end.tz_localize(None).tz_localize("UTC").to_pydatetime() for end in ends)
    found = pd.Index(list(breaks(ends) if callable(breaks) else breaks))
    if isinstance(values, pd.DatetimeIndex):
        return pd.DatetimeIndex(found).tz_localize(None).tz_localize(values.tz)
    return plain(found)


def bar_ticks(of: scale_continuous, apart: float) -> None:
    """Give a colour bar breaks that lie a share of its length `apart`, unless it has its own."""
    low, high = of.final_limits
    if of.breaks is not True or not low < high:
        return
    apart *= high - low
    at = np.asarray(of.get_bounded_breaks(), float)
    if of.domain_is_numerical and not of.is_linear_scale:
        powers = 10.0 ** np.arange(15, -16, -1)
        best: list[float] = []
        for leading in (1,), (3, 1), (5, 2, 1):
            values = np.outer(powers, leading).ravel()
            kept: list[float] = []
            with np.errstate(all="ignore"):
                places = np.asarray(of.transform(np.concatenate([[0], values, -values])), float)
            for place in places[(places >= low) & (places <= high)].tolist():
                kept += [place] * all(abs(place - other) >= apart for other in kept)
            best = kept if len(best) < min(len(kept), 4) else best
        if len(best) > 2:
            at = np.sort(best)
            if of.labels is True:
                of.labels = lambda values: [f"{value:,.6g}" for value in values]
    step = next((n for n in range(1, len(at)) if np.abs(np.diff(at[::n])).min() >= apart), len(at))
    shown = at[::step]
    if len(shown) == 2:  # then they should be the outer ones
        shown = at[[0, -1]]
    of.breaks = list(of.inverse(shown))
    vars(of)["get_bounded_breaks"] = shown.tolist  # a round trip could lose those at the ends


def chooses_ticks(users: scale | None) -> bool:
    """Tell whether the user has said which values get a tick."""
    return users is not None and users.breaks is not True


def is_shown(setting: object) -> bool:
    """Tell whether `breaks` or `labels` are not turned off."""
    return setting is not None and setting is not False
