"""Tell a file's format by its content, and hand it to its reader."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

from ...core.errors import InputError, count, show_some
from ...core.types import is_polars_categorical
from . import statistical
from .cells import typed
from .delimited import read_cells
from .excel import read_sheet
from .layout import find_table
from .options import Options
from .r_files import read_r

_PACKERS = {
    rb"\x1f\x8b": gzip.decompress,
    rb"BZh\d1AY&SY": bz2.decompress,
    rb"\xfd7zXZ": lzma.decompress,
}
_OTHER_ZIPS = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook",
    "Index/Document.iwa": "a file of Apple's Numbers",
    "word/document.xml": "a Word document",
}
_SIGNATURES = {
    "parquet": rb"PAR1",
    "feather": rb"ARROW1\0",
    "xlsx": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "r": rb"RD[XAB][23]\r?\n|[XB]\n[\0\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n",
    "dta": rb"<stata_dta>|[\x66-\x73][\0-\2]\x01",
    "sav": rb"\$FL[23]",
    "por": rb".{40}[^\n]*SPSS PORT FILE|.{400,500}SPSSPORT",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "markup": rb"(?i:(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype html|html|table)\b)",
}


def read(name: str, options: Options) -> pd.DataFrame:
    """Return the table in a file."""
    path = Path(name)
    if not path.is_file():
        raise InputError(f"there is no file {name!r}. Give the path of a local one.")
    try:
        with tempfile.TemporaryDirectory() as folder:
            return _read(_unpacked(path, Path(folder)), path, options)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f'{path.name!r} needs a library ({error}). Run pip install "plotnine_lasagna[io]".'
        ) from error
    except Exception as error:  # each library has its own kinds
        raise InputError(
            f"cannot read {path.name!r} ({str(error).strip()}). Check that the file is whole."
        ) from error


def _starts_with(path: Path, signature: bytes) -> bool:
    with path.open("rb") as file:
        return re.match(signature, file.read(600), re.S) is not None


def _unpacked(path: Path, folder: Path) -> Path:
    for signature, unpack in _PACKERS.items():
        if _starts_with(path, signature):
            (folder / "unpacked").write_bytes(unpack(path.read_bytes()))
            return folder / "unpacked"
    if _starts_with(path, _SIGNATURES["xlsx"]):
        return _unzipped(path, folder)
    return path


def _unzipped(path: Path, folder: Path) -> Path:
    """Return a workbook as it is, or else the one file in a zip."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
            return path
        for part, kind in _OTHER_ZIPS.items():
            if part in names:
                raise InputError(f"{path.name!r} is {kind}. Open it, and save it as CSV or xlsx.")
        files = [name for name in names if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
        if len(files) != 1:
            raise InputError(
                f"{path.name!r} is a zip of {count(len(files), 'file')} ({show_some(files)}). "
                "Unpack it, and give the path of one."
            )
        (folder / "unpacked").write_bytes(archive.read(files[0]))
    return folder / "unpacked"


def _read(path: Path, given: Path, options: Options) -> pd.DataFrame:
    kind = next((kind for kind, own in _SIGNATURES.items() if _starts_with(path, own)), None)
    if kind is None:
        cells = read_cells(path.read_bytes(), options)
        return typed(find_table(cells.frame, options, cells.width_of), options, cells.sep)
    if kind in ("xls", "xlsx"):
        return typed(find_table(read_sheet(path, kind, options), options), options)
    if kind == "markup":
        raise InputError(f"{given.name!r} is HTML or XML. Open it, and save it as CSV or xlsx.")
    if kind == "r":
        frame = read_r(path.read_bytes(), given, options)
    elif kind in ("parquet", "feather"):
        frame = _read_arrow(path, kind)
    else:
        frame = statistical.read_labelled(path, given, kind, options)
    return _without_missing(frame, options)


def _read_arrow(path: Path, kind: str) -> pd.DataFrame:
    """Read Parquet or Feather. The categoricals that Polars wrote have no order, and are text."""
    from pyarrow import ipc, parquet

    if kind == "parquet":
        frame, schema = pd.read_parquet(path), parquet.read_schema(path)
    else:
        with ipc.open_file(path) as file:
            frame, schema = pd.read_feather(path), file.schema
    for field in filter(is_polars_categorical, schema):
        frame[field.name] = frame[field.name].astype(object).infer_objects()
    return frame


def _without_missing(frame: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Apply `missing=` to a table that came with its types."""
    for name in frame if options.missing else ():
        column = frame[name]
        if isinstance(column.dtype, pd.CategoricalDtype):
            found = column.cat.categories[options.means_missing(pd.Series(column.cat.categories))]
            frame[name] = column.cat.remove_categories(found)
        elif column.dtype.kind != "b":
            frame[name] = column.mask(options.means_missing(column))
    return frame
