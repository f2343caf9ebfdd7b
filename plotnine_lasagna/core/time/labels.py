"""Labels that say where they belong in time without being dates, such as `Day -7` or `March`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import takewhile
from os.path import commonprefix
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ..arrays import Array
from .clock import DAY, MONTH
from .parse import month_number, without_stem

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
_TIME_WORDS = re.compile(
    r"(?i)(?<![a-z])(baseline|screening|follow.?up|pre|post|before|after|(visit|wave|hour|day|week|"
    r"month|year)s?|morning|evening)(?![a-z])"
)


class Places(NamedTuple):
    """One way to read some labels."""

    values: Array
    cycle: float = 0  # after which the values start again, as months do
    exact: bool = False  # the values are the times themselves, and not only their order


def mention_time(labels: Iterable[object]) -> bool:
    """Tell whether some labels speak of time, though their order cannot be read."""
    return any(_TIME_WORDS.search(str(label)) for label in labels)


def readings(labels: Sequence[str]) -> list[Places]:
    """Return the ways in which all of the labels can be read, the likeliest first."""
    texts = [_tidy(label) for label in labels]
    for own in (texts, without_stem(texts)):
        if found := [*_calendar(own), *_seasons(own)]:
            return found
    found = list(_numbers(texts))
    for own in (texts, without_stem(texts)):
        if not found and not np.isnan(lengths := lengths_of(own)).any():
            found = [Places(lengths)]
    return found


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
            if (
                all(len(match["n"]) == 2 for match in found)
                and np.ptp(months)
                and texts[0][0] > "9"
            ):
                yield Places(12.0 * numbers + months)  # the numbers may be years


def _days(months: Array, days: Array) -> Iterator[Places]:
    if ((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all():
        yield Places(31.0 * (months - 1) + days - 1, 372)


def _seasons(texts: Sequence[str]) -> Iterator[Places]:
    """Read a season and a year. A winter may begin its year or end it, unless it names both."""
    season, year = f"(?P<s>{'|'.join(_SEASONS)})", r"(?P<y>\d{4}|\d\d)(?P<span>[/-]\d{2,4})?"
    for pattern in f"{season}[ ,._'-]*{year}", f"{year}[ ._-]*{season}":
        if found := _matches(pattern, texts):
            late = np.array([4.0 * int(match["y"]) + _SEASONS[match["s"]] for match in found])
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
    if _matches(_NUMBER, parts):
        yield from _plain_numbers(parts, stem)
    yield from _ranges(parts)
    if pairs := _matches(r"(\d\d?)[/-](\d\d?)", parts) or _matches(r"(\d\d)\.(\d\d)\.?", parts):
        first, second = np.array([match.groups() for match in pairs], int).T
        yield from _days(second, first)
        yield from () if "." in parts[0] else _days(first, second)


def _plain_numbers(parts: Sequence[str], stem: str) -> Iterator[Places]:
    values = np.array([_value(part) for part in parts])
    decimals = [match[1] for part in parts if (match := re.search(r"\.(\d+)", part))]
    if _matches(r"\d+\.\d+", parts) and any(re.fullmatch(r"[1-9]\d*0", own) for own in decimals):
        steps = np.array([part.split(".") for part in parts], float) @ [1e6, 1]
        if len(set(map(len, decimals))) > 1:  # in q1.9, q1.10 the dot is no decimal point
            yield Places(steps)
            return
    if _matches(r"\d{1,3}|[1-9]\d{0,2},\d{3}", parts) and any("," in part for part in parts):
        yield Places(np.array([float(part.replace(",", "")) for part in parts]))
        yield Places(values)
    elif _matches(r"([01]\d|2[0-3])[0-5]\d", parts) and min(parts) < "1" and values.max() > 99:
        yield Places(values // 100 * 60 + values % 100, 1440)  # 2330, 0000
    else:
        yield Places(values, exact=not _matches(r"\d\d?/\d\d?|0\d\.\d\d|\d\d\.0\d", parts))
    if _matches(r"\d\d", parts) and np.diff(np.sort(values)).max(initial=0) > 80:
        yield Places(values + np.where(values < 50, 2000, 1900), exact=True)  # inc99, inc00
    if stem in ("d-", "t-", "day-"):  # a countdown
        yield Places(-values, exact=True)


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
