"""What the user has settled about a file, and what is left in doubt."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.codes import as_text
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
    header: int | None  # False if there is none
    sheet: str | None
    doubts: list[str] = field(default_factory=list)

    def means_missing(self, values: pd.Series) -> Array:
        """Mark the values that `missing=` names, in whichever type or spelling."""
        texts = pd.Series([as_text(code) for code in self.missing or ()], dtype=object)
        numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").dropna()
        if values.dtype.kind in "iuf":
            return values.isin(numbers).to_numpy(bool)
        codes, found = pd.factorize(values)
        own = pd.Series([as_text(value) for value in found], dtype=object)
        plain = own.where(own.str.fullmatch(r"-?(0|[1-9]\d*)([.,]\d+)?"), "")
        # 99,000 may be thousands, and is not compared as a number.
        plain = plain.mask(plain.str.fullmatch(r"-?\d+,\d{3}"), "").str.replace(",", ".")
        named = own.isin(texts) | pd.to_numeric(plain, errors="coerce").isin(numbers)
        return np.append(named.to_numpy(bool), False)[codes]

    def choose(self, tables: dict[str, T]) -> T:
        """Return the only table of a file, or the one that was asked for."""
        if self.sheet is None and len(tables) == 1:
            return next(iter(tables.values()))
        if not tables:
            raise InputError("the file holds no table. Check that it is the right one.")
        if not isinstance(self.sheet, str) or self.sheet not in tables:
            raise InputError(f"the file holds {show_some(tables, 12)}. Name one with sheet=.")
        return tables[self.sheet]
