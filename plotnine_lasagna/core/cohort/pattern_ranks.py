"""Rank whole trajectories by their pattern of values."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, offsets_of, run_starts
from ..ranking import rank_matrix, rank_ragged
from .grid import Grid
from .spells import Spells


def rank_by_time(body: Grid | Spells, from_end: bool = False, ascending: bool = True) -> Array:
    """Rank by the value at the first time at which two rows differ."""
    if not ascending:
        body = replace(body, cells=body.outcome.reversed(body.cells))
    if isinstance(body, Grid):
        return rank_matrix(body.cells[:, ::-1] if from_end else body.cells)
    spells = body.where(body.end > body.start).merged()
    return _rank_steps(spells.mirrored() if from_end else spells)


def rank_by_order(body: Grid | Spells, from_end: bool = False, ascending: bool = True) -> Array:
    """Rank by the order in which values are held, however long each lasts."""
    spells = body.as_spells().merged()
    if from_end:
        spells = spells.mirrored()
    outcome = spells.outcome
    if ascending:
        # A then nothing comes before A then B, as in a dictionary.
        cells, ended = spells.cells, -np.inf if outcome.levels is None else -1
    else:
        cells = outcome.reversed(spells.cells)
        cells, ended = np.where(cells == outcome.missing, outcome.blank, cells), outcome.missing
    ranks = rank_ragged(spells.offsets, [cells], [ended])
    return np.where(np.diff(spells.offsets) == 0, len(spells), ranks)


def _rank_steps(spells: Spells) -> Array:
    """Rank step functions without a common grid.

    Two rows that agree so far are in one state. The one that leaves it first comes
    first if it moves to a lower value, and last if to a higher. So changes sort as:
    downward ones, early to late; then upward ones, late to early.
    """
    blank = spells.outcome.blank
    counts = np.diff(spells.offsets)
    exits = spells.offsets[1:][counts > 0]
    before = np.where(run_starts(spells.rows), blank, np.roll(spells.cells, 1))
    upward = np.insert(spells.cells > before, exits, True)
    times = np.insert(spells.start, exits, spells.end[exits - 1])
    cells = np.insert(spells.cells, exits, blank)
    fields = [upward.view(np.int8), np.where(upward, -times, times), cells]
    return rank_ragged(offsets_of(counts + (counts > 0)), fields, [2, 0, 0])
