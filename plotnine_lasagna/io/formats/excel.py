"""From a workbook to the cells of one sheet, as numbers and text."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import count, show_some
from .options import Options

_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how a workbook holds a control character


def read_sheet(path: Path, kind: str, options: Options) -> pd.DataFrame:
    """Return every row of the sheet that holds the table."""
    if kind == "xlsx":
        import openpyxl

        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it skips
            book = openpyxl.load_workbook(file, data_only=True)
        sheets = {sheet.title: _cells(sheet) for sheet in book.worksheets}
        _doubt_formulas(path, options)
    else:
        sheets = _old_sheets(path)
    widths = {name: int((cells != "").any().sum()) for name, (cells, _) in sheets.items()}
    least = 2 if options.sheet is None and max(widths.values()) > 1 else 1  # one column is notes
    cells, errors = options.choose({n: each for n, each in sheets.items() if widths[n] >= least})
    expected = ["#N/A", *(options.missing or ())]
    if errors := {place: error for place, error in errors.items() if error not in expected}:
        kinds = list(dict.fromkeys(errors.values()))
        options.doubts.append(
            f"read {count(len(errors), 'cell')} with {show_some(kinds)} as missing, as in "
            f"{next(iter(errors))}. Mend them, or confirm that with missing={kinds}."
        )
    return cells


def _cells(sheet: Any) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return a sheet, and the errors in it by their places."""
    errors: dict[str, str] = {}

    def content(cell: Any) -> str | float:
        value = cell.value
        if value is None:
            return ""
        if cell.data_type == "e":
            errors[cell.coordinate] = value
            return ""
        if cell.data_type == "n":
            return _number(value, cell.number_format)
        if isinstance(value, dt.timedelta):
            return _elapsed(value)
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), str(value))

    cells = pd.DataFrame([list(map(content, row)) for row in sheet.iter_rows()], dtype=object)
    spans = [
        (m.min_row - 1, m.max_row, m.min_col - 1, m.max_col) for m in sheet.merged_cells.ranges
    ]
    return _filled(cells, spans), errors


def _old_sheets(path: Path) -> dict[str, tuple[pd.DataFrame, dict[str, str]]]:
    """Return each sheet of a workbook from before 2007, and the errors in it."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), formatting_info=True, logfile=io.StringIO()
    )

    def content(cell: Any) -> str | float:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            if cell.ctype == xlrd.XL_CELL_NUMBER:
                return _number(cell.value, shown)
            if cell.value < 1 or "[h" in shown.lower():
                return _elapsed(dt.timedelta(cell.value))
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return cell.value if cell.ctype == xlrd.XL_CELL_TEXT else ""

    sheets = {}
    for sheet in book.sheets():
        rows = list(sheet.get_rows())
        errors = {
            xlrd.cellname(i, j): xlrd.error_text_from_code[cell.value]
            for i, row in enumerate(rows)
            for j, cell in enumerate(row)
            if cell.ctype == xlrd.XL_CELL_ERROR
        }
        cells = pd.DataFrame([list(map(content, row)) for row in rows], dtype=object)
        sheets[sheet.name] = _filled(cells, sheet.merged_cells), errors
    return sheets


def _number(value: float, shown: str) -> str | float:
    """Return a number, except that 7 in the format 000 is the id 007."""
    if value != int(value):
        return value
    padded = str(int(value)).zfill(len(shown) if not shown.strip("0") else 0)
    return int(value) if padded == str(int(value)) else padded


def _elapsed(value: dt.timedelta) -> str:
    minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")


def _filled(cells: pd.DataFrame, merged: Iterable[tuple[int, int, int, int]]) -> pd.DataFrame:
    """Copy each merged cell to all that it covers, unless it is a title."""
    # One id may stand beside all of a subject's rows, or one state across several months.
    tabular = (cells != "").sum(axis=1).to_numpy() > 1
    for top, bottom, left, right in merged:
        inside = top < len(cells) and left < cells.shape[1]
        if inside and (right - left == 1 or (tabular[top] and tabular[:top].any())):
            cells.iloc[top:bottom, left:right] = cells.iat[top, left]
    return cells


def _doubt_formulas(path: Path, options: Options) -> None:
    with zipfile.ZipFile(path) as archive:
        sheets = [name for name in archive.namelist() if re.match(r"xl/worksheets/\w+.xml", name)]
        contents = (re.sub(rb'<c [^>]*t="str".*?</c>', b"", archive.read(n)) for n in sheets)
        if lacking := sum(len(_UNCOMPUTED.findall(content)) for content in contents):
            options.doubts.append(
                f"the workbook has {count(lacking, 'formula')} without a saved result, which reads "
                "as missing. Open it in a spreadsheet program, and save it."
            )
