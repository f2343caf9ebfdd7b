"""Turn an engine's counts into the bodies of blocks."""

import numpy as np
import pandas as pd

from ....core.arrays import Array, run_starts
from ....core.cohort.grid import Grid, check_size
from ....core.cohort.stacks import Stacks
from ....core.outcome import Outcome
from ....core.time.columns import Columns


def body_of(
    counts: pd.DataFrame, stays: pd.DataFrame, columns: Columns, outcome: Outcome, whole: bool
) -> tuple[Grid | Stacks, Array]:
    """Return a block's cells and the heights of its bands, which are subjects if `whole`.

    `counts` has the weight `w` of each `band`, `col` and `cell` that is not missing. `stays` has
    the weight of each `band`, `first` column and `last` one.
    """
    bands, stayed = np.unique(stays["band"], return_inverse=True)
    shape = len(bands), len(columns)
    check_size(*shape, "Lower bands= in lazy(), or coarsen time.")
    weight = stays["w"].to_numpy(float)
    heights = np.bincount(stayed, weight)
    steps = np.zeros((len(bands), len(columns) + 1))
    np.add.at(steps, (stayed, stays["first"]), 1 if whole else weight)
    np.add.at(steps, (stayed, stays["last"] + 1), -1 if whole else -weight)
    present = steps.cumsum(axis=1)[:, :-1]
    band, column = np.searchsorted(bands, counts["band"]), counts["col"].to_numpy(np.intp)
    values, mass = counts["cell"].to_numpy(), counts["w"].to_numpy(float)
    if whole:
        cells = np.where(present > 0, outcome.missing, outcome.blank)
        cells[band, column] = values
        return Grid(cells, columns, outcome), heights

    # A band is thinner than a pixel, so its values can lie on each other in any order.
    place = band * len(columns) + column
    order = np.lexsort([values, place])
    heads = run_starts(place[order])
    slot = np.empty(len(order), np.intp)
    slot[order] = np.arange(len(order)) - np.flatnonzero(heads)[np.cumsum(heads) - 1]
    depth = int(slot.max(initial=0)) + 3
    check_size(4 * depth * len(bands), len(columns), "Lower bands= in lazy(), or coarsen time.")
    cells = np.full((len(bands), depth, len(columns)), outcome.blank)
    tall = np.zeros(cells.shape)
    cells[band, slot, column], tall[band, slot, column] = values, mass
    noise = 1e-9 * heights[:, None]
    missing, blank = present - tall.sum(axis=1), heights[:, None] - present
    tall[:, -2], tall[:, -1] = missing * (missing > noise), blank * (blank > noise)
    cells[:, -2] = np.where(tall[:, -2] > 0, outcome.missing, outcome.blank)
    flat = (each.reshape(-1, len(columns)) for each in (cells, tall))
    return Stacks(next(flat), next(flat), columns, outcome), heights


def with_extremes(stacks: Stacks, low: float, high: float) -> Stacks:
    """Add two cells of no height, so that the colour scale spans the values and not their means."""
    ends = np.full((2, len(stacks.columns)), stacks.outcome.blank)
    ends[:, 0] = low, high
    cells, heights = (
        np.vstack([stacks.cells, ends]),
        np.vstack([stacks.heights, 0 * np.isinf(ends)]),
    )
    return Stacks(cells, heights, stacks.columns, stacks.outcome)
