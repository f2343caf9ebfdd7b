"""How much weight is in each state at a few times, and how much moves between them."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError, show
from ..time.columns import Columns
from ..types import Time, as_list
from .counts import own_times
from .grid import Grid
from .panel import Block, Panel, require_subjects
from .sorting import sort_vertically

MOST_TIMES = 12
BAR = 0.24  # of the distance between two times


def at_few_times(panel: Panel, times: list[Time] | None) -> Panel:
    """Keep some times, evenly spaced, and stack the states at each."""
    require_subjects(panel.blocks[0], "following subjects from time to time")
    panel.require_states("it")
    body = panel.blocks[0].body
    if times is not None:
        at = np.unique(panel.clock.numbers(as_list(times), "times="))
        absent = np.isnan(at) | (isinstance(body, Grid) and body.columns.find(at) < 0)
        if absent.any():
            name = "a label" if np.isnan(at).any() else panel.clock.show(at[absent][0])
            raise InputError(
                f"times= has {name}, and no cell lies there. Choose times of the data."
            )
    elif not isinstance(body, Grid) or len(body.columns) > MOST_TIMES:
        known = body.columns.times if isinstance(body, Grid) else own_times(body)
        some = panel.clock.times(known[[0, len(known) // 2, -1]])
        raise InputError(
            f"there are {len(known):,} times, and ribbons can be followed through {MOST_TIMES}. "
            f"Choose some, as in times=[{', '.join(map(show, some))}]."
        )
    else:
        at = body.columns.times
    places = np.arange(len(at)) + 1.0
    columns = Columns(at, places - BAR / 2, places + BAR / 2, np.ones(len(at)))

    def pick(block: Block) -> Block:
        rows = block.in_rows()[1]
        spells = rows.as_spells()
        entry, filled = np.full(len(rows), np.inf), np.diff(spells.offsets) > 0
        entry[filled] = spells.start[spells.offsets[:-1][filled]]
        grid = Grid(rows.at(at), columns, rows.outcome)
        return replace(block, body=grid, results={**block.results, "entry": entry})

    return sort_vertically(replace(panel.each(pick), axis="sorted"), True, False)


@dataclass(frozen=True, eq=False)
class Ribbons:
    """What moves between two times. Depths are measured down from the top of the block."""

    source: Array
    target: Array
    first: Array  # the state at the first time, if ribbons are split by it
    weight: Array
    leaves: Array
    arrives: Array


def strata(block: Block) -> Array:
    """Return each subject's state at each time: then missing, gone, and not yet entered."""
    grid = block.observed
    assert isinstance(grid, Grid)
    early = (grid.cells == grid.outcome.blank) & (
        grid.columns.times < block.results["entry"][:, None]
    )
    return grid.cells.astype(np.intp) + early


def ribbons(states: Array, weights: Array, step: int, by_first: bool) -> Ribbons:
    """Return the moves after one time, in an order in which none crosses another needlessly."""
    k = int(states.max()) + 1
    sums = np.bincount(
        (states[:, step] * k + states[:, step + 1]) * k + states[:, 0] * by_first, weights
    )
    kinds = np.flatnonzero(sums)
    source, target, first, weight = kinds // k**2, kinds // k % k, kinds % k, sums[kinds]
    order, arrives = np.lexsort([first, source, target]), np.empty(len(kinds))
    arrives[order] = np.cumsum(weight[order]) - weight[order]
    return Ribbons(source, target, first, weight, np.cumsum(weight) - weight, arrives)
