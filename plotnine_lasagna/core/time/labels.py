"""Labels that say where they belong in time without being dates, such as `Day -7` or `March`."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import takewhile
from os.path import commonprefix
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ..arrays import Array
from .clock import DAY, MONTH
from .order import DAYS_OF_A_YEAR
from .parse import month_number, read_clock_times, without_stem

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SEASONS = {"spring": 1, "summer": 2, "autumn": 3, "fall": 3, "winter": 4}
_UNITS = {
    "ms|millisecond": 1e-3,
    "s|sec|second": 1.0,
    "min|minute": 60.0,
    "h|hr|hour": 3600.0,
    "d|day": DAY,
    "w|wk|week": 7 * DAY,
    "mo|mth|month": MONTH,
    "y|yr|year": 12 * MONTH,
}
_SIZES = {name: size for names, size in _UNITS.items() for name in names.split("|")}
_NUMBER = r"[-+]?(?:(?:\d+ )?\d{1,3}/[1-9]\d*|\d+(?:[.,]\d+)?|\.\d+)"
_BASELINES = {"screening": -0.5, "baseline": 0.0, "bl": 0.0}
_VISIT = r"(?:[dwmytv]|day|week|wk|month|year|visit|wave|fu|follow.?up|cycle)[ ._]*-?"
_COUNTDOWN = r"(?<![a-z])(before|prior|ago|earlier|until|minus|bce?)(?![a-z])"
# The first and last numbers of hours, days, weeks and months, after which they start again.
_CYCLE_STARTS = (0, 1)
_CYCLE_ENDS = (12, 23, 24, 28, 29, 30, 31, 52, 53, 365, 366)


class Places(NamedTuple):
    """One way to read some labels."""

    values: Array
    cycle: float = 0  # after which the values start again, as months do
    exact: bool = False  # the values are the times themselves, and not only their order
    sure: bool = True  # it can be believed even if the records say nothing


def readings(labels: Sequence[str]) -> list[Places]:
    """Return the ways in which all of the labels can be read, the likeliest first."""
    texts = [_tidy(label) for label in labels]
    for own in (texts, without_stem(texts)):
        if found := [*_calendar(own), *_seasons(own)]:
            return found
    if (seconds := read_clock_times(texts)) is not None and len(texts) > 1:
        return [Places(seconds, DAY if seconds.max() <= DAY else 0)]
    found = list(_within_years(texts)) or list(_numbers(texts))
    for own in (texts, without_stem(texts)):
        found = found or list(_lengths(own))
    if found and all(_counts_down(text) for text in texts):
        backwards = [way._replace(values=-way.values) for way in found if not way.cycle]
        return backwards + found
    return found or list(_after_baseline(texts))


def _counts_down(text: str) -> bool:
    """Tell labels such as `6 months before` and `D-3`, whose numbers may fall as time goes on."""
    return bool(re.search(rf"{_COUNTDOWN}|\d.*\bpre|^(?:[djt]|day)-\d", text))


def _lengths(texts: Sequence[str]) -> Iterator[Places]:
    """Read lengths of time. Unless hours or seconds stand beside it, `m` may be either unit."""
    lengths = lengths_of(texts)
    if not np.isnan(lengths).any():
        yield Places(lengths)
        if any(re.search(r"\d ?m\b", text) for text in texts):
            yield Places(lengths_of([re.sub(r"(?<=\d) ?m\b", " min", text) for text in texts]))


def _after_baseline(texts: Sequence[str]) -> Iterator[Places]:
    """Read a baseline, and perhaps a screening before it, among numbered visits."""
    places = np.array([_BASELINES.get(text, np.nan) for text in texts])
    later = [text for text in texts if text not in _BASELINES]
    if len(later) == len(texts):
        return
    if not later:
        yield Places(places)
        return
    are_visits = _matches(rf"{_VISIT}\d+", later) or not np.isnan(lengths_of(later)).any()
    for way in readings(later) if are_visits else ():
        if way.values.min() >= 1 or ("screening" not in texts and way.values.all()):
            values = places.copy()
            values[np.isnan(places)] = way.values
            yield Places(values, sure=way.sure)


def _within_years(texts: Sequence[str]) -> Iterator[Places]:
    """Read a year and a number within it, as in `52/2020` or `2019 term 3`."""
    year = r"(?P<y>(?:19|20)\d\d)"
    for pattern in (
        rf"(?P<a>\D*)(?P<n>\d\d?)(?P<b>\D+){year}",
        rf"(?P<a>\D*){year}(?P<b>\D*[a-z]\D*)(?P<n>\d\d?)",
    ):
        found = _matches(pattern, texts)
        forms = {(match["a"], match["b"]) for match in found}
        if len(forms) == 1 and len({match["y"] for match in found}) > 1:
            yield Places(np.array([100.0 * int(m["y"]) + int(m["n"]) for m in found]))


def _with_century(years: Array) -> Array:
    """Give years of two digits a century, if they lie closer together across the turn of one."""
    distinct = np.unique(years)
    gaps = np.diff(distinct)
    if years.max() > 99 or gaps.max(initial=0) <= 50:
        return years
    return years + np.where(years > distinct[gaps.argmax()], 1900, 2000)


def _tidy(label: str) -> str:
    text = normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", label)).lower()
    text = " ".join(text.translate({0x2212: "-", 0x2013: "-", 0x2044: "/"}).split())
    return re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text)


def _matches(pattern: str, texts: Sequence[str]) -> list[re.Match[str]]:
    """Return a match for each text, or none at all."""
    found = list(takewhile(bool, map(re.compile(pattern).fullmatch, texts)))
    return [match for match in found if match] if len(found) == len(texts) else []


def _calendar(texts: Sequence[str]) -> Iterator[Places]:
    """Read months, weekdays and seasons, and a month's name with a number."""
    words = [match[1] for match in _matches(r"([a-z]{3,})\.?", texts)]
    days = [next((i for i, day in enumerate(_WEEKDAYS, 1) if day.startswith(w)), 0) for w in words]
    seasons = [_SEASONS.get(word, 0) for word in words]
    for places, cycle in (list(map(month_number, words)), 12), (days, 7), (seasons, 4):
        if places and all(places):
            yield Places(np.array(places) - 1.0, cycle)
    for pattern in (
        r"(?P<m>[a-z]+)\.?[ ._/-]?(?P<n>\d\d?)",
        r"(?P<n>\d\d?)\.?[ _/-]?(?P<m>[a-z]+)\.?",
    ):
        found = _matches(pattern, texts)
        months, numbers = np.array(
            [[month_number(m["m"]), int(m["n"])] for m in found] or [[0, 0]]
        ).T
        if months.all():
            yield from _days(months, numbers)
            name_first = texts[0][0] > "9"
            if name_first and np.ptp(months) and all(len(match["n"]) == 2 for match in found):
                in_years = 12.0 * _with_century(numbers) + months  # the numbers may be years
                if numbers.max() > 31 or np.median(np.diff(np.sort(in_years))) <= 60:
                    yield Places(in_years)


def _days(months: Array, days: Array) -> Iterator[Places]:
    if ((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all():
        yield Places(31.0 * (months - 1) + days - 1, DAYS_OF_A_YEAR)


def _seasons(texts: Sequence[str]) -> Iterator[Places]:
    """Read a season and a year. A winter may begin its year or end it, unless it names both."""
    season, year = f"(?P<s>{'|'.join(_SEASONS)})", r"(?P<y>\d{4}|\d\d)(?P<span>[/-]\d{2,4})?"
    for pattern in f"{season}[ ,._'-]*{year}", f"{year}[ ._-]*{season}":
        if found := _matches(pattern, texts):
            years = _with_century(np.array([int(match["y"]) for match in found]))
            late = 4.0 * years + [_SEASONS[match["s"]] for match in found]
            spans = np.array([bool(match["span"]) for match in found])
            if spans.all():  # a school year, which starts in autumn
                yield Places(late + 4 * np.isin(late % 4, (1, 2)))
                return
            yield Places(late - 4 * ((late % 4 == 0) & ~spans))
            yield Places(late)


def _numbers(texts: Sequence[str]) -> Iterator[Places]:
    """Read the one number, range or pair of day and month in which the labels differ."""
    texts = [re.sub(r"(?<=[a-z]{2})s\b", "", text) for text in texts]  # 1 dose, 2 doses
    if len(texts) == 1:
        start, end = (re.match(r"\D*", text) for text in (texts[0], texts[0][::-1]))
        stem, tail = start[0] if start else "", end[0] if end else ""
    else:
        stem, tail = commonprefix(texts), commonprefix([text[::-1] for text in texts])
    # A hyphen or a dot after a word joins it to the number: wave-1, bmi.1.
    stem = re.sub(r"(?:(?<![a-z\d])[-+.])?(?:\d[\d.,/-]*)?$", "", stem, count=1)
    tail = re.sub(r"[\d.,/]*\d[.,/-]?$|(?<=\d)[.,/-]$", "", tail)
    parts = [text[len(stem) : len(text) - len(tail)].strip() for text in texts]
    if _matches(_NUMBER, parts) and _are_usual_fractions(parts):
        yield from _plain_numbers(parts, stem)
    yield from _ranges(parts)
    if pairs := _matches(r"(\d\d?)[/-](\d\d?)", parts) or _matches(r"(\d\d)\.(\d\d)\.?", parts):
        first, second = np.array([match.groups() for match in pairs], int).T
        yield from _days(second, first)
        yield from () if "." in parts[0] else _days(first, second)


def _are_usual_fractions(parts: Sequence[str]) -> bool:
    """Tell 3/4 and 1/64 from 10/20 and 2/25, which are more likely days."""
    fractions = [match for part in parts if (match := re.search(r"(\d+)/(\d+)", part))]
    if len(fractions) < len(parts) or all(match[1] == "1" for match in fractions):
        return True
    return all(int(match[1]) < int(match[2]) <= 16 for match in fractions)


def _plain_numbers(parts: Sequence[str], stem: str) -> Iterator[Places]:
    values = np.array([_value(part) for part in parts])
    if stem and _are_sections(parts):
        yield Places(np.array([part.split(".") for part in parts], float) @ [1e6, 1])
        return
    if _matches(r"\d\d", parts) and not re.fullmatch(_VISIT, stem):
        years = _with_century(values)
        if years is not values and (min(parts) < "10" or np.ptp(values) > 80):  # inc99, inc00
            yield Places(years, exact=True)
            far_apart = np.diff(np.sort(values)).max() > 80
            if min(parts) < "10" and (far_apart or np.sum(years < 2000) > 1):
                return
    if _matches(r"\d{1,3}|[1-9]\d{0,2},\d{3}", parts) and any("," in part for part in parts):
        yield Places(np.array([float(part.replace(",", "")) for part in parts]))
        yield Places(values)
        return
    on_the_clock = _matches(r"([01]\d|2[0-3])[0-5]\d", parts) and values.max() > 99
    if not (on_the_clock and min(parts) < "1"):
        exact = not _matches(r"\d\d?/\d\d?|0\d\.\d\d|\d\d\.0\d", parts)
        yield Places(values, exact=exact, sure=not _may_start_again(values))
    if on_the_clock and not ((values >= 1800) & (values <= 2100)).all():  # 2330, 0000
        yield Places(values // 100 * 3600 + values % 100 * 60, DAY)


def _are_sections(parts: Sequence[str]) -> bool:
    """Tell numbers such as 1.9 and 1.10, in which the dot is no decimal point."""
    found = _matches(r"([1-9]\d*)\.([1-9]\d*)", parts)
    tens = {match[1] for match in found if match[2].endswith("0")}
    return any(match[1] in tens and len(match[2]) == 1 for match in found)


def _may_start_again(values: Array) -> bool:
    """Tell numbers such as 1, 2, 51 and 52, which would be one run across the end of a year."""
    distinct = np.unique(values)
    steps = np.diff(distinct)
    if len(distinct) < 3 or distinct[0] not in _CYCLE_STARTS or distinct[-1] not in _CYCLE_ENDS:
        return False
    # Visits in months 1, 2, 3 and 12 are too common to doubt.
    ends_in_a_run = steps[-1] == 1 or distinct[-1] >= 52
    return bool(np.sum(steps != 1) == 1 and steps.max() > distinct[-1] / 4 and ends_in_a_run)


def _ranges(parts: Sequence[str]) -> Iterator[Places]:
    """Read ranges that do not overlap, such as 0-4, 5-9 and 10+, or 2019/20."""
    number = r"((?:0|[1-9]\d*)(?:\.\d+)?)"
    pattern = rf"([<>≤≥]=?)? ?{number}(?:(?: ?- ?| to |(?<=\d{{4}})/)([\d.]*\d)|\+)?"
    if not (found := _matches(pattern, parts)) or _matches(number, parts):
        return
    low = np.array([float(m[2]) + 1e-6 * ((m[1] or "=")[0] in ">≥") for m in found])
    low -= [1e-6 * ((m[1] or "=")[0] in "<≤") for m in found]
    with suppress(ValueError):
        high = np.array([float(m[3]) if m[3] else at for m, at in zip(found, low, strict=True)])
        high = np.where((low >= 1000) & (high < 100), low + (high - low) % 100, high)
        order = np.argsort(low)
        if (high >= low).all() and (low[order][1:] >= high[order][:-1]).all():
            yield Places(low)


def _value(text: str) -> float:
    size = sum(float(Fraction(part.replace(",", "."))) for part in text.lstrip("+-").split())
    return -size if text[0] == "-" else size


def lengths_of(labels: Sequence[str]) -> Array:
    """Return the seconds that labels such as `90 min`, `1h 30m` and `Week 2` name, else NaN."""
    texts = [re.sub(r"(?<=[a-z]{2})s\b", "", _tidy(label)) for label in labels]
    short = any(re.search(r"\d ?(h|s|hr|hour|sec)\b|\dh\d", text) for text in texts)
    sizes = _SIZES | {"m": 60.0 if short else MONTH}
    # A letter before a number, as in s1 or d1, is more often an item than a unit.
    before = "|".join(name for name in sizes if len(name) > 1)
    forms = (
        rf"(?P<n>{_NUMBER})[ _-]?(?P<unit>{'|'.join(sizes)})(?![a-z])[ .]*",
        rf"(?P<unit>{before})[ _.:]*(?P<n>{_NUMBER})[ ,_]*",
    )

    def seconds(text: str) -> float:
        for form in forms:
            parts = list(re.finditer(form, text))
            if parts and "".join(part[0] for part in parts) == text:
                return sum(_value(part["n"]) * sizes[part["unit"]] for part in parts)
        return 0.0 if text == "0" else np.nan

    return np.array([seconds(text) for text in texts])
