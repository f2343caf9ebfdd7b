"""Where cells lie on the scales: as shapes for our artists, or one by one for tables."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.cohort.bodies import Body
from ...core.cohort.panel import Block, Panel
from ...core.cohort.placement import Placed
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import Stacks
from ..position_scales import Axis


@dataclass(frozen=True)
class Flat:
    """The drawn cells of a block, row by row."""

    lane: Array  # position of the cell's row in the block
    column: Array | None
    cells: Array
    source: Array | None
    low: Array
    high: Array
    weight: Array


def drawn(body: Body) -> Array:
    """Mark the cells that are not blank."""
    return body.cells != body.outcome.blank


def flatten(placed: Placed) -> Flat:
    """List the drawn cells of a block."""
    body = placed.block.body
    keep = drawn(body)
    lane, column = (body.rows[keep], None) if isinstance(body, Spells) else np.nonzero(keep)
    if isinstance(body, Stacks):
        low, high = (edge[keep] for edge in stack_edges(body, placed.extent[0]))
        weight = body.heights[keep]
    else:
        low, high, weight = placed.low[lane], placed.high[lane], placed.block.row_weights[lane]
    source = None if body.source is None else body.source[keep]
    return Flat(lane, column, body.cells[keep], source, low, high, weight)


def stack_edges(stacks: Stacks, base: float) -> tuple[Array, Array]:
    """Return the bottom and top of every cell of stacks that stand on `base`."""
    high = base + np.cumsum(stacks.heights[::-1], axis=0)[::-1]
    return np.vstack([high[1:], np.full((1, high.shape[1]), base)]), high


def time_edges(body: Body, axis: Axis) -> tuple[Array, Array]:
    """Return the positions of each column or, for spells, of each spell."""
    if isinstance(body, Spells):
        return axis.edges(body.start, body.end)
    return axis.column_edges(body.columns)


def extent(placed: Placed, x: Axis, y: Axis) -> tuple[float, float, float, float]:
    """Return the least and greatest x and y of a block."""
    left, right = time_edges(placed.block.body, x)
    edges = (placed.low, placed.high) if placed.top is None else np.array([placed.extent]).T
    low, high = y.edges(*edges)
    if not len(left):
        return np.nan, np.nan, low.min(), high.max()
    return left.min(), right.max(), low.min(), high.max()


def with_body(placed: Placed, body: Body) -> Placed:
    """Return the same rows with other cells."""
    return replace(placed, block=replace(placed.block, body=body))


def column_names(panel: Panel, block: Block) -> pd.Series:
    """Return the time or item of each column, from left to right."""
    if isinstance(block.body, Spells):
        return pd.Series(panel.clock.items)
    return panel.clock.times(block.body.columns.times)


def column_places(panel: Panel, block: Block) -> Array:
    """Return the middle of each labelled column."""
    if isinstance(block.body, Spells):
        return np.arange(len(column_names(panel, block))) + 1.0
    return (block.body.columns.left + block.body.columns.right) / 2
