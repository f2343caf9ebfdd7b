"""Trajectories that share their times: a matrix of subjects by columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, offsets_of, ranges, take
from ..errors import InputError
from ..outcome import Outcome
from ..time.columns import Columns
from .spells import Spells

MOST_CELLS = 250_000_000


def check_size(rows: int, columns: int, remedy: str) -> None:
    """Refuse a matrix that is too large, before it is allocated."""
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows by {columns:,} times make {rows * columns:,} cells, and the "
            f"limit is {MOST_CELLS:,}. {remedy}"
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells, and for each the record that it came from (-1 for none), if needed."""

    cells: Array
    columns: Columns
    outcome: Outcome
    source: Array | None = None

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, rows: Array | slice) -> Grid:
        """Return some of the rows."""
        return replace(self, cells=self.cells[rows], source=take(self.source, rows))

    def take_columns(self, index: Array | slice) -> Grid:
        """Return some of the columns."""
        source = None if self.source is None else self.source[:, index]
        return Grid(self.cells[:, index], self.columns.take(index), self.outcome, source)

    def at(self, times: Array) -> Array:
        """Return each row's cell at each time."""
        found = self.columns.find(times)
        return np.where(found < 0, self.outcome.blank, self.cells[:, found])

    def as_cells(self) -> Spells:
        """Return a spell for each cell that is not blank, even if cells are pieces of lines."""
        return replace(self, columns=replace(self.columns, held=False), source=None).as_spells()

    def as_spells(self) -> Spells:
        """Return a spell for each cell that is not blank, or each state of a line."""
        drawn = self.cells != self.outcome.blank

        def spread(per_column: Array) -> Array:
            return np.broadcast_to(per_column, drawn.shape)[drawn]

        spells = Spells(
            offsets_of(drawn.sum(axis=1)),
            spread(self.columns.left),
            spread(self.columns.right),
            self.cells[drawn],
            self.outcome,
            None if self.source is None else self.source[drawn],
            spread(self.columns.span),
            spread(self.columns.times),
            counted=True,
        )
        if not self.columns.held:
            return spells
        spells = replace(spells, times=None, counted=False)
        return spells.merged() if self.source is None else spells


def grid_of(spells: Spells, columns: Columns) -> Grid:
    """Cut spells into cells. Each cell takes the state at its middle."""
    check_size(len(spells), len(columns), "Use geom_lasagna with binwidth=.")
    middles = (columns.left + columns.right) / 2
    first = np.searchsorted(middles, spells.start)
    counts = np.searchsorted(middles, spells.end) - first
    places = ranges(spells.rows.astype(np.intp) * len(columns) + first, counts)

    def spread(values: Array, filler: float) -> Array:
        matrix = np.full((len(spells), len(columns)), filler, values.dtype)
        matrix.reshape(-1)[places] = np.repeat(values, counts)
        return matrix

    source = None if spells.source is None else spread(spells.source, -1)
    return Grid(spread(spells.cells, spells.outcome.blank), columns, spells.outcome, source)
