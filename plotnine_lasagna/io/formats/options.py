"""What the user has settled about a file, and what is left in doubt."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TypeVar

from ...core.errors import InputError, show_some

T = TypeVar("T")


@dataclass
class Options:
    """The arguments of `read_table`."""

    missing: list[Hashable] | None
    text: list[str]
    dayfirst: bool | None
    decimal: str | None
    encoding: str | None
    sep: str | None
    header: int | None
    sheet: str | None
    doubts: list[str] = field(default_factory=list)

    def choose(self, tables: dict[str, T]) -> T:
        """Return the only table of a file, or the one that was asked for."""
        if self.sheet is None and len(tables) == 1:
            return next(iter(tables.values()))
        if not tables:
            raise InputError("the file holds no table. Check that it is the right one.")
        if not isinstance(self.sheet, str) or self.sheet not in tables:
            raise InputError(f"the file holds {show_some(tables, 12)}. Name one with sheet=.")
        return tables[self.sheet]
