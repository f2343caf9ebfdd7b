"""Local Parquet files, on an embedded DuckDB."""

import glob
import os
import tempfile
from contextlib import suppress
from typing import Any
from uuid import uuid4

import pandas as pd

from ...core.errors import InputError, show

_MOST_CATEGORIES = 10_000  # more are ids, whose order is not worth a copy in Python


def find_files(source: object) -> list[str]:
    """Return the files of a path, glob or folder, or of a list of them."""
    files: list[str] = []
    for path in source if isinstance(source, list | tuple) and source else [source]:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"got {show(path)} for a file. Give paths of Parquet files.")
        path = os.path.expanduser(os.fspath(path))
        if os.path.isdir(path):
            path = os.path.join(glob.escape(path), "**", "*.parquet")
        found = [path] if os.path.isfile(path) else sorted(glob.glob(path, recursive=True))
        if not found:
            raise InputError(
                f"no local file matches {path!r}. Check the path; for remote storage, give a "
                "relation of your own DuckDB connection."
            )
        files += map(os.path.abspath, found)
    return files


def embedded(files: list[str]) -> tuple[Any, Any]:
    """Return a connection of our own, and a relation of the files on it."""
    import duckdb

    spill = os.path.join(tempfile.gettempdir(), f"lasagna_{uuid4().hex}")
    connection = duckdb.connect(config={"memory_limit": "1200MB", "temp_directory": spill})
    with suppress(duckdb.Error):  # notebooks without widgets refuse any setting of it
        connection.execute("SET enable_progress_bar = false")
    paths = list(map(glob.escape, files))
    return connection, connection.read_parquet(paths, union_by_name=len(files) > 1)


def stored_categories(path: str) -> dict[str, pd.CategoricalDtype]:
    """Return the categories that pandas or Arrow saved, which DuckDB reads as plain text."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    found = {}
    # DuckDB has opened the file, so one that Arrow cannot open is still drawn.
    with suppress(pa.ArrowException, OSError), pq.ParquetFile(path) as file:
        names = [field.name for field in file.schema_arrow if pa.types.is_dictionary(field.type)]
        first = next(file.iter_batches(1, columns=names), None) if names else None
        for name in names if first is not None else ():
            assert first is not None
            if len((column := first[name]).dictionary) <= _MOST_CATEGORIES:
                found[name] = pd.CategoricalDtype(
                    column.dictionary.to_pylist(), column.type.ordered
                )
    return found
