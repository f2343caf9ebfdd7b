"""Local Parquet files, on an embedded DuckDB."""

import glob
import os
import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from uuid import uuid4

import numpy as np
import pandas as pd

from ...core.errors import InputError, show, show_some
from ...core.types import is_polars_categorical

_MOST_CATEGORIES = 10_000  # more are ids, whose order is not worth a copy in Python
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def find_files(source: object) -> list[str]:
    """Return the files of a path, glob or folder, or of a list of them."""
    files: list[str] = []
    for path in source if isinstance(source, list | tuple) and source else [source]:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"got {show(path)} for a file. Give paths of Parquet files.")
        path = os.path.expanduser(os.fspath(path))
        if not (found := [path] if os.path.isfile(path) else _search(path)):
            raise InputError(
                f"no local file matches {path!r}. Check the path; for remote storage, give a "
                "relation of your own DuckDB connection."
            )
        files += map(os.path.abspath, found)
    return files


def anchored(source: Any) -> list[str]:
    """Return some paths or globs so that they mean the same from any working folder."""
    paths = map(os.path.expanduser, source if isinstance(source, list | tuple) else [source])
    here = os.getcwd()
    return [os.path.join(here if os.path.exists(p) else glob.escape(here), p) for p in paths]


def _search(path: str) -> list[str]:
    """Like pandas, pass over what writers leave behind: names that start with a dot or `_`."""
    folder = os.path.isdir(path)
    root = path if folder else os.path.dirname(re.split(r"[*?[]", path)[0]) or "."
    found = glob.glob(os.path.join(glob.escape(path), "**") if folder else path, recursive=True)

    def is_data(file: str) -> bool:
        parts = Path(os.path.relpath(file, root)).parts
        if not os.path.isfile(file) or any(part[0] in "._" for part in parts):
            return False
        if not folder or file.endswith(".parquet"):
            return True
        with open(file, "rb") as opened:
            return opened.read(4) == b"PAR1" and not file.endswith((".tmp", ".inprogress", "~"))

    return sorted(filter(is_data, found))


class Stored(NamedTuple):
    """The types of a file's columns, which DuckDB does not keep."""

    dtypes: dict[str, object]  # as pandas would read them
    noted: dict[str, Mapping[str, Any]]  # what pandas wrote about each, those in the path too


def stored_types(path: str) -> Stored:
    """Return the types of a file's columns."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    found = Stored({}, {})
    # DuckDB may open a file that Arrow cannot, and it is then still drawn.
    with suppress(pa.ArrowException, OSError), pq.ParquetFile(path) as file:
        schema = file.schema_arrow
        found.noted.update(
            {c["name"]: c for c in (schema.pandas_metadata or {}).get("columns", [])}
        )
        found.dtypes.update(
            schema.empty_table().to_pandas().reset_index(allow_duplicates=True).dtypes
        )
        for name in set(found.dtypes) - set(schema.names):
            del found.dtypes[name]
        for field in schema:
            if pa.types.is_duration(field.type):  # pandas may have noted an Arrow type
                found.dtypes[field.name] = np.dtype(f"timedelta64[{field.type.unit}]")
            elif is_polars_categorical(field):
                del found.dtypes[field.name]
        names = [
            field.name
            for field in schema
            if pa.types.is_dictionary(field.type) and field.name in found.dtypes
        ]
        first = next(file.iter_batches(1, columns=names), None) if names else None
        for name in names:
            del found.dtypes[name]
            if first is not None and len((column := first[name]).dictionary) <= _MOST_CATEGORIES:
                found.dtypes[name] = pd.CategoricalDtype(
                    column.dictionary.to_pylist(), column.type.ordered
                )
    return found


def check_units(files: list[str], stored: Stored) -> None:
    """Refuse durations whose unit differs between files, since DuckDB sees only bare numbers."""
    durations = {
        name: dtype
        for name, dtype in stored.dtypes.items()
        if isinstance(dtype, np.dtype) and dtype.kind == "m"
    }
    for file in files[1:] if durations else ():
        own = stored_types(file).dtypes
        for name, dtype in durations.items():
            if own.get(name, dtype) != dtype:
                raise InputError(
                    f"{name!r} is {dtype} in {os.path.basename(files[0])!r}, but {own[name]} in "
                    f"{os.path.basename(file)!r}. Write all the files with one unit, as after "
                    '.dt.as_unit("us").'
                )


def embedded(files: list[str], stored: Stored) -> tuple[Any, Any]:
    """Return a connection of our own, and a relation of the files on it."""
    import duckdb

    spill = os.path.join(tempfile.gettempdir(), f"lasagna_{uuid4().hex}")
    connection = duckdb.connect(config={"memory_limit": "1200MB", "temp_directory": spill})
    with suppress(duckdb.Error):  # notebooks without widgets refuse any setting of it
        connection.execute("SET enable_progress_bar = false")
    paths, several = list(map(glob.escape, files)), len(files) > 1
    relation = connection.read_parquet(paths, union_by_name=several, hive_partitioning=False)
    named = [dict(re.findall(r"([^/=]+)=([^/]*)(?=/)", Path(file).as_posix())) for file in files]
    keys = [key for key in named[0] if all(key in own for own in named)]
    if not (new := [key for key in keys if key not in relation.columns]):
        return connection, relation
    if len(new) < len(keys):
        raise InputError(
            f"the path names {show_some(set(keys) - set(new))}, which is in the files too, beside "
            f"{show_some(new)}, which is not. Rename that folder, or give a DuckDB relation."
        )
    columns = [quoted(name) for name in relation.columns]
    for key in new:
        kind = _partition_type(
            {unquote(own[key]) for own in named} - {_NO_VALUE}, stored.noted.get(key)
        )
        columns.append(f"nullif({quoted(key)}, '{_NO_VALUE}')::{kind} AS {quoted(key)}")
    listed = ", ".join("'" + path.replace("'", "''") + "'" for path in paths)
    settings = f"union_by_name={several}, hive_partitioning=true, hive_types_autocast=false"
    return connection, connection.sql(
        f"SELECT {', '.join(columns)} FROM read_parquet([{listed}], {settings})"
    )


def quoted(name: str) -> str:
    """Write a column's name for SQL."""
    return '"' + name.replace('"', '""') + '"'


def _partition_type(values: set[str], noted: Mapping[str, Any] | None) -> str:
    """Return the type of a column that is kept in the names of folders."""
    kinds = {
        "BIGINT": r"-?(0|[1-9]\d{0,17})",
        "DOUBLE": r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]?\d+)?",
        "BOOLEAN": r"(?i)true|false",
        "TIMESTAMP": r"\d{4}-\d\d-\d\d([ T][\d:.]+)?",
        "TIMESTAMPTZ": r"\d{4}-\d\d-\d\d[ T][\d:.]+(Z|[-+][\d:]+)",
    }
    was = noted["pandas_type"] if noted else ""
    if was in ("unicode", "string") or (was == "object" and noted and "str" in noted["numpy_type"]):
        return "VARCHAR"
    fitting = (k for k, form in kinds.items() if all(re.fullmatch(form, text) for text in values))
    return "DOUBLE" if was.startswith("float") else next(fitting, "VARCHAR")
