"""Trajectories as rows of one matrix, with identical ones held once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array, denoise
from ..cohort.grid import Grid, grid_of
from ..cohort.panel import Block, Panel
from ..cohort.spells import Spells
from ..outcome import Outcome
from ..ranking import rank_matrix
from ..time.columns import Columns

STEPS = 100
_MOST_EXACT_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Sequences:
    """Distinct rows in order of pattern, and the total weight of each."""

    cells: Array
    weights: Array
    outcome: Outcome

    def __len__(self) -> int:
        return len(self.cells)


def distinct(cells: Array, weights: Array, outcome: Outcome) -> tuple[Sequences, Array]:
    """Return the distinct rows, and which of them each row is."""
    _, first, which = np.unique(rank_matrix(cells), return_index=True, return_inverse=True)
    return Sequences(cells[first], np.bincount(which, weights), outcome), which


def matrices(panels: Sequence[Panel], steps: int | None) -> list[list[Array]]:
    """Return each block's cells in each panel, on common columns. Spells are read at even steps."""
    bodies = [block.in_rows()[1] for panel in panels for block in panel.blocks]
    columns = common_columns(panels, steps)
    cells = [cells_on(body, columns) for body in bodies]
    n = len(panels[0].blocks)
    return [cells[i::n] for i in range(n)]


def common_columns(panels: Sequence[Panel], steps: int | None) -> Columns | None:
    """Return the even steps at which some panels are compared, or None if they are grids."""
    bodies = [block.in_rows()[1] for panel in panels for block in panel.blocks]
    if all(isinstance(body, Grid) for body in bodies):
        return None
    edges = _even_edges([body.as_spells() for body in bodies], steps)
    return Columns(edges[:-1], edges[:-1], edges[1:], np.diff(edges))


def cells_on(body: Grid | Spells, columns: Columns | None) -> Array:
    """Return a grid's own cells, or those of some spells at these steps."""
    return body.cells if columns is None else grid_of(body.as_spells(), columns).cells


def trajectories(panels: Sequence[Panel], block: Block, cells: Sequence[Array]) -> pd.DataFrame:
    """Return a row per subject and a column per time, under each outcome if there are several."""
    first, body = panels[0], block.body
    times = first.clock.times(body.columns.times) if isinstance(body, Grid) else None
    tables = {}
    for panel, own in zip(panels, cells, strict=True):
        values = panel.blocks[0].body.outcome.values(own.ravel()).to_numpy().reshape(own.shape)
        tables[panel.outcome_name] = pd.DataFrame(values, pd.Index(first.ids(block)), times)
    return pd.concat(tables, axis=1) if len(tables) > 1 else tables[first.outcome_name]


def looks_like_codes(panel: Panel) -> bool:
    """Tell whether a numeric outcome is a few small whole numbers, each of which is common."""
    body = panel.blocks[0].body
    if body.outcome.discrete or not body.outcome.measurable:
        return False
    numbers = body.outcome.numbers(body.cells.ravel()[:100_000], "")
    codes = np.unique(numbers[~np.isnan(numbers)])
    few = 2 < len(codes) <= min(10, len(numbers) / 20)
    return bool(few and np.ptp(codes) <= 12 and not (codes % 1).any())


def _even_edges(lines: list[Spells], steps: int | None) -> Array:
    """Return the data's own steps if it changes only on a coarse grid, else even ones."""
    times = np.concatenate([edge for spells in lines for edge in (spells.start, spells.end)])
    low, high = times.min(), times.max()
    if steps is None:
        steps = STEPS
        few = np.unique(times[: 20 * _MOST_EXACT_STEPS])
        own = np.unique(denoise(times - low)) if len(few) <= _MOST_EXACT_STEPS + 1 else few[:0]
        if len(own) > 1:
            step = np.diff(own).min()
            step = 1.0 if step > 1 and (own % 1 == 0).all() and (own % step).any() else step
            places = own / step
            if places[-1] <= _MOST_EXACT_STEPS and np.allclose(places, places.round(), atol=0.01):
                steps = round(places[-1])
    return np.linspace(low, high if high > low else low + 1, steps + 1)
