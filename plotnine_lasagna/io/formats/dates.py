"""Dates in their usual spellings."""

from __future__ import annotations

import pandas as pd

from ...core.errors import InputError, show_some
from .options import Options

_ZONE = r"(?:Z|UTC|[-+]\d\d:?\d\d)"
_TIME = rf"(?:(?:T|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?: ?{_ZONE})?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_YEAR_FIRST = r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}"
_PLAIN = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?"
_YEAR_LAST = r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)"
_NAMED = rf"(?:[a-z]+,? )?(?:{_DAY}[- ]?{_MONTH},?[- ]?|{_MONTH} {_DAY},? )(?:\d{{4}}|\d\d)"


def as_dates(name: str, texts: pd.Series, options: Options) -> pd.Series | None:
    """Return a column as dates, if all of it is."""
    if texts.str.fullmatch(_PLAIN).all():  # the usual case, and many times faster
        dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if dates.notna().all():
            return dates.dt.as_unit("us")
    dated = texts.str.fullmatch(f"(?i)(?:{_YEAR_FIRST}|{_YEAR_LAST}|{_NAMED}){_TIME}")
    if not dated.all():
        if dated.mean() > 0.5:
            options.doubts.append(
                f"column {name!r} stays text because of {show_some(texts[~dated], 3)}. Mend those, "
                "list them in missing=, or name the column in text=."
            )
        return None
    parts = texts.astype(object).str.extract(f"^{_YEAR_LAST}({_TIME})$").dropna()
    clear = texts.astype(object)
    if len(parts):
        day, month = (0, 1) if _dayfirst(name, parts, texts, options) else (1, 0)
        year = parts[2].astype(int)
        if (year < 100).any():
            options.doubts.append(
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
    days = clear[numeric].str.extract(f"^({_YEAR_FIRST})")[0].str.replace(r"[/.]", "-", regex=True)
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


def _dayfirst(name: str, parts: pd.DataFrame, texts: pd.Series, options: Options) -> bool:
    if options.dayfirst is not None:
        return options.dayfirst
    first, second = parts[0].astype(int), parts[1].astype(int)
    if (first > 12).any() != (second > 12).any() or (first == second).all():
        return bool((first > 12).any())
    example = texts[parts.index[(first != second).argmax()]]
    raise InputError(
        f"{example!r} in column {name!r} may have the day or the month first. Give dayfirst=True "
        "or dayfirst=False."
    )
