"""Tell when a query of Parquet files is one whose answer is already known."""

import os
import re
from collections.abc import Sequence

from ...core.kept import digest

_LITERAL = r"'(?:[^']|'')*'"
# The names that we, DuckDB and narwhals make up at random.
_MADE_UP = r"lasagna_[0-9a-f]{32}|(?:unnamed_relation_|parquet_|row_index_|nw)[0-9a-f]{14,16}"
_RANDOM = re.compile(rf"{_LITERAL}|\b({_MADE_UP})\b")


class Queries:
    """Gives one name to the queries that read the same files in the same way."""

    def __init__(self, files: Sequence[str]) -> None:
        self.files = files
        self.tables: dict[str, str] = {}  # the name of each temporary table's content
        self.version = ""

    def look_at_the_files(self) -> None:
        """Note the state of the files. Writing to one, or replacing it, changes its stamp."""
        stamps: list[tuple[object, ...]] = []
        for file in self.files:
            try:
                found = os.stat(file)
            except OSError:  # the engine will say what is wrong
                stamps.append((file,))
            else:
                stamps.append(
                    (file, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
                )
        self.version = digest(stamps)

    def name(self, sql: str) -> str:
        """Name the result of a query, whichever random names it holds."""
        aliases: dict[str, str] = {}

        def settled(found: re.Match[str]) -> str:
            name = found[1]
            if name is None:
                return found[0]
            return self.tables.get(name) or aliases.setdefault(name, f"alias {len(aliases)}")

        return digest((self.version, _RANDOM.sub(settled, sql)))
