"""Find the table among a sheet's titles, empty rows and notes."""

import re
import unicodedata

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError, count, show_some
from .options import Options

_RULE = r"[-–—=_`()\[\]]*"  # a row of nothing else is decoration
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width ASCII

Column = tuple[Array, pd.Series]  # a code per row, and the distinct texts


def find_table(cells: pd.DataFrame, options: Options) -> dict[str, Column]:
    """Return the columns by name, without stray spaces."""
    columns = [_tidied(column) for _, column in cells.items()]
    filled = np.column_stack([(texts != "").to_numpy()[codes] for codes, texts in columns])

    def row(i: int) -> list[str]:
        return [texts.iloc[codes[i]] for codes, texts in columns]

    rules = np.arange(len(filled))
    for codes, texts in columns:  # the first column settles nearly every row
        own, used = pd.factorize(codes[rules])
        rules = rules[texts.iloc[used].str.fullmatch(_RULE).to_numpy(bool)[own]]
    rows = np.delete(np.arange(len(filled)), rules)
    if not len(rows):
        raise InputError("the file is empty. Check that it is the right one.")
    top = _header({i: row(i) for i in rows[:40].tolist()}, options)
    names, rows = row(top), rows[rows > top]
    again = np.ones(len(rows), bool)  # files that were pasted together repeat their header
    for codes, texts in columns:
        again &= (texts == texts.iloc[codes[top]]).to_numpy()[codes[rows]]
    rows = _without_notes(rows[~again], filled, columns[int(filled[top].argmax())], options)
    table = {}
    for i, (name, (codes, texts)) in enumerate(zip(names, columns, strict=True)):
        own = filled[rows, i]
        if not name and not own.any():
            continue
        if not name and i > np.flatnonzero(filled[top])[-1]:
            raise InputError(
                f"row {rows[own.argmax()] + 1} has more values than the header in row {top + 1} "
                "has "
                "names. Quote values that hold the separator, or give sep= or header=."
            )
        if name in table:
            raise InputError(
                f"two columns in row {top + 1} are called {name!r}. Rename one, or give header=."
            )
        own, used = pd.factorize(codes[rows])
        table[name or f"column {i + 1}"] = own, texts.iloc[used].reset_index(drop=True)
    return table


def _tidied(column: pd.Series) -> Column:
    codes, found = pd.factorize(column.to_numpy(object), use_na_sentinel=False)
    texts = [
        "" if not isinstance(text, str) else text.strip() if text.isascii() else _plain(text)
        for text in found
    ]
    return codes, pd.Series(texts, dtype=object)


def _plain(text: str) -> str:
    text = re.sub("[\u200b\ufeff]", "", re.sub("[\xa0\u202f]", " ", text))
    return unicodedata.normalize("NFC", text.translate(_WIDE)).strip()


def _header(rows: dict[int, list[str]], options: Options) -> int:
    """Return the first row that is wide enough, and is no title with a comma in it."""
    if options.header is not None:
        if options.header - 1 not in rows:
            raise InputError(f"header={options.header} is empty, or not among the first 40 rows.")
        return options.header - 1
    sizes = {i: sum(map(bool, row)) for i, row in rows.items()}
    most, order = max(sizes.values()), list(rows)
    for at, i in enumerate(order):
        words = next(filter(None, rows[i]))
        if 2 * sizes[i] <= most and not (sizes[i] > 1 and at + 1 == len(order)):
            continue
        ahead = [j for j in order[at + 1 : at + 6] if sizes[j] == most]
        titled = sizes[i] < most and rows[i][0] and ahead and not _has_number(rows[ahead[0]][:1])
        if titled and (ahead[0] > i + 1 or " " in words or words[0] == "#" or words[-1] == ":"):
            continue
        if _has_number(rows[i][:1]):
            options.doubts.append(
                f"took the names {show_some(rows[i], 3)} from row {i + 1}. If that row is data, "
                "add "
                f"a header to the file; if not, confirm it with header={i + 1}."
            )
        return i
    return order[0]


def _has_number(cells: list[str]) -> bool:
    return any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in cells)


def _without_notes(rows: Array, filled: Array, first: Column, options: Options) -> Array:
    """Leave out totals, and lone sentences, under the table."""
    codes, texts = first
    kept = len(rows)
    while kept > 1 and filled.shape[1] > 1:
        text, usual = texts.iloc[codes[rows[kept - 1]]], texts.iloc[codes[rows[0]]]
        note = filled[rows[kept - 1]].sum() == 1 and text.count(" ") > usual.count(" ") + 1
        emptier = filled[rows[kept - 1]].sum() < filled[rows[0]].sum()
        note |= text.startswith("#") and not usual.startswith("#") and emptier
        if not (note or re.fullmatch(r"(?i)(grand )?totals?:?|sum:?", text)) or text == usual:
            break
        kept -= 1
    if kept < len(rows):
        options.doubts.append(
            f"left out {count(len(rows) - kept, 'row')} of totals or notes at the end "
            f"({show_some(texts.iloc[codes[rows[kept:]]], 2)}). Delete them to silence this."
        )
    return rows[:kept]
