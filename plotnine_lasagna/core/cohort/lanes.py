"""Draw the states that are held together in lanes, one above the other within their row."""

from dataclasses import replace

import numpy as np

from .grid import Grid
from .placement import Placed
from .spells import Spells
from .stacks import Stacks


def in_lanes(placed: Placed, gap: float) -> list[Placed]:
    """Return a block as several, each for one lane, whose cells are all single states.

    The lanes leave the share `gap` of each row empty.
    """
    body = placed.block.body
    assert body.outcome.lanes is not None
    single, sets = body.outcome.lanes
    n, most = single.missing, max(map(len, sets))
    table = np.full((body.outcome.blank + 1, most), single.blank, body.cells.dtype)
    table[:n, 0], table[-2, 0] = np.arange(n), n
    for cell, states in enumerate(sets, n):
        table[cell, : len(states)] = states
    counts = np.maximum((table != single.blank).sum(axis=1), 1)
    if isinstance(body, Stacks):  # a stack's height is shared among the states
        cells = table[body.cells].swapaxes(1, 2).reshape(-1, body.cells.shape[1])
        used = np.arange(most)[:, None] < counts[body.cells][:, None]
        heights = ((body.heights / counts[body.cells])[:, None] * used).reshape(cells.shape)
        source = None if body.source is None else np.repeat(body.source, most, axis=0)
        stacks = Stacks(cells, heights, body.columns, single, source)
        return [replace(placed, block=replace(placed.block, body=stacks))]
    lanes, height = [], (placed.high - placed.low) * (1 - gap)
    held = counts[body.cells]
    for count in np.flatnonzero(np.bincount(held.ravel())).tolist():
        if isinstance(body, Spells):
            own: Grid | Spells = body.where((held == count) & (body.cells != body.outcome.blank))
        else:
            own = replace(body, cells=np.where(held == count, body.cells, body.outcome.blank))
        for lane in range(count):
            block = replace(
                placed.block, body=replace(own, cells=table[own.cells, lane], outcome=single)
            )
            high = placed.centres + height * (0.5 - lane / count)
            lanes.append(replace(placed, block=block, low=high - height / count, high=high))
    return lanes
