"""Tell a file's format, and hand it to its reader."""

import gzip
from pathlib import Path

import pandas as pd

from ...core.errors import InputError
from . import statistical
from .cells import typed
from .delimited import read_cells
from .excel import read_sheet
from .layout import find_table
from .options import Options
from .r_files import read_r


def read(name: str, options: Options) -> pd.DataFrame:
    """Return the table in a file."""
    path = Path(name)
    if not path.is_file():
        raise InputError(f"there is no file {name!r}. Give the path of a local one.")
    try:
        return _read(path, options)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f'{path.name!r} needs a library ({error}). Run pip install "plotnine_lasagna[io]".'
        ) from error
    except Exception as error:  # each library has its own kinds
        raise InputError(
            f"cannot read {path.name!r} ({str(error).strip()}). Check that the file is whole, and "
            "that its extension names its format."
        ) from error


def _read(path: Path, options: Options) -> pd.DataFrame:
    with path.open("rb") as file:
        start = file.read(4)
    suffix = path.suffix.lower()
    if start == b"PAR1" or suffix == ".parquet":
        return _without(pd.read_parquet(path), options)
    if suffix in statistical.READERS:
        return _without(statistical.read_labelled(path, options), options)
    if suffix in (".rds", ".rda", ".rdata"):
        return _without(read_r(path, options), options)
    if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return typed(find_table(read_sheet(path, options), options), options, True)
    content = path.read_bytes()
    cells, sep = read_cells(
        gzip.decompress(content) if start[:2] == b"\x1f\x8b" else content, options
    )
    return typed(find_table(cells, options), options, sep != ";")


def _without(frame: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Apply `missing=` to a table that came with its types."""
    for name in frame if options.missing else ():
        column = frame[name]
        if isinstance(column.dtype, pd.CategoricalDtype):
            found = column.cat.categories.intersection(options.missing)
            frame[name] = column.cat.remove_categories(found)
        elif column.dtype.kind not in "bmM":
            frame[name] = column.mask(column.isin(options.missing))
    return frame
