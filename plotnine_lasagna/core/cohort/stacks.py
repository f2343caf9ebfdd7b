"""Columns whose cells have their own heights: the result of a vertical sort."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, denoise
from ..errors import InputError
from ..outcome import Outcome
from ..time.columns import Columns
from .grid import Grid, check_size

MOST_STACKED = 40_000_000


def check_stacks(values: int, times: int) -> None:
    """Refuse to tabulate too many values over too many times."""
    if values * times > MOST_STACKED:
        raise InputError(
            f"{values:,} distinct values at {times:,} distinct times make "
            f"{values * times:,} shares, and the limit is {MOST_STACKED:,}. Round the "
            "times, or cut the values into classes."
        )


@dataclass(frozen=True, eq=False)
class Stacks:
    """Cells from top to bottom. Every column's heights add up to the same total."""

    cells: Array
    heights: Array
    columns: Columns
    outcome: Outcome
    source: Array | None = None

    def take_columns(self, index: Array | slice) -> Stacks:
        """Return some of the columns."""
        cells, heights = self.cells[:, index], self.heights[:, index]
        source = None if self.source is None else self.source[:, index]
        return Stacks(cells, heights, self.columns.take(index), self.outcome, source)

    def as_grid(self) -> tuple[Grid, Array]:
        """Slice into rows wherever any column changes value. Return their heights too."""
        depth = np.cumsum(self.heights, axis=0)
        last = np.ones(depth.shape, bool)
        if self.source is None:
            last[:-1] = self.cells[1:] != self.cells[:-1]
        edges = np.unique(denoise(np.append(depth[last], 0)))
        middle = (edges[1:] + edges[:-1]) / 2
        check_size(len(middle), len(self.columns), "Put the vertical sort last.")
        rows = np.stack([np.searchsorted(column[:-1], middle) for column in depth.T], 1)
        source = None if self.source is None else np.take_along_axis(self.source, rows, 0)
        cells = np.take_along_axis(self.cells, rows, 0)
        return Grid(cells, self.columns, self.outcome, source), np.diff(edges)
