"""A table of people with attributes."""

import ast
from collections.abc import Mapping

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError, count, show, show_some
from ...core.rectangles.cells import yes_or_no
from ..layer_table import FacetedTable, Rows
from ..messages import caution

_ABOUT_MISSING = {"isna", "notna", "isnull", "notnull", "isnan", "fillna"}


class SetRecords(FacetedTable):
    """Each record's cell and weight."""

    def find_cells(self, sets: Mapping[str, str], quiet: bool) -> None:
        """Read the attributes, and leave out the records that lack one."""
        self.labels = list(sets)
        self.mask = np.zeros(len(self.frame), np.int16)
        lacking, blamed = np.zeros(len(self.frame), bool), []
        for bit, (label, test) in enumerate(sets.items()):
            answers = yes_or_no(self.read(test), label)
            unknown = (answers < 0) | self._rests_on_missing(test)
            self.mask |= (answers > 0).astype(np.int16) << bit
            lacking |= unknown
            blamed += [label] * bool(unknown.any())
        self.weights = self.amounts("weight", self.mapping.get("weight"))
        if lacking.any():
            self.usable = ~lacking
            if not quiet:
                caution(
                    self.name,
                    f"left out {count(int(lacking.sum()), 'row')} with a missing attribute "
                    f"({show_some(blamed)}). Fill them in, or drop them first.",
                )

    def _rests_on_missing(self, test: str) -> Array:
        """Mark records for which a test such as "sbp > 140" is False only for want of sbp."""
        unknown = np.zeros(len(self.frame), bool)
        if test in self.frame:
            return unknown
        nodes = list(ast.walk(ast.parse(test.strip(), mode="eval")))
        if not any(isinstance(n, ast.Attribute) and n.attr in _ABOUT_MISSING for n in nodes):
            for name in {n.id for n in nodes if isinstance(n, ast.Name)} & set(self.frame.columns):
                unknown |= self.frame[name].isna().to_numpy()
        return unknown

    def numbers(self, role: str, expression: object) -> Array:
        """Return a numeric variable as floats."""
        column = self.read(expression)
        if column.dtype.kind == "O":
            column = column.infer_objects()
        if column.dtype.kind not in "iufb":
            raise InputError(
                f"{role} holds {show_some(column.dropna().unique(), 3)}. Map it to numbers, or "
                "to a test such as \"died == 'yes'\"."
            )
        return column.to_numpy(dtype=float, na_value=np.nan)

    def amounts(self, role: str, expression: object) -> Array:
        """Return weights or exposures, which are 1 if not given."""
        if expression is None:
            return np.ones(len(self.frame))
        amounts = self.numbers(role, expression)
        if (bad := ~(np.isfinite(amounts) & (amounts >= 0))).any():
            raise InputError(
                f"{role} is {show(amounts[bad.argmax()])} in row {bad.argmax()} "
                f"({count(int(bad.sum()), 'such row')}). Make it finite, and zero or more."
            )
        return amounts

    def totals(self, rows: Rows, values: Array | float = 1.0) -> Array:
        """Return each cell's weighted sum over some records."""
        return np.bincount(self.mask[rows], (self.weights * values)[rows], 1 << len(self.labels))

    def counts(self, rows: Rows) -> Array:
        """Return each cell's weight."""
        counts = self.totals(rows)
        if not counts.any():
            raise InputError("every weight in a panel is zero. Give some row a weight.")
        return counts
