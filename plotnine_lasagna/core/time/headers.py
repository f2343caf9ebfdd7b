"""The times in the names of a wide table's columns."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import show_some
from .clock import DAY
from .labels import readings
from .order import NO_STEPS, Steps, cycle_start
from .parse import UnclearDate, read_clock_times, read_dates, read_periods, without_stem
from .witnesses import BACKWARDS, SEVERAL, Verdict, order_of

_HALF_OF_A_DAY = r"(?i)(day|night|week|visit)[\W_]*\d+[\W_]*[ap]\.?m"  # "Day 1 PM" is not 13:00


class Headers(NamedTuple):
    """The time of each column, and what is in doubt about their order."""

    times: pd.Series
    doubt: str | None = None


def read_headers(names: Sequence[Hashable], in_order: bool = True) -> Headers:
    """Return the dates, durations or numbers that names of columns hold, else those names.

    Unless `in_order`, the order of the columns is no witness.
    """
    index = pd.Index(names, tupleize_cols=False)
    if index.dtype.kind in "iufmM" or index.inferred_type in ("date", "datetime", "period"):
        return Headers(pd.Series(index))
    texts = [str(name).strip() for name in names]
    steps = Steps.through(len(texts))
    if not in_order or steps.are_alphabetical(texts):
        steps = NO_STEPS
    if (dates := _dates(texts)) is not None and dates.is_unique:
        return Headers(pd.Series(dates))
    if (clock := _clock_times(texts, steps)) is not None and clock[0].is_unique:
        return Headers(pd.Series(clock[0]), _told(index, clock[1]))
    verdict = order_of(texts, steps, steps)
    if len(steps.before) and not verdict.doubt and (np.diff(verdict.order) < 0).all():
        verdict = Verdict(verdict.order, BACKWARDS)
    if (numbers := _numbers(texts, verdict)) is not None:
        return Headers(pd.Series(numbers), _told(index, verdict))
    if verdict.doubt and steps is NO_STEPS:
        # Nothing is claimed about the order, so the plot that needs one will ask for it.
        return Headers(pd.Series(pd.Categorical(index, index)))
    items = pd.Categorical(index, index[verdict.order], ordered=True)
    return Headers(pd.Series(items), _told(index, verdict))


def _spellings(texts: Sequence[str]) -> list[Sequence[str]]:
    return [texts, without_stem([text.lower() for text in texts])]


def _dates(texts: Sequence[str]) -> pd.DatetimeIndex | None:
    if (periods := read_periods(texts)) is not None:
        return periods
    for own in _spellings(texts):
        with suppress(UnclearDate):
            if (dates := read_dates(own)) and not dates.short_years:
                return dates.values
    return None


def _clock_times(texts: Sequence[str], steps: Steps) -> tuple[pd.Index, Verdict] | None:
    if all(re.search(_HALF_OF_A_DAY, text) for text in texts):
        return None
    readable = (read_clock_times(own) for own in _spellings(texts))
    if (seconds := next((own for own in readable if own is not None), None)) is None:
        return None
    clear = True
    if len(steps.before):  # columns run on through midnight
        seconds = seconds + DAY * np.cumsum(np.diff(seconds, prepend=0) < 0)
        clear = np.ptp(seconds) < DAY or (np.diff(seconds) < DAY / 2).all()
    elif seconds.max() <= DAY:
        clear = cycle_start(seconds, DAY, steps)[1]
    verdict = Verdict(np.argsort(seconds), None if clear else SEVERAL)
    return pd.to_timedelta(seconds, unit="s"), verdict


def _numbers(texts: Sequence[str], verdict: Verdict) -> pd.Index | None:
    """Return the numbers that the names hold, if they rise in the order that was found."""
    for way in readings(texts):
        if way.exact and not way.cycle and (np.diff(way.values[verdict.order]) > 0).all():
            whole = (way.values % 1 == 0).all()
            return pd.Index(way.values.astype(np.int64) if whole else way.values)
    return None


def _told(names: pd.Index, verdict: Verdict) -> str | None:
    if verdict.doubt is None:
        return None
    order = names[verdict.order]
    listed = repr(order.tolist()) if len(order) <= 20 else "[...]"
    cause = verdict.doubt.format(runs="columns")
    return (
        f"put the columns in the order {show_some(order, 8)}, which may not be that of time: "
        f"{cause}. To settle it, list them in order of time, as "
        f"columns={listed}, times={listed}."
    )
