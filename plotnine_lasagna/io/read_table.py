"""Read a file as people save it."""

import os
from collections.abc import Hashable, Iterable

import pandas as pd

from ..core.types import as_list
from ..pipeline.messages import blame, caution, choice, is_count, require


def read_table(
    path: str | os.PathLike[str],
    *,
    missing: Iterable[Hashable] | str | float | None = None,
    text: Iterable[str] | str = (),
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    r"""Read a CSV, TSV, Excel, Parquet, Feather, Stata, SPSS, SAS or R file into a DataFrame.

    What the file does not settle is reported, with the argument that does. All formats but plain
    text need the `io` extra.

    Parameters
    ----------
    path
        A local file, perhaps packed with gzip, bzip2, xz or zip. Its content tells its format.
    missing
        The values that mean missing, besides empty cells. `missing=[]` keeps a state called NA.
    text
        Columns of a text or Excel file to leave as text.
    dayfirst
        Whether 01/02/2024 is in February.
    decimal
        "." or ",". Giving it confirms that 1.5 and 1.50 are one number.
    encoding
        Such as "cp1250".
    sep
        The character between columns.
    header
        The row that holds the names, counted from 1. With `False` every row is a record, and the
        columns are called "column 1", "column 2" and so on.
    sheet
        The name of a sheet, or of a data frame or matrix in an R workspace.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "visits.csv")
    ...     _ = path.write_text("Visits\n\nid;day;kg\n007;31.01.2024;71,5\n", encoding="utf-16")
    ...     read_table(path)
        id        day    kg
    0  007 2024-01-31  71.5
    """
    from .formats.options import Options
    from .formats.routing import read

    with blame("read_table"):
        require(isinstance(path, str | os.PathLike), "path", path, "the path of a file")
        choice("decimal", decimal, (None, ".", ","))
        choice("dayfirst", dayfirst, (None, True, False))
        require(
            sep is None or (isinstance(sep, str) and len(sep) == 1), "sep", sep, "one character"
        )
        known = header is None or header is False or is_count(header)
        require(known, "header", header, "a row's number, from 1, or False if there is none")
        require(encoding is None or isinstance(encoding, str), "encoding", encoding, "a name")
        codes = None if missing is None else as_list(missing)
        options = Options(codes, as_list(text), dayfirst, decimal, encoding, sep, header, sheet)
        frame = read(os.path.expanduser(os.fspath(path)), options)
    for doubt in dict.fromkeys(options.doubts):
        caution("read_table", doubt)
    return frame
