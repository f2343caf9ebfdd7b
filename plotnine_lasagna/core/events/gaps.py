"""Break an upright line where another line's square lies in its way.

A square on an upright reads as one of its simultaneous events. Packing keeps the two apart where
it can, but in a crowd that would need a strip of the zone for every line.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, chunks, ranges

_CLEARANCE = 0.25  # of a square's side, left open above and below it


@dataclass(frozen=True, eq=False)
class Squares:
    """Squares on a grid of zones. Spots and sides are in steps of the grid, spots under one."""

    column: Array
    row: Array
    spot: Array  # (x, y) from the middle of the zone
    side: Array
    line: Array


def pieces(
    squares: Squares, start: Array, end: Array, width: Array, obstacles: Array
) -> tuple[Array, Array, Array]:
    """Cut the uprights that join squares, with at most one gap in each zone.

    Return each piece's upright, the rows of its two ends, and their heights in those zones.
    """
    low, high = np.sort([squares.row[start], squares.row[end]], axis=0)
    upright = np.repeat(np.arange(len(start)), high - low + 1)
    row, own = ranges(low, high - low + 1), start[upright]
    x, y = squares.spot[own].T
    first, last = row == low[upright], row == high[upright]

    def along(column: Array, row: Array, x: Array) -> Array:
        """Lay all zones side by side."""
        return 4 * (column * (squares.row.max() + 2) + row) + x

    middle = along(squares.column[own], row, x)
    centre = along(squares.column, squares.row, squares.spot[:, 0])[obstacles]
    begin, finish = np.full(len(row), np.inf), np.full(len(row), -np.inf)
    for i, j in _overlaps(middle, width[upright] / 2, centre, squares.side[obstacles] / 2):
        j = obstacles[j]
        height = squares.spot[j, 1]
        hit = (squares.line[j] != squares.line[own[i]]) & ~np.where(
            height < y[i], first[i], last[i]
        )
        reach = (0.5 + _CLEARANCE) * squares.side[j[hit]]
        np.minimum.at(begin, i[hit], height[hit] - reach)
        np.maximum.at(finish, i[hit], height[hit] + reach)
    begin[first], finish[last] = np.maximum(begin, y)[first], np.minimum(finish, y)[last]
    gap = begin < finish
    ends = np.column_stack([first, gap, gap, last])
    which = np.nonzero(ends)[0]
    heights = np.column_stack([y, begin, finish, y])[ends]
    return upright[which[::2]], row[which].reshape(-1, 2), heights.reshape(-1, 2)


def _overlaps(a: Array, a_half: Array, b: Array, b_half: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the pairs of intervals that overlap: those where one starts inside the other."""
    for i, j in _starts_inside(a - a_half, a + a_half, b - b_half):
        yield i, j
    for j, i in _starts_inside(b - b_half, b + b_half, a - a_half):
        yield i, j


def _starts_inside(low: Array, high: Array, starts: Array) -> Iterator[tuple[Array, Array]]:
    order = np.argsort(starts)
    begin, stop = np.searchsorted(starts[order], [low, high])
    for part in chunks(len(low), 4096):
        counts = (stop - begin)[part]
        yield (
            np.repeat(np.arange(part.start, part.stop), counts),
            order[ranges(begin[part], counts)],
        )
