"""Rows that are the days of one long record, in which a gap does not end at midnight."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, offsets_of
from .grid import Grid
from .spells import Spells


def with_gaps_across_rows(body: Grid | Spells, midnights: Array) -> Grid | Spells:
    """Make missing all blank time between the first record and the last.

    `midnights` has the moment from which each row counts its times.
    """
    if isinstance(body, Spells):
        return _padded(body, midnights)
    moments = midnights[:, None] + body.columns.times
    blank = body.cells == body.outcome.blank
    inside = (moments[~blank].min() < moments) & (moments < moments[~blank].max())
    cells = body.cells.copy()
    cells[blank & inside] = body.outcome.missing
    return replace(body, cells=cells)


def _padded(spells: Spells, midnights: Array) -> Spells:
    """Add a missing spell before and after each row, as far as the other rows reach."""
    firsts = spells.start[spells.offsets[:-1]]
    lasts = spells.end[spells.offsets[1:] - 1]
    low = np.maximum(firsts.min(), (midnights + firsts).min() - midnights)
    high = np.minimum(lasts.max(), (midnights + lasts).max() - midnights)
    # Each row's two pads, in the order in which they lie.
    starts = np.column_stack([low, lasts]).ravel()
    ends = np.column_stack([firsts, high]).ravel()
    needed = ends - starts > 1e-3
    places = np.column_stack([spells.offsets[:-1], spells.offsets[1:]]).ravel()[needed]
    return replace(
        spells,
        offsets=spells.offsets + offsets_of(needed.reshape(-1, 2).sum(axis=1)),
        start=np.insert(spells.start, places, starts[needed]),
        end=np.insert(spells.end, places, ends[needed]),
        cells=np.insert(spells.cells, places, spells.outcome.missing),
        source=None if spells.source is None else np.insert(spells.source, places, -1),
    )
