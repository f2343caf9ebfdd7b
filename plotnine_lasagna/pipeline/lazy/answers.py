"""Tell when a query of Parquet files is one whose answer is already known."""

import io
import os
import pickle
import re
from collections.abc import Sequence
from types import BuiltinFunctionType, FunctionType
from typing import Any

import numpy as np

from ...core.kept import digest

_LITERAL = r"'(?:[^']|'')*'"
# The names that we, DuckDB and narwhals make up at random.
_MADE_UP = r"lasagna_[0-9a-f]{32}|(?:unnamed_relation_|parquet_|row_index_|nw)[0-9a-f]{14,16}"
_RANDOM = re.compile(rf"{_LITERAL}|\b({_MADE_UP})\b")

# Code from anywhere else is the user's, and may give another answer next time.
_TRUSTED = {"plotnine_lasagna", "numpy", "pandas", "pyarrow", "dateutil", "pytz", "zoneinfo"}
_TRUSTED |= {"builtins", "copyreg", "datetime", "decimal", "functools", "_operator"}


def stamps_of(files: Sequence[str]) -> str:
    """Name the state of some files. Writing to one, or replacing it, changes the name."""
    stamps: list[tuple[object, ...]] = []
    for file in files:
        try:
            found = os.stat(file)
        except OSError:  # the engine will say what is wrong
            stamps.append((file,))
        else:
            stamps.append((file, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns))
    return digest(stamps)


class Queries:
    """Gives one name to the queries that read the same files in the same way."""

    def __init__(self, files: Sequence[str]) -> None:
        self.files = files
        self.tables: dict[str, str] = {}  # the name of each temporary table's content
        self.version = ""

    def look_at_the_files(self) -> None:
        """Note the state of the files."""
        self.version = stamps_of(self.files)

    def name(self, sql: str) -> str:
        """Name the result of a query, whichever random names it holds."""
        aliases: dict[str, str] = {}

        def settled(found: re.Match[str]) -> str:
            name = found[1]
            if name is None:
                return found[0]
            return self.tables.get(name) or aliases.setdefault(name, f"alias {len(aliases)}")

        return digest((self.version, _RANDOM.sub(settled, sql)))


def name_of_work(work: object, users_code: bool = False) -> str | None:
    """Name some functions and their arguments by their content, or return None if that is unseen.

    With `users_code`, the user's functions and classes are taken too, by their identity.
    """
    written = io.BytesIO()
    pickler = _Wary(written, protocol=4)
    pickler.takes_users_code = users_code
    pickler.fast = True  # or equal things would be written differently where they are shared
    try:
        pickler.dump(work)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
        return None
    return digest(np.frombuffer(written.getbuffer(), np.uint8))


class _Wary(pickle.Pickler):
    takes_users_code: bool

    def persistent_id(self, value: Any) -> int | None:
        """Stand in for the user's code, or refuse it. All else is left to pickle."""
        if not isinstance(value, type | FunctionType | BuiltinFunctionType):
            return None
        library = (value.__module__ or "builtins").split(".")[0]
        if library in _TRUSTED:
            return None
        if not self.takes_users_code:
            raise pickle.PicklingError(library)
        return id(value)
