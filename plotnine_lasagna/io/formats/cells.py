"""Give columns of text their types. All work is on distinct values."""

import re
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.errors import InputError, show_some
from ...core.time.clock import DAY
from ...core.time.offsets import OFFSETS, UTC_OF_SEVERAL, Changes, changes_of
from ...core.time.parse import Dates, UnclearDate, read_clock_times, read_dates, written_as_dates
from .layout import Column
from .numbers import are_codes, as_numbers, decimal_mark, doubt_numbers, fitting_marks
from .options import Options

# Among numbers and dates, these can only mean that there is none.
_NONE = ["na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", ".", "-", "–", "—", "<na>"]
_DOUBTFUL = ["NA", "N/A", "#N/A", "NaN", "nan", "NULL", "<NA>"]


def typed(table: dict[str, Column], options: Options, sep: str = "") -> pd.DataFrame:
    """Return the table. `sep` is what separates the columns, if it is a text file."""
    if unknown := [name for name in options.text if name not in table]:
        raise InputError(f"text= names {unknown[0]!r}. Choose from {show_some(table, 12)}.")
    reader = _Reader(table, options, sep)
    columns = {}
    for name, (codes, texts, _) in table.items():
        columns[name] = reader.read(name).reindex(texts.index).take(codes).reset_index(drop=True)
    if reader.doubtful:
        options.doubts.append(
            f"read {show_some(reader.doubtful)} as missing, as in column "
            f"{next(iter(reader.doubtful.values()))!r}. Confirm that with "
            f"missing={list(reader.doubtful)}, or keep it as a state with missing=[]."
        )
    frame = pd.DataFrame(columns)
    if any(reader.offsets.values()):
        frame.attrs[OFFSETS] = reader.offsets
    return frame


class _Reader:
    """Reads the distinct cells of each column, knowing what the other columns show."""

    def __init__(self, table: dict[str, Column], options: Options, sep: str) -> None:
        self.table, self.options, self.sep = table, options, sep
        self.doubtful: dict[str, str] = {}  # words such as NA, and a column that has each
        self.offsets: dict[str, Changes] = {}  # of the columns that are given in UTC
        self.given: dict[str, pd.Series] = {}  # the cells that are neither empty nor missing=
        self.values: dict[str, pd.Series] = {}  # those without words for no value
        self.marks: dict[str, list[str]] = {}  # that make numbers of a column that may be such
        for name, (_, texts, numbers) in table.items():
            self.given[name] = texts[(texts != "") & ~options.means_missing(texts)]
            values = self.given[name].astype("string")
            if options.missing is None:
                values = values[~values.str.lower().isin(_NONE)]
            self.values[name] = values
            written = values[numbers[values.index].isna()]
            too_long = (
                values.str.fullmatch(r"-?\d{16,}").any() and (numbers.dropna() % 1 == 0).all()
            )
            if name not in options.text and not too_long and not are_codes(name, written):
                self.marks[name] = fitting_marks(written, options)

    def read(self, name: str) -> pd.Series:
        """Return a column's distinct cells as numbers, truths, times or text."""
        values = self.values[name]
        only_na = self.given[name].str.lower().isin(["na", "nan"]).all()
        found = None
        if self.marks.get(name) and (len(values) or only_na):
            found = self._numbers(name)
        elif name not in self.options.text and len(values):
            found = _truths(values)
            found = self._times(name) if found is None else found
        if found is None:
            return self._text(name)
        _doubt_merges(name, values, found, self.options)
        return found

    def _numbers(self, name: str) -> pd.Series:
        values = self.values[name]
        held = self.table[name].numbers[values.index]
        written = values[held.isna()]
        shown = {marks[0] for marks in self.marks.values() if len(marks) == 1}
        mark = decimal_mark(name, written, self.marks[name], shown, self.sep, self.options)
        found = as_numbers(written, mark)
        if held.notna().any():  # a workbook's own numbers are never read from their text
            whole = (held.dropna() % 1 == 0).all() and (found.empty or found.dtype.kind == "i")
            found = held.fillna(found).astype(np.int64 if whole else float)
        dated = re.search(r"(?i)(\b|_)(date|datum|dob)(\b|_)", name)
        if dated and len(found) and found.between(10_000, 80_000).all():
            self.options.doubts.append(
                f"column {name!r} looks like a spreadsheet's day numbers. Convert it with "
                'pd.to_datetime(..., unit="D", origin="1899-12-30").'
            )
        lettered = written[written.str.fullmatch(r"\d+E\d+")]
        if len(lettered) and found.is_unique and self.options.decimal is None:
            self.options.doubts.append(
                f"read {lettered.iloc[0]!r} in column {name!r} as a number. If it is a code, name "
                "the column in text=; if not, confirm it with decimal=."
            )
        return found

    def _text(self, name: str) -> pd.Series:
        found = self.given[name]
        if self.options.missing is None and name not in self.options.text:
            self.doubtful |= dict.fromkeys(found[found.isin(_DOUBTFUL)], name)
            found = found[~found.isin(_DOUBTFUL)]
        if name in self.marks:
            doubt_numbers(name, self.values[name], self.options)
        return found.infer_objects()

    def _times(self, name: str) -> pd.Series | None:
        """Return a column as dates, or as durations if it has more than a day of them."""
        texts = self.values[name]
        if (dates := self._dates(name)) is None:
            return _durations(name, texts, self.options)
        if dates.short_years:
            self.options.doubts.append(
                f"column {name!r} has years of two digits, read as 1969 to 2068. Write them in "
                "full, or name the column in text=."
            )
        if dates.offsets is not None and np.ptp(dates.offsets) > 0:
            if (changes := changes_of(dates.values, dates.offsets)) is None:
                return self._as_written(name)
            self.offsets[name] = changes
            return pd.Series(dates.values.tz_convert(UTC_OF_SEVERAL), texts.index)
        if dates.offsets is not None:
            self.offsets[name] = ()
        return pd.Series(dates.values, texts.index)

    def _as_written(self, name: str) -> pd.Series:
        """Keep dates from many time zones as text, which plots and `split_days` read."""
        return self.values[name].astype(object).infer_objects()

    def _dates(self, name: str) -> Dates | None:
        texts = self.values[name].tolist()
        try:
            return read_dates(texts, self.options.dayfirst)
        except UnclearDate as error:
            unclear = error
        remedy = "Mend it, list it in missing=, check dayfirst=, or name the column in text=."
        if unclear.swappable:
            remedy = "Give dayfirst=True or dayfirst=False."
            with suppress(UnclearDate):
                if len(self._day_orders) == 1:
                    return read_dates(texts, *self._day_orders)
        raise InputError(f"{unclear.text!r} in column {name!r} {unclear.problem}. {remedy}")

    @cached_property
    def _day_orders(self) -> set[bool]:
        """Whether the day is first, in each column that shows it. Starts then settle their ends."""
        orders = set()
        for name, values in self.values.items():
            with suppress(UnclearDate):
                dates = None if name in self.options.text else read_dates(values.tolist())
                if dates is not None and dates.dayfirst is not None:
                    orders.add(dates.dayfirst)
        return orders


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


def _durations(name: str, texts: pd.Series, options: Options) -> pd.Series | None:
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


def _truths(texts: pd.Series) -> pd.Series | None:
    lower = texts.str.lower()
    return (lower == "true").astype(bool) if lower.isin(["true", "false"]).all() else None
