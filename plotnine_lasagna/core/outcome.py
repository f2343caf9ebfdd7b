"""How an outcome is held in arrays of cells.

Cells are codes into a table of levels or, for a continuous outcome, the numbers
themselves. Either way `value < missing < blank`, so one comparison finds the real
values and a plain sort puts the other two last.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Array, index_type
from .codes import decode, encode
from .errors import InputError, show, show_some
from .types import StateLike, as_list

_MISSING_NUMBER = float(np.finfo(float).max)

# Integers that span more than this are held as numbers, not as levels.
_MOST_INTEGER_LEVELS = 4096


@dataclass(frozen=True, eq=False)
class Outcome:
    """The meaning of an array of cells."""

    levels: pd.Index | None
    categorical: bool = False
    ordered: bool = False
    # If the last levels are drawn as lanes: the outcome without them, and the states of each.
    lanes: tuple[Outcome, tuple[tuple[int, ...], ...]] | None = None

    @property
    def missing(self) -> Any:
        """The cell for a time under observation that has no value."""
        return _MISSING_NUMBER if self.levels is None else len(self.levels)

    @property
    def blank(self) -> Any:
        """The cell for a time before entry or after exit."""
        return np.inf if self.levels is None else len(self.levels) + 1

    @property
    def discrete(self) -> bool:
        """Whether values are states rather than quantities."""
        if self.levels is None:
            return False
        return self.categorical or self.levels.dtype.kind in "Ob"

    @property
    def measurable(self) -> bool:
        """Whether values can be averaged."""
        return self.levels is None or self.levels.dtype.kind in "iufb" or self.ordered

    def values(self, cells: Array) -> pd.Series:
        """Return the user's values for a flat array of cells."""
        if self.levels is None:
            return pd.Series(np.where(cells < self.missing, cells, np.nan))
        codes = np.where(cells < self.missing, cells, -1)
        if self.categorical:
            dtype = pd.CategoricalDtype(self.levels, self.ordered)
            return pd.Series(pd.Categorical.from_codes(codes, dtype=dtype))
        return decode(codes, self.levels)

    def numbers(self, cells: Array, purpose: str) -> Array:
        """Return cells as numbers, NaN if not a value. Ordered labels count by rank."""
        if self.levels is None:
            return np.where(cells < self.missing, cells, np.nan)
        if self.levels.dtype.kind in "iufb":
            table = self.levels.to_numpy(dtype=float)
        elif self.ordered:
            table = np.arange(len(self.levels), dtype=float)
        else:
            raise InputError(
                f"{purpose} needs numbers or ordered categories, but the values are "
                f"{show_some(self.levels)}. Convert numbers held as text with "
                "pd.to_numeric; for states, order their categories, or choose what suits states, "
                "such as "
                'key.time_in(state) or method="pam".'
            )
        return np.append(table, [np.nan, np.nan])[cells]

    def matches(self, cells: Array, wanted: StateLike, purpose: str) -> Array:
        """Mark the cells that hold a value, one of several, or pass a test."""
        if self.lanes is not None:
            single, sets = self.lanes
            found = single.matches(np.arange(single.blank + 1), wanted, purpose)
            together = [found[list(states)].any() for states in sets]
            return np.insert(found, single.missing, together)[cells]
        if callable(wanted):
            return self._passes(cells, wanted, purpose)
        listed = as_list(wanted)
        return np.isin(cells, self._cells_for(listed, purpose))

    def reversed(self, cells: Array) -> Array:
        """Reverse the order of the values. Missing and blank stay last."""
        top = 0 if self.levels is None else len(self.levels) - 1
        return np.where(cells < self.missing, top - cells, cells)

    def _passes(self, cells: Array, test: Callable[[Array], Array], purpose: str) -> Array:
        real = cells < self.missing
        values = cells[real] if self.levels is None else self.levels.to_numpy()
        try:
            passed = np.asarray(test(values), dtype=bool).reshape(values.shape)
        except Exception as error:
            raise InputError(
                f"the test given to {purpose} failed ({error}). It must take an array "
                "of values and return one boolean for each."
            ) from error
        if self.levels is not None:
            return np.append(passed, [False, False])[cells]
        real[real] = passed
        return real

    def _cells_for(self, values: Sequence[object], purpose: str) -> list[float]:
        known = {} if self.levels is None else {v: i for i, v in enumerate(self.levels)}
        cells: list[float] = []
        for value in values:
            if pd.isna(value):
                cells.append(self.missing)
            elif value in known:
                cells.append(known[value])
            elif self.discrete:
                raise InputError(
                    f"{purpose} names {show(value)}, which is not among the values. "
                    f"Choose from {show_some(known, 12)}."
                )
            elif not isinstance(value, int | float | np.number):
                raise InputError(
                    f"{purpose} names {show(value)}, but the values are numbers. Give "
                    "a number, or a test such as lambda v: v > 140."
                )
            elif self.levels is None:
                cells.append(float(value))
        return cells


def encode_outcome(column: pd.Series, discrete: bool = False) -> tuple[Array, Outcome]:
    """Return a cell for each value. `discrete` makes states of numbers."""
    if not discrete and _continuous(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        finite = np.isfinite(numbers)
        if not finite.all():
            numbers = np.where(finite, numbers, _MISSING_NUMBER)
        return numbers, Outcome(None)
    codes, levels = encode(column)
    cells = codes.astype(index_type(len(levels) + 1))
    cells[codes < 0] = len(levels)
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    outcome = Outcome(levels, categorical or discrete, categorical and column.cat.ordered)
    if levels.dtype.kind == "f" and not outcome.categorical:  # floats held as objects
        return encode_outcome(outcome.values(cells))
    return cells, outcome


def _continuous(column: pd.Series) -> bool:
    kind = column.dtype.kind
    if kind in "iu" and column.count():
        return int(column.max()) - int(column.min()) > _MOST_INTEGER_LEVELS
    return bool(kind in "iuf")
