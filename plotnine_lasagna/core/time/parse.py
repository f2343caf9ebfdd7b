"""Read times from text, such as the names of columns or the cells of a file."""

import re
from collections.abc import Hashable

import pandas as pd

from ..errors import InputError, show_some

_MONTHS = "january february march april may june july august september october november december"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH_YEAR = re.compile(r"(?P<stem>.*[ ._-])?(?P<month>[a-z]{3,9})[ ._/-]?(?P<year>\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\D*)((?:19|20)\d\d)(?:[._/-]?(\d\d)(?:[._/-]?(\d\d))?|[ ._-]?q([1-4]))")
_NUMBER = re.compile(r"((?:(?<![^ _])-)?\d+(?:\.\d+)?)")

_ZONE = r"(?:Z|UTC|[-+]\d\d:?\d\d)"
_TIME = rf"(?:(?:T|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?: ?{_ZONE})?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_ISO_DAY = r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}"
_PLAIN = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?"
_YEAR_LAST = r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)"
_NAMED = rf"(?:[a-z]+,? )?(?:{_DAY}[- ]?{_MONTH},?[- ]?|{_MONTH} {_DAY},? )(?:\d{{4}}|\d\d)"


def read_times(names: list[Hashable]) -> pd.Series:
    """Return dates or numbers if the names hold distinct ones, else the names in order."""
    index = pd.Index(names, tupleize_cols=False)
    if index.dtype.kind in "iufmM" or index.inferred_type in ("date", "period"):
        return pd.Series(index)
    texts = [str(name).strip().lower() for name in names]
    for read in (named_months, _numbered_dates, _clock_times, _numbers):
        try:
            times = read(texts)
        except ValueError:
            continue  # such as month 13
        if times is not None and times.is_unique:
            return times
    return pd.Series(pd.Categorical(index, categories=index, ordered=True))


def calendar_order(texts: list[str]) -> list[int] | None:
    """Return the place of each text in the year or week, if all name months or days."""
    for names in (_MONTHS.split(), _DAYS.split()):
        places = [[len(t) > 2 and name.startswith(t) for name in names] for t in texts]
        if all(map(any, places)):
            return [place.index(True) for place in places]
    return None


def named_months(texts: list[str]) -> pd.Series | None:
    """Read lower-case texts such as 'jul.93'. Raise ValueError for an unknown month."""
    matches = [match for text in texts if (match := _MONTH_YEAR.fullmatch(text))]
    if len(matches) < len(texts) or len({match["stem"] for match in matches}) > 1:
        return None
    dates: list[pd.Timestamp] = []
    for match in matches:
        month = [name.startswith(match["month"]) for name in _MONTHS.split()].index(True) + 1
        year = int(match["year"])
        if year < 100:  # take the century that is nearest to the column before
            near = dates[-1].year if dates else 1990
            year = near + (year - near + 50) % 100 - 50
        dates.append(pd.Timestamp(year, month, 1))
    return pd.Series(dates)


def _numbered_dates(texts: list[str]) -> pd.Series | None:
    parts = [match.groups() for text in texts if (match := _YEAR_FIRST.fullmatch(text))]
    if len(parts) < len(texts) or len({part[0] for part in parts}) > 1:
        return None
    return pd.Series(
        pd.Timestamp(int(year), int(month or 3 * int(quarter) - 2), int(day or 1))
        for _, year, month, day, quarter in parts
    )


def _clock_times(texts: list[str]) -> pd.Series | None:
    """Read times of day as durations, which go on past midnight."""
    if not all(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text) for text in texts):
        return None
    times = pd.Series(pd.to_timedelta([text + ":00" * (text.count(":") == 1) for text in texts]))
    return times + pd.to_timedelta((times.diff() < pd.Timedelta(0)).cumsum(), unit="D")


def _numbers(texts: list[str]) -> pd.Series | None:
    """Read the one number in which the names differ."""
    parts = [_NUMBER.split(text) for text in texts]
    if len({len(part) for part in parts}) > 1:
        return None
    varying = [i for i, each in enumerate(zip(*parts, strict=True)) if len(set(each)) > 1]
    if len(texts) == 1 and len(parts[0]) == 3:
        varying = [1]
    if len(varying) != 1 or varying[0] % 2 == 0:
        return None
    numbers = pd.to_numeric(pd.Series([part[varying[0]] for part in parts]))
    two_digits = all(re.fullmatch(r"\d\d", part[varying[0]]) for part in parts)
    if two_digits and (numbers.diff() < -80).sum() == 1 and numbers.iloc[0] > numbers.iloc[-1]:
        return numbers + 1900 + 100 * (numbers.diff() < -80).cumsum()  # inc98, inc99, inc00
    # In q1.9, q1.10 the dot is no decimal point.
    return numbers if numbers.dtype.kind == "i" or numbers.is_monotonic_increasing else None


def as_dates(
    name: str, texts: pd.Series, dayfirst: bool | None, doubts: list[str]
) -> pd.Series | None:
    """Return a column as dates, if all of it is."""
    if texts.str.fullmatch(_PLAIN).all():  # the usual case, and many times faster
        dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if dates.notna().all():
            return dates.dt.as_unit("us")
    dated = texts.str.fullmatch(f"(?i)(?:{_ISO_DAY}|{_YEAR_LAST}|{_NAMED}){_TIME}")
    if not dated.all():
        if dated.mean() > 0.5:
            doubts.append(
                f"column {name!r} stays text because of {show_some(texts[~dated], 3)}. Mend those, "
                "list them in missing=, or name the column in text=."
            )
        return None
    parts = texts.astype(object).str.extract(f"^{_YEAR_LAST}({_TIME})$").dropna()
    clear = texts.astype(object)
    if len(parts):
        day, month = (
            (0, 1) if (_dayfirst(name, parts, texts) if dayfirst is None else dayfirst) else (1, 0)
        )
        year = parts[2].astype(int)
        if (year < 100).any():
            doubts.append(
                f"column {name!r} has years of two digits, read as 1969 to 2068. Write them in "
                "full, or name the column in text=."
            )
        year += (year < 100) * (1900 + 100 * (year < 69))
        clear[parts.index] = year.astype(str) + "-" + parts[month] + "-" + parts[day] + parts[3]
    zoned = clear.str.contains(rf":\d\d.*{_ZONE}$")
    if zoned.any() and not zoned.all():
        raise InputError(f"only some times in column {name!r} have a zone. Name it in text=.")
    # Only ISO 8601 is strict: the other parser would swap a day and an impossible month.
    numeric = clear.str.match(r"\d{4}[-/.]")
    days = clear[numeric].str.extract(f"^({_ISO_DAY})")[0].str.replace(r"[/.]", "-", regex=True)
    wrong = pd.to_datetime(days, format="%Y-%m-%d", errors="coerce").isna()
    dates = pd.to_datetime(clear, format="ISO8601", errors="coerce", utc=zoned.any())
    if dates.isna().any():
        dates = pd.to_datetime(clear, format="mixed", errors="coerce", utc=zoned.any())
    wrong = dates.isna() | wrong.reindex(dates.index, fill_value=False)
    if wrong.any():
        raise InputError(
            f"{texts[wrong].iloc[0]!r} in column {name!r} is no date. Mend it, list it in "
            "missing=, "
            "check dayfirst=, or name the column in text=."
        )
    return dates.dt.as_unit("us")


def _dayfirst(name: str, parts: pd.DataFrame, texts: pd.Series) -> bool:
    first, second = parts[0].astype(int), parts[1].astype(int)
    if (first > 12).any() != (second > 12).any() or (first == second).all():
        return bool((first > 12).any())
    example = texts[parts.index[(first != second).argmax()]]
    raise InputError(
        f"{example!r} in column {name!r} may have the day or the month first. Give dayfirst=True "
        "or dayfirst=False."
    )
