"""The spellings of dates and times of day. A reading must account for the whole of every text."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from os.path import commonprefix
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from dateutil import parser

from ..arrays import Array
from ..errors import InputError

MONTHS = "january february march april may june july august september october november december"

_DOUBTFUL_YEARS = range(2030, 2069)
_ZONE_NAME = r" ?\[([\w/+-]+)\]"  # as in +01:00[Europe/London]
_ZONE = r"(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)(?: ?\[[\w/+-]+\])?"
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
    rf"(?P<y>{_YEAR})[ _-]?w(?P<w>\d\d?)",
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
    short_years: bool = False  # of two digits, where that leaves the date in doubt
    offsets: Array | None = None  # from UTC in seconds, if the texts have them and name no zone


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
    clear = texts.astype(object).str.replace(_ZONE_NAME, "", regex=True)
    clear = clear.str.replace(r"([A-Za-z]{3}-?(?:\d\d){1,2}):(?=\d\d?:)", r"\1 ", regex=True)  # SAS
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
    # With a month's name the order is plain, but 15JAN65 is more likely a birth than a plan.
    late = (dates.year >= _DOUBTFUL_YEARS.start) & (dates.year < _DOUBTFUL_YEARS.stop)
    short |= any(
        str(year) not in text for year, text in zip(dates.year[late], texts[late], strict=True)
    )
    if not any(zoned):
        return Dates(dates, dayfirst, short)
    dates = dates.tz_localize("UTC")
    offsets = np.array([(stamp.utcoffset() or dt.timedelta()).total_seconds() for stamp in stamps])
    if (zone := _named_zone(texts)) is not None:
        return Dates(dates.tz_convert(zone), dayfirst, short)
    if np.ptp(offsets) == 0:
        dates = dates.tz_convert(dt.timezone(dt.timedelta(seconds=offsets[0])))
    return Dates(dates, dayfirst, short, offsets)


def _named_zone(texts: pd.Series) -> dt.tzinfo | None:
    """Return the time zone that all the texts name, if they do."""
    names = texts.str.extract(_ZONE_NAME)[0]
    if names.isna().any() or names.nunique() > 1:
        return None
    with suppress(KeyError, ValueError):
        return ZoneInfo(names.iloc[0])
    return None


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
        # 24:00 is the end of the day, which dateutil does not know.
        text, at_the_end = re.subn(r"(?<=[T ])24(?=:00(?::00(?:\.0+)?)?(?![\d:.]))", "00", text)
        stamp = _PARSER.parse(text, tzinfos=dict.fromkeys(("UTC", "GMT", "Z"), dt.UTC))
        return stamp + dt.timedelta(days=at_the_end)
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
    texts = list(texts)
    if _are_dilutions(texts):
        return None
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


def _are_dilutions(texts: Sequence[str]) -> bool:
    """Tell 1:10, 1:20 and 1:40, each a multiple of the one before, from minutes past one."""
    if len(texts) < 3 or not all(re.fullmatch(r"1:[1-9]\d*", text.strip()) for text in texts):
        return False
    parts = np.sort([int(text.split(":")[1]) for text in texts])
    ratios = parts[1:] / parts[:-1]
    return bool(ratios[0] >= 2 and np.ptp(ratios) == 0)
