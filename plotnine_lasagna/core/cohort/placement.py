"""Where rows lie on the y axis, which counts subjects up from zero."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Array, offsets_of
from .panel import Block, Panel


@dataclass(frozen=True, eq=False)
class Placed:
    """A block with the edges and the number of each of its rows."""

    block: Block
    low: Array
    high: Array
    rows: Array
    # If the axis has empty rows too: its height and, if they have ids, all ids and middles.
    top: float | None = None
    roster: tuple[Array, Array] | None = None

    @property
    def centres(self) -> Array:
        """The middle of each row."""
        return (self.low + self.high) / 2

    @property
    def extent(self) -> tuple[float, float]:
        """The bottom and the top of the block."""
        return (float(self.low[-1]), float(self.high[0])) if self.top is None else (0.0, self.top)


def place(panels: Sequence[Panel]) -> list[list[Placed]]:
    """Stack the blocks of panels that share a y axis, with one size of gap."""
    if panels[0].curves is not None:  # each block lies on the whole axis
        return [[_stack([block], 0)[0] for block in panel.blocks] for panel in panels]
    tallest = max(sum(block.heights.sum() for block in panel.blocks) for panel in panels)
    most = max(len(panel.blocks) for panel in panels)
    gap = tallest * min(0.02, 0.15 / most)
    return [_stack(panel.blocks, gap) for panel in panels]


def place_on_calendar(panels: Sequence[Panel], dates: pd.DatetimeIndex) -> list[list[Placed]]:
    """Put rows that are `dates` in order, and leave a row empty for each one that is absent."""
    slots = _calendar_slots(dates)
    used = np.unique(slots[np.concatenate([b.subjects for p in panels for b in p.blocks])])
    n = used[-1] - used[0] + 1
    # Among many more absent dates than present ones, no row could be seen.
    return _in_slots(panels, slots - used[0], n if n <= max(400, 10 * len(used)) else 0, False)


def place_by_value(panels: Sequence[Panel]) -> list[list[Placed]]:
    """Put rows that are quantities in order. On an even scale, absent ones leave gaps."""
    ids = panels[0].covariates.ids
    values = (ids.total_seconds() if ids.dtype.kind == "m" else ids).to_numpy(float)
    used = np.unique(values[np.concatenate([b.subjects for p in panels for b in p.blocks])])
    steps = (used - used[0]) / np.diff(used).min(initial=np.inf)
    is_even = np.allclose(steps, steps.round()) and steps[-1] < 2 * len(used)
    places = steps.round().astype(np.intp) if is_even else np.arange(len(used))
    slots = places[np.minimum(np.searchsorted(used, values), len(used) - 1)]
    return _in_slots(panels, slots, places[-1] + 1, False)


def place_as_listed(panels: Sequence[Panel]) -> list[list[Placed]]:
    """Give every id a row, in their order, even those that have no records."""
    n = len(panels[0].covariates.ids)
    return _in_slots(panels, np.arange(n), n, True)


def _in_slots(panels: Sequence[Panel], slots: Array, n: int, named: bool) -> list[list[Placed]]:
    """Put each id on its one of n rows. With none, or with blocks, only their order holds."""
    panels = [
        p.each(lambda b: b.take(np.argsort(slots[b.subjects], kind="stable"))) for p in panels
    ]
    if not n or any(len(panel.blocks) > 1 for panel in panels):
        return place(panels)
    placed = []
    for [block] in (panel.blocks for panel in panels):
        rows, heights = slots[block.subjects], np.full(n, block.weights.mean())
        heights[rows] = block.weights
        edges = offsets_of(heights[::-1])[::-1]
        roster = (slots[heights > 0], (edges[:-1] - heights / 2)[heights > 0]) if named else None
        placed.append([Placed(block, edges[rows + 1], edges[rows], rows + 1, edges[0], roster)])
    return placed


def _calendar_slots(dates: pd.DatetimeIndex) -> Array:
    """Number dates by their year, quarter, month, week or day, whichever they keep to."""
    wall = dates.tz_localize(None)
    days = wall.to_numpy().astype("datetime64[D]").astype(np.int64)
    if len(np.unique(days)) < len(days):
        return np.argsort(dates.argsort())
    monthly = wall.day.nunique() == 1 or wall.is_month_end.all()
    ticks = (12 * wall.year + wall.month).to_numpy() if monthly else days
    ticks = ticks - ticks.min()
    return ticks // next(n for n in ((12, 3, 1) if monthly else (7, 1)) if not (ticks % n).any())


def follow(panel: Panel, leaders: Sequence[Placed], leader_ids: pd.Index) -> list[Placed]:
    """Put each subject of a further layer on the row that it has in the first."""
    to_leader = leader_ids.get_indexer(panel.covariates.ids)
    out = []
    for leader in leaders:
        for block in panel.blocks:
            at = pd.Index(leader.block.subjects).get_indexer(to_leader[block.subjects])
            rows = np.flatnonzero(at >= 0)
            rows = rows[np.argsort(at[rows])]
            if len(rows):
                moved = replace(block.take(rows), labels=leader.block.labels)
                at = at[rows]
                out.append(Placed(moved, leader.low[at], leader.high[at], leader.rows[at]))
    return out


def _stack(blocks: Sequence[Block], gap: float) -> list[Placed]:
    firsts = offsets_of(np.array([max(len(b.heights), len(b.subjects)) for b in blocks])) + 1
    placed, base = [], 0.0
    for block, first in zip(blocks[::-1], firsts[-2::-1], strict=True):
        edges = (base + offsets_of(block.heights[::-1]))[::-1]
        placed.append(Placed(block, edges[1:], edges[:-1], first + np.arange(len(edges) - 1)))
        base = edges[0] + gap
    return placed[::-1]
