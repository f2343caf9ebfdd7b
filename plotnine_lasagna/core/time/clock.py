"""Times of any type as floats, and back."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
import pandas as pd

from ..arrays import Array
from ..codes import decode, encode, select
from ..errors import InputError, show, show_some
from .parse import UnclearDate, read_clock_times, read_dates, read_periods, written_as_dates

DAY = 86400.0
MONTH = 365.2425 * DAY / 12

# In a frame's attrs: its columns of durations that are times of day, and where their days begin.
TIME_OF_DAY = "plotnine_lasagna.time_of_day"

_UNITS = {"years": 12 * MONTH, "days": DAY, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0}


@dataclass(frozen=True, eq=False)
class Clock:
    """The type of a time axis.

    Dates are seconds since 1970 in UTC, durations are seconds, and items count from 1.
    """

    kind: Literal["number", "date", "duration", "item"] = "number"
    zone: dt.tzinfo | None = None
    items: pd.Index | None = None
    integer: bool = False
    dayfirst: bool | None = None  # in dates that are given as text
    day_start: float | None = None  # if the durations are times of day: where their 24 hours begin

    @classmethod
    def of(cls, levels: pd.Index) -> Clock:
        """Return the clock that suits these distinct times."""
        if isinstance(levels, pd.DatetimeIndex):
            return cls("date", levels.tz)
        if isinstance(levels, pd.TimedeltaIndex):
            return cls("duration")
        if levels.dtype.kind in "iuf":
            return cls(integer=levels.dtype.kind != "f")
        return cls("item", items=levels)

    def numbers(self, times: Iterable[object], purpose: str = "a time") -> Array:
        """Return the user's times as floats: NaN if missing or not an item."""
        column = pd.Series(times)
        if self.kind == "number" and column.dtype.kind in "iuf":
            return column.to_numpy(dtype=float, na_value=np.nan)
        codes, levels = encode(column, order=None)
        if levels.inferred_type == "string" and self.items is None:
            codes, levels = select(codes, levels, np.flatnonzero(levels != ""))
        if self.kind == "duration" and (seconds := seconds_of_day(levels, column)) is not None:
            if self.day_start is not None:
                wrapped = self.day_start + (seconds - self.day_start) % DAY
                seconds = np.where(seconds < DAY, wrapped, seconds)
            return np.append(seconds, np.nan)[codes]
        return np.append(self._numbers(levels, purpose), np.nan)[codes]

    def chosen(self, times: Iterable[object], purpose: str) -> Array:
        """Return times that the user picks on the axis. Among durations, a number means days."""
        column = pd.Series(times)
        if self.kind == "duration" and self.day_start is None and column.dtype.kind in "iuf":
            return column.to_numpy(dtype=float, na_value=np.nan) * DAY
        return self.numbers(column, purpose)

    def after(self, starts: Array, ends: Array) -> Array:
        """Return some ends, with each time of day as the first such from its start on."""
        if self.day_start is None:
            return ends
        return np.where(ends == starts + DAY, ends, starts + (ends - starts) % DAY)

    def reads(self, text: str) -> bool:
        """Tell whether a text is written as a time on this clock."""
        if self.kind == "date":
            return bool(written_as_dates([text])[0]) or read_periods([text]) is not None
        return self.day_start is not None and read_clock_times([text]) is not None

    def _numbers(self, levels: pd.Index, purpose: str) -> Array:
        if not len(levels):
            return np.empty(0)
        if self.items is not None:
            found = self.items.get_indexer(levels)
            return np.where(found < 0, np.nan, found + 1.0)
        try:
            if self.kind == "number":
                if levels.dtype.kind in "iuf":
                    return levels.to_numpy(dtype=float)
            elif levels.dtype.kind not in "iufb":
                return self._seconds(levels)
        except UnclearDate as error:
            raise InputError(f"in {purpose}, {error}. Write it as year-month-day.") from None
        except (TypeError, ValueError):
            odd = [level for level in levels if not (isinstance(level, str) and self.reads(level))]
            levels = pd.Index(odd or levels)
        raise InputError(
            f"{purpose} is {show_some(levels, 3)}, but the times on the x axis are "
            f"{self.kind}s. Give it the same type."
        )

    def _seconds(self, levels: pd.Index) -> Array:
        if self.kind == "duration":
            return pd.to_timedelta(levels).to_numpy() / np.timedelta64(1, "s")
        dates = levels
        if levels.inferred_type == "string":
            days = read_dates(levels.tolist(), self.dayfirst)
            dates = days.values if days else read_periods(levels.tolist())
            if dates is None and not levels.str.match(r"\d{4}").all():
                raise ValueError("pandas would guess at the rest")
        dates = pd.DatetimeIndex(levels if dates is None else dates)
        if dates.tz is None:
            return self.from_wall(dates.to_numpy())
        return _since_1970(dates.tz_convert(None).to_numpy())

    def times(self, numbers: Array) -> pd.Series:
        """Return floats as times of the user's type."""
        if self.items is not None:
            codes = np.floor(np.nan_to_num(numbers) + 0.5).astype(np.intp) - 1
            return decode(np.where(codes < len(self.items), codes, -1), self.items)
        if self.kind == "number":
            whole = self.integer and (numbers == np.round(numbers)).all()
            return pd.Series(numbers.astype(np.int64) if whole else numbers)
        with np.errstate(invalid="ignore"):  # NaN becomes NaT
            micros = np.round(numbers * 1e6).astype("timedelta64[us]")
        if self.kind == "duration":
            return pd.Series(micros)
        dates = pd.Series(np.datetime64(0, "us") + micros)
        return dates.dt.tz_localize("UTC").dt.tz_convert(self.zone) if self.zone else dates

    def show(self, number: float) -> str:
        """Write one time for a message."""
        if self.day_start is not None:
            return time_of_day(number)
        return show(self.times(np.array([number], float)).iloc[0])

    def to_wall(self, numbers: Array) -> Array:
        """Return dates as the local clock showed them."""
        return self.times(numbers).dt.tz_localize(None).to_numpy()

    def from_wall(self, dates: Array) -> Array:
        """Return local dates as floats."""
        if self.zone is None:
            return _since_1970(dates)
        local = pd.DatetimeIndex(dates).tz_localize(
            self.zone, ambiguous=np.ones(len(dates), bool), nonexistent="shift_forward"
        )
        return _since_1970(local.tz_convert(None).to_numpy())

    def length(self, value: object, name: str, zero: bool = False) -> float:
        """Return a length of time as a float, which must be positive."""
        number = isinstance(value, int | float | np.integer | np.floating)
        length = np.nan
        if self.kind in ("number", "item"):
            remedy = "a positive number"
            if number and not isinstance(value, np.timedelta64):
                length = float(cast(float, value))
        else:
            remedy = f'a positive duration such as "7 days", as times are {self.kind}s'
            if not number or isinstance(value, np.timedelta64):
                length = _parse_seconds(value)
        if zero and number and value == 0:
            return 0.0
        if not (0 < length < np.inf or (zero and length == 0)):
            raise InputError(f"{name}={show(value)} must be {remedy}.")
        return length


def holds_clock_times(column: pd.Series) -> bool:
    """Tell whether a column holds `datetime.time`, which codes turn into durations."""
    known = (
        column.dropna().iloc[:1] if column.dtype.kind == "O" and column.dtype != "string" else ()
    )
    return any(isinstance(value, dt.time) for value in known)


def seconds_of_day(levels: pd.Index, column: pd.Series) -> Array | None:
    """Return a column's distinct values as seconds since midnight, if they are times of day."""
    if levels.inferred_type == "string":
        return read_clock_times(levels)
    return levels.total_seconds().to_numpy() if holds_clock_times(column) else None


def time_of_day(seconds: float) -> str:
    """Write seconds since some midnight as a clock shows them."""
    minutes, second = divmod(round(seconds) % 86400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def months_in(value: object) -> int | None:
    """Read '3 months', 'year' or a pandas alias such as 'QS' as a number of months."""
    pattern = r"(\d*)\s*(?:([MQY])[SE]?|(month|quarter|year)s?)"
    if not isinstance(value, str) or not (match := re.fullmatch(pattern, value.strip())):
        return None
    size = {"M": 1, "Q": 3, "Y": 12}[(match[2] or match[3])[0].upper()]
    return int(match[1] or 1) * size


def is_duration(text: str) -> bool:
    """Tell a duration such as '30 days' from the name of a column."""
    return bool(text[:1].isdigit() and np.isfinite(_parse_seconds(text)))


def readable_unit(seconds: float) -> tuple[str, float]:
    """Return the name and length of a unit of which this duration holds a few."""
    fitting = ((name, size) for name, size in _UNITS.items() if seconds >= 3 * size)
    return next(fitting, ("seconds", 1.0))


def _since_1970(dates: Array) -> Array:
    return (dates - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def _parse_seconds(value: object) -> float:
    if (months := months_in(value)) is not None:
        return months * MONTH
    if isinstance(value, str):
        value = re.sub(r"^(?=[A-Za-z])", "1", value.strip())
        if match := re.fullmatch(r"([\d.]+)\s*(weeks?|w|d)", value):
            return float(match[1]) * (DAY if match[2] == "d" else 7 * DAY)
    try:
        return float(pd.Timedelta(value) / pd.Timedelta(seconds=1))
    except (TypeError, ValueError):
        return np.nan
