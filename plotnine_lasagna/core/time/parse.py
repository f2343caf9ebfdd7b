"""The spellings of dates and times of day. A reading must account for the whole of every text."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from os.path import commonprefix
from typing import NamedTuple

import numpy as np
import pandas as pd
from dateutil import parser

from ..arrays import Array
from ..errors import InputError

MONTHS = "january february march april may june july august september october november december"

_ZONE = r"(?:Z|UTC|[-+]\d\d:?\d\d)"
_TIME = rf"(?:(?:T|:|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?: ?{_ZONE})?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_YEAR = r"(?:1[6-9]|2[01])\d\d"
_END_YEAR = r"(?:(?:1[6-9]|[2-9]\d)\d\d|\d\d)"  # not 1015, which ends an id; but 9999
_ISO = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?"
_YEAR_FIRST = r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}"
_YEAR_LAST = rf"(\d{{1,2}})[-/.](\d{{1,2}})[-/.]({_END_YEAR})"
_NAMED = (
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?:(?:{_DAY}[-/ ]?{_MONTH},?[-/ ]?|"
    rf"{_MONTH}[- ]{_DAY},?[- ]){_END_YEAR}|\d{{4}}[- ]{_MONTH}[- ]\d\d?)"
)
_DATE = re.compile(f"(?:{_YEAR_FIRST}|{_YEAR_LAST}|{_NAMED}){_TIME}", re.I)
_PERIODS = [
    rf"(?P<y>{_YEAR})[._/-]?(?P<m>\d\d)(?:[._/-]?(?P<d>\d\d))?",
    rf"(?P<y>{_YEAR})(?:[ ._-]?m|[/-])(?P<m>\d\d?)",
    rf"(?P<m>\d\d?(?=[/-])|\d\d)[./-](?P<y>{_YEAR})",
    rf"(?P<y>{_YEAR})[ ._/-]*q(?P<q>[1-4])",
    rf"q(?P<q>[1-4])(?:[ ._/-]*(?=\d{{4}})| ?')(?P<y>{_YEAR}|\d\d)",
    rf"(?P<q>[1-4])q ?(?P<y>{_YEAR}|\d\d)",
    rf"(?P<y>{_YEAR})-?w(?P<w>\d\d)",
    rf"(?P<name>[a-z]{{3,9}})\.?(?P<gap>[ ._/-]?'?)(?P<y>{_YEAR}|\d\d)",
    rf"(?P<y>{_YEAR})[ ._/-]?(?P<name>[a-z]{{3,9}})",
]
_CLOCK = re.compile(
    r"(\d+)(?:[:h](\d\d)(?::(\d\d(?:\.\d+)?))?|(?:\.(\d\d))?(?= ?[ap]))(?: ?([ap])\.?m\.?| ?h)?"
)


class UnclearDate(InputError):
    """A text that is written as a date, but could be two or none."""

    def __init__(self, text: str, swappable: bool) -> None:
        problem = "may have the day or the month first" if swappable else "is no date"
        super().__init__(f"{text!r} {problem}")
        self.text, self.problem, self.swappable = text, problem, swappable


class Dates(NamedTuple):
    """Some dates, and what was settled in reading them."""

    values: pd.DatetimeIndex
    dayfirst: bool | None = None
    short_years: bool = False


def written_as_dates(texts: Iterable[str]) -> Array:
    """Mark the texts that have a day, a month and a year."""
    return np.array([_DATE.fullmatch(text.strip()) is not None for text in texts], bool)


def read_dates(given: Sequence[str], dayfirst: bool | None = None) -> Dates | None:
    """Read texts that each name a day, and perhaps a time on it."""
    if not len(given) or not written_as_dates(given[:1])[0]:
        return None
    texts = pd.Series(given, dtype="string").str.strip()
    if texts.str.fullmatch(_ISO).all():  # the usual case, and many times faster
        dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if dates.notna().all():
            return Dates(pd.DatetimeIndex(dates).as_unit("us"))
    if not written_as_dates(given).all():
        return None
    clear = texts.astype(object).str.replace(r"(?<=[A-Za-z]{3}\d{4}):", " ", regex=True)  # SAS
    parts = clear.str.extract(f"^{_YEAR_LAST}({_TIME})$").dropna()
    short = False
    if len(parts):
        first, second, year = (parts[i].astype(int) for i in range(3))
        if dayfirst is None and (first != second).any():
            if (first > 12).any() == (second > 12).any():
                raise UnclearDate(texts[parts.index[(first != second).argmax()]], True)
            dayfirst = bool((first > 12).any())
        short = bool((year < 100).any())
        year = year.where(year >= 100, _with_century(year)).astype(str)
        day, month = (parts[0], parts[1]) if dayfirst else (parts[1], parts[0])
        clear[parts.index] = year + "-" + month + "-" + day + parts[3]
    stamps = [_one_date(text, own) for text, own in zip(clear, texts, strict=True)]
    zoned = [stamp.tzinfo is not None for stamp in stamps]
    if any(zoned) and not all(zoned):
        raise UnclearDate(texts.iloc[zoned.index(not zoned[0])], False)
    utc = [stamp.replace(tzinfo=None) - (stamp.utcoffset() or dt.timedelta()) for stamp in stamps]
    dates = pd.DatetimeIndex(np.array(utc, "datetime64[us]"))
    if any(zoned):
        one_offset = len({stamp.utcoffset() for stamp in stamps}) == 1
        zone = dt.timezone(stamps[0].utcoffset() or dt.timedelta()) if one_offset else dt.UTC
        dates = dates.tz_localize("UTC").tz_convert(zone)
    return Dates(dates, dayfirst, short)


class _FixedCentury(parser.parserinfo):
    """dateutil's rule for a year of two digits depends on today's date, and ours does not."""

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        return year if century_specified or year >= 100 else _with_century(year)


_PARSER = parser.parser(_FixedCentury())


def _with_century(year: int) -> int:
    return year + 1900 + 100 * (year < 69)


def _one_date(text: str, given: str) -> dt.datetime:
    numeric = re.match(r"(\d{4})[-/.](\d+)[-/.](\d+)", text)
    try:
        if numeric:  # dateutil would swap a day and an impossible month
            day = dt.datetime(int(numeric[1]), int(numeric[2]), int(numeric[3]))
            if numeric.end() == len(text):
                return day
        return _PARSER.parse(text, tzinfos={"UTC": dt.UTC, "Z": dt.UTC})
    except (ValueError, OverflowError):
        raise UnclearDate(given, False) from None


def month_number(name: str) -> int:
    """Return the month, from 1, of which this is the name or its start; else 0."""
    months = enumerate(MONTHS.split(), 1)
    return next((i for i, month in months if len(name) > 2 and month.startswith(name)), 0)


def without_stem(texts: Sequence[str]) -> list[str]:
    """Remove the whole words with which all texts start or end, as in `bmi_2020_01`."""
    start = re.match(r".*[a-z].*?[ ._-]+", commonprefix(list(texts)))
    end = re.search(r"[ ._-]+[a-z].*", commonprefix([text[::-1] for text in texts])[::-1])
    return [
        text[start.end() if start else 0 : len(text) - len(end[0] if end else "")] for text in texts
    ]


def read_periods(given: Sequence[str]) -> pd.DatetimeIndex | None:
    """Read weeks, months, quarters, and days in one block of digits, as their first moments."""
    texts = [text.strip().lower() for text in given]
    letters = re.match(r"[a-z]*", commonprefix(texts))
    bare = [text[letters.end() if letters else 0 :] for text in texts]
    for own in (texts, without_stem(texts), bare):
        for pattern in _PERIODS:
            found = list(takewhile(bool, map(re.compile(pattern).fullmatch, own)))
            with suppress(ValueError):  # such as month 13
                if found and len(found) == len(own):
                    return _periods([match.groupdict("") for match in found if match])
    return None


def _periods(parts: list[dict[str, str]]) -> pd.DatetimeIndex:
    dates: list[dt.date] = []
    for part in parts:
        year = int(part["y"])
        if year < 100:  # the century that is nearest to the text before
            near = dates[-1].year if dates else 1990
            year = near + (year - near + 50) % 100 - 50
        if "w" in part:
            dates.append(dt.date.fromisocalendar(year, int(part["w"]), 1))
            continue
        month = 3 * int(part["q"]) - 2 if "q" in part else int(part.get("m", 0))
        day = int(part.get("d") or 1)
        dates.append(dt.date(year, month or month_number(part.get("name", "")), day))
    stamps = np.array(dates, "datetime64[us]")
    if "gap" in parts[0] and all(1 <= int(part["y"]) <= 31 for part in parts):
        # "Jan 15" is a day. "Jan-15" is a month, if the months then follow each other closely.
        steps = np.diff(np.unique(stamps.astype("datetime64[M]")).astype(int))
        if parts[0]["gap"] == " " or ("'" not in parts[0]["gap"] and (steps > 6).any()):
            raise ValueError("they could be days")
    ahead = {date.month - date.year % 100 for date in dates}
    if (
        "m" in parts[0]
        and not parts[0].get("d")
        and len(dates) > len(ahead) == 1
        and min(ahead) > 0
    ):
        raise ValueError("they are spans of years, such as 2010-11 and 2011-12")
    return pd.DatetimeIndex(stamps)


def read_clock_times(texts: Iterable[str]) -> Array | None:
    """Read times on the 12- or 24-hour clock as seconds since midnight. Hours may pass 24."""
    seconds = []
    for text in texts:
        text = " ".join(text.lower().split())
        match = _CLOCK.fullmatch({"noon": "12:00", "midnight": "0:00"}.get(text, text))
        if match is None:
            return None
        hour, minute, second = int(match[1]), int(match[2] or match[4] or 0), float(match[3] or 0)
        if minute > 59 or second >= 60 or (match[5] and hour > 12):
            return None
        if match[5]:
            hour = hour % 12 + 12 * (match[5] == "p")
        seconds.append(3600 * hour + 60 * minute + second)
    return np.array(seconds, float)
