"""Give columns of text their types. All work is on distinct values."""

import re

import numpy as np
import pandas as pd

from ...core.errors import InputError, show_some
from ...core.time.clock import DAY
from ...core.time.parse import UnclearDate, read_clock_times, read_dates, written_as_dates
from .layout import Column
from .options import Options

# Among numbers and dates, these can only mean that there is none.
_NONE = ["na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", ".", "-", "–", "—", "<na>"]
_DOUBTFUL = ["NA", "N/A", "#N/A", "NaN", "nan", "NULL", "<NA>"]
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


def _pattern(decimal: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{',' if decimal == '.' else '.'} '’]\d{{3}})+)"
    return rf"[-+−]?(?:(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?|[Ii]nf)"


def typed(table: dict[str, Column], options: Options, point: bool) -> pd.DataFrame:
    """Return the table. With `point`, 1.234 is a fraction unless the file shows otherwise."""
    if unknown := [name for name in options.text if name not in table]:
        raise InputError(f"text= names {unknown[0]!r}. Choose from {show_some(table, 12)}.")
    values, fits = {}, {}
    absent = {
        name: (texts == "") | options.means_missing(texts) for name, (_, texts) in table.items()
    }
    for name, (_, texts) in table.items():
        texts = texts[~absent[name]].astype("string")
        if options.missing is None:
            texts = texts[~texts.str.lower().isin(_NONE)]
        values[name] = texts
        if name not in options.text and not _are_codes(name, texts):
            fits[name] = [
                d for d in options.decimal or ".," if texts.str.fullmatch(_pattern(d)).all()
            ]
    shown = {marks[0] for marks in fits.values() if len(marks) == 1}
    result = {}
    doubtful: dict[str, str] = {}
    for name, (codes, texts) in table.items():
        own, found = values[name], None
        if fits.get(name) and (
            len(own) or (absent[name] | texts.str.lower().isin(["na", "nan"])).all()
        ):
            found = _numbers(own, _decimal(name, own, fits[name], shown, point))
            dated = re.search(r"(?i)(\b|_)(date|datum|dob)(\b|_)", name)
            if dated and len(found) and found.between(10_000, 80_000).all():
                options.doubts.append(
                    f"column {name!r} looks like a spreadsheet's day numbers. Convert it with "
                    'pd.to_datetime(..., unit="D", origin="1899-12-30").'
                )
        elif name not in options.text and len(own):
            found = _truths(own)
            found = _times(name, own, options) if found is None else found
        if found is not None:
            _doubt_merges(name, own, found, options)
        else:
            found = texts[~absent[name]]
            if options.missing is None and name not in options.text:
                doubtful |= dict.fromkeys(found[found.isin(_DOUBTFUL)], name)
                found = found[~found.isin(_DOUBTFUL)]
            if name in fits:
                _doubt_numbers(name, own, options)
            found = found.infer_objects()
        result[name] = found.reindex(texts.index).take(codes).reset_index(drop=True)
    if doubtful:
        options.doubts.append(
            f"read {show_some(doubtful)} as missing, as in column "
            f"{next(iter(doubtful.values()))!r}. "
            f"Confirm that with missing={list(doubtful)}, or keep it as a state with missing=[]."
        )
    return pd.DataFrame(result)


def _are_codes(name: str, texts: pd.Series) -> bool:
    """Tell digits that a number would not keep: leading zeros, too many, or a code's last zeros."""
    if not texts.str.fullmatch(r"[-+]?[\d.,]+").all():
        return False
    if texts.str.fullmatch(r"[-+]?(0\d[\d.,]*|\d{16,})").any():
        return True
    coded = re.search(r"(?i)(?<![a-z])(icd|dx|diag|code|id(?![a-z]))", name)
    return bool(
        coded
        and texts.str.fullmatch(r"\d+\.\d*0").any()
        and not texts.str.fullmatch(r"\d+\.0").all()
    )


def _doubt_merges(name: str, texts: pd.Series, found: pd.Series, options: Options) -> None:
    """Say so if two spellings have become one value."""
    texts = texts.drop_duplicates()
    found = found[texts.index]
    confirmed = options.decimal if found.dtype.kind in "if" else options.dayfirst
    if confirmed is None and (again := found.duplicated()).any():
        alike = texts[found == found[again].iloc[0]]
        confirm = {"i": "decimal=", "f": "decimal=", "M": "dayfirst="}.get(found.dtype.kind)
        options.doubts.append(
            f"read {show_some(alike, 3)} in column {name!r} as one value. If they differ, name the "
            "column in text=" + (f"; if not, confirm it with {confirm}." if confirm else ".")
        )


def _times(name: str, texts: pd.Series, options: Options) -> pd.Series | None:
    """Return a column as dates, or as durations if it has more than a day of them."""
    mend = "Mend it, list it in missing=, check dayfirst=, or name the column in text=."
    try:
        dates = read_dates(texts.tolist(), options.dayfirst)
    except UnclearDate as error:
        remedy = "Give dayfirst=True or dayfirst=False." if error.swappable else mend
        raise InputError(f"{error.text!r} in column {name!r} {error.problem}. {remedy}") from None
    if dates is not None:
        if dates.short_years:
            options.doubts.append(
                f"column {name!r} has years of two digits, read as 1969 to 2068. Write them in "
                "full, or name the column in text=."
            )
        values = dates.values if dates.values.tz is None else dates.values.tz_convert("UTC")
        return pd.Series(values, texts.index)
    if texts.str.fullmatch(r"\d+:\d\d:[\d.]+").all():
        seconds = read_clock_times(texts)
        if seconds is not None and seconds.max() > DAY:
            return pd.Series(pd.to_timedelta(seconds, unit="s"), texts.index)
    elif written_as_dates(texts[:100]).any() and (dated := written_as_dates(texts)).mean() > 0.5:
        options.doubts.append(
            f"column {name!r} stays text because of {show_some(texts[~dated], 3)}. Mend "
            "those, list them in missing=, or name the column in text=."
        )
    return None


def _decimal(name: str, texts: pd.Series, fitting: list[str], shown: set[str], point: bool) -> str:
    either = texts[texts.str.fullmatch(_EITHER)]
    if len(fitting) == 1 or either.empty:
        return fitting[0]
    if len(shown) == 1:
        return next(iter(shown))
    if point and not either.str.contains(",").any():
        return "."
    raise InputError(
        f'{either.iloc[0]!r} in column {name!r} may be a fraction or thousands. Give decimal="." '
        'or decimal=",".'
    )


def _numbers(texts: pd.Series, decimal: str) -> pd.Series:
    bare = texts.str.replace(f"[{',' if decimal == '.' else '.'} '’]", "", regex=True)
    bare = bare.str.replace(decimal, ".", regex=False).str.replace("−", "-", regex=False)
    whole = len(bare) and bare.str.fullmatch(r"[-+]?\d{1,15}").all()
    return pd.Series(bare.to_numpy(object).astype(np.int64 if whole else float), texts.index)


def _truths(texts: pd.Series) -> pd.Series | None:
    lower = texts.str.lower()
    return (lower == "true").astype(bool) if lower.isin(["true", "false"]).all() else None


def _doubt_numbers(name: str, texts: pd.Series, options: Options) -> None:
    """Say why a column that is mostly numbers stays text."""
    numeric = texts.str.fullmatch(f"{_pattern('.')}|{_pattern(',')}")
    dressed = texts.str.fullmatch(r"[$€£] ?[-\d.,]+|[-\d.,]+ ?[%$€£]|\([\d.,]+\)")
    if len(texts) and (numeric | dressed).mean() > 0.5:
        odd = texts[~numeric] if not numeric.all() else texts[texts.str.contains(",")]
        options.doubts.append(
            f"column {name!r} stays text because of {show_some(odd, 3)}. Mend those, list them in "
            "missing=, or name the column in text=."
        )
