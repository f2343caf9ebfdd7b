"""From a workbook to the cells of one sheet, as text."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import count, show_some
from .options import Options

_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_sheet(path: Path, options: Options) -> pd.DataFrame:
    """Return every row of the sheet that holds the table."""
    if zipfile.is_zipfile(path):
        import openpyxl

        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it skips
            book = openpyxl.load_workbook(file, data_only=True)
        sheets = {sheet.title: _cells(sheet) for sheet in book.worksheets}
        _doubt_formulas(path, options)
    else:
        old = pd.read_excel(path, None, header=None, dtype=object, keep_default_na=False)
        sheets = {name: (cells.fillna("").astype(str), {}) for name, cells in old.items()}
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

    def text(cell: Any) -> str:
        value = cell.value
        if value is None:
            return ""
        if cell.data_type == "e":
            errors[cell.coordinate] = value
            return ""
        if cell.data_type == "n" and value == int(value):
            shown = cell.number_format  # 7 in the format 000 is the id 007
            return str(int(value)).zfill(len(shown) if not shown.strip("0") else 0)
        return str(value)

    cells = pd.DataFrame([list(map(text, row)) for row in sheet.iter_rows()], dtype=object)
    # One id may stand beside all of a subject's rows, or one state across several months.
    tabular = (cells != "").sum(axis=1).to_numpy() > 1
    for merged in sheet.merged_cells.ranges:
        top, left = merged.min_row - 1, merged.min_col - 1
        if merged.min_col == merged.max_col or (tabular[top] and tabular[:top].any()):
            cells.iloc[top : merged.max_row, left : merged.max_col] = cells.iat[top, left]
    return cells, errors


def _doubt_formulas(path: Path, options: Options) -> None:
    with zipfile.ZipFile(path) as archive:
        sheets = [name for name in archive.namelist() if re.match(r"xl/worksheets/\w+.xml", name)]
        contents = (re.sub(rb'<c [^>]*t="str".*?</c>', b"", archive.read(n)) for n in sheets)
        if lacking := sum(len(_UNCOMPUTED.findall(content)) for content in contents):
            options.doubts.append(
                f"the workbook has {count(lacking, 'formula')} without a saved result, which reads "
                "as missing. Open it in a spreadsheet program, and save it."
            )
