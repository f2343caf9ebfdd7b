"""Find the table among a sheet's titles, empty rows and notes."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError, count, show_some
from .header_row import find_header
from .options import Options

_RULE = r"[-–—=_`()\[\]]*"  # a row of nothing else may be decoration
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
_LOOKED_AT = 40  # rows among which the header is sought


class Column(NamedTuple):
    """A code for each row, and the distinct cells that the codes stand for."""

    codes: Array
    texts: pd.Series
    numbers: pd.Series  # of the cells that a workbook holds as numbers, and else NaN

    def marks(self, test: pd.Series) -> Array:
        """Return, for each row, the result of a test of the distinct cells."""
        return test.to_numpy(bool)[self.codes]

    def take(self, rows: Array) -> "Column":
        """Return some of the rows."""
        codes, used = pd.factorize(self.codes[rows])
        texts = self.texts.iloc[used].reset_index(drop=True)
        return Column(codes, texts, self.numbers.iloc[used].reset_index(drop=True))


def find_table(
    cells: pd.DataFrame, options: Options, width_of: Callable[[int], int] | None = None
) -> dict[str, Column]:
    """Return the columns by name, without stray spaces.

    `width_of` counts the fields in a row of a text file. All rows of a sheet are equally wide.
    """
    columns = [_tidied(column) for _, column in cells.items()]
    filled = np.column_stack([column.marks(column.texts != "") for column in columns])
    rows = _rows_with_content(columns, filled)
    if not len(rows):
        raise InputError("the file is empty. Check that it is the right one.")
    if options.header is False:
        top, names = -1, [""] * len(columns)
    else:
        top = _header(columns, rows, options)
        names = _row(columns, top)
        rows = _without_repeats(rows[rows > top], columns, top, options)
        width = width_of(top) if width_of else len(columns)
        _refuse_extra_values(filled[rows, width:], rows, top)
    if filled[rows].any(axis=0).sum() == 1:
        _doubt_empty_lines(np.flatnonzero(filled[: rows[-1] + 1].any(axis=1)), rows[0], options)
    first = columns[int(filled[top if top >= 0 else rows[0]].argmax())]
    rows = _without_notes(rows, filled, first, options)
    table: dict[str, Column] = {}
    for i, (name, column) in enumerate(zip(names, columns, strict=True)):
        if name in table:
            raise InputError(
                f"two columns in row {top + 1} are called {name!r}. Rename one, give header=, or "
                "give header=False if that row is a record."
            )
        if name or filled[rows, i].any():
            table[name or f"column {i + 1}"] = column.take(rows)
    return table


def _tidied(column: pd.Series) -> Column:
    codes, found = pd.factorize(column.to_numpy(object), use_na_sentinel=False)
    numbers = [cell if isinstance(cell, int | float) else np.nan for cell in found]
    texts = pd.Series(list(map(_as_text, found)), dtype=object)
    return Column(codes, texts, pd.Series(numbers, dtype=float))


def _as_text(cell: object) -> str:
    if not isinstance(cell, str):
        return "" if pd.isna(cell) else str(cell)
    if cell.isascii():
        return cell.strip()
    text = re.sub("[\u200b\ufeff]", "", re.sub("[\xa0\u202f]", " ", cell))
    return unicodedata.normalize("NFC", text.translate(_WIDE)).strip()


def _row(columns: list[Column], i: int) -> list[str]:
    return [column.texts.iloc[column.codes[i]] for column in columns]


def _rows_with_content(columns: list[Column], filled: Array) -> Array:
    """Leave out empty rows and ruled lines. A row of single dashes is a record without values."""
    rules = np.flatnonzero(filled.any(axis=1))
    for codes, texts, _ in columns:  # the first column settles nearly every row
        own, used = pd.factorize(codes[rules])
        rules = rules[texts.iloc[used].str.fullmatch(_RULE).to_numpy(bool)[own]]
    ruled = [i for i in rules.tolist() if max(map(len, _row(columns, i))) > 2]
    return np.setdiff1d(np.flatnonzero(filled.any(axis=1)), np.array(ruled, np.intp), True)


def _header(columns: list[Column], rows: Array, options: Options) -> int:
    if options.header is None:
        return find_header({i: _row(columns, i) for i in rows[:_LOOKED_AT].tolist()}, options)
    if options.header - 1 not in rows:
        raise InputError(
            f"header={options.header} names an empty row, or one beyond the last, which is "
            f"{rows[-1] + 1}. Count the rows from 1, with the empty ones."
        )
    return options.header - 1


def _without_repeats(rows: Array, columns: list[Column], top: int, options: Options) -> Array:
    """Leave out copies of the header, as in files that were pasted together."""
    names = _row(columns, top)
    named = [(name, column) for name, column in zip(names, columns, strict=True) if name]
    same = np.array([column.marks(column.texts == name)[rows] for name, column in named])
    again = same.all(axis=0)
    for name, column in zip(names, columns, strict=True):
        if not name:
            again &= column.marks(column.texts == "")[rows]
    is_word = [re.search(r"[^\W\d]", name) is not None for name, _ in named]
    among_values = same[is_word][:, ~again].any()
    often = again.sum() > max(1, len(rows) / 10) or (len(named) == 1 and again.any())
    if options.header is None and (among_values or often):
        dropped = f", and left out {count(int(again.sum()), 'row')} like it" if again.any() else ""
        options.doubts.append(
            f"took the names {show_some(names, 3)} from row {top + 1}{dropped}, but they are among "
            f"the values too. If the file has no header, give header=False; if it has, confirm "
            f"that with header={top + 1}."
        )
    return rows[~again]


def _refuse_extra_values(beyond: Array, rows: Array, top: int) -> None:
    """Refuse values to the right of the header's last field."""
    if beyond.any():
        raise InputError(
            f"row {rows[beyond.any(axis=1).argmax()] + 1} has more values than the header in row "
            f"{top + 1} has names. Quote values that hold the separator, or give sep= or header=."
        )


def _doubt_empty_lines(filled_rows: Array, first: int, options: Options) -> None:
    """In a table of one column, an empty line may be a record without a value."""
    rows = filled_rows[filled_rows >= first]
    gaps = np.diff(rows) - 1
    if gaps.any() and not (gaps == 1).all():
        options.doubts.append(
            f"left out {count(int(gaps.sum()), 'empty row')} between the records, the first at row "
            f"{rows[gaps.astype(bool).argmax()] + 2}. If they are missing values, write NA in them."
        )


def _is_a_remark_set_apart(text: str, usual: str, rows: Array) -> bool:
    """Tell a last row such as "Source: a survey", after the only gap between the rows."""
    gaps = np.flatnonzero(np.diff(rows) > 1)
    near_the_end = len(gaps) == 1 and gaps[0] >= len(rows) - 4
    return near_the_end and ": " in text and ": " not in usual


def _without_notes(rows: Array, filled: Array, first: Column, options: Options) -> Array:
    """Leave out totals, and lone sentences, under the table."""
    codes, texts, _ = first
    kept = len(rows)
    while kept > 1 and filled.shape[1] > 1:
        text, usual = texts.iloc[codes[rows[kept - 1]]], texts.iloc[codes[rows[0]]]
        note = filled[rows[kept - 1]].sum() == 1 and text.count(" ") > usual.count(" ") + 1
        emptier = filled[rows[kept - 1]].sum() < filled[rows[0]].sum()
        note |= text.startswith("#") and not usual.startswith("#") and emptier
        note |= _is_a_remark_set_apart(text, usual, rows[:kept])
        if not (note or re.fullmatch(r"(?i)(grand )?totals?:?|sum:?", text)) or text == usual:
            break
        kept -= 1
    if kept < len(rows):
        options.doubts.append(
            f"left out {count(len(rows) - kept, 'row')} of totals or notes at the end "
            f"({show_some(texts.iloc[codes[rows[kept:]]], 2)}). Delete them to silence this."
        )
    return rows[:kept]
