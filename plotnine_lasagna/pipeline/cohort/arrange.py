"""One layer's panels, taken from records through the stats to their places."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.cohort.panel import Block, Panel
from ...core.cohort.placement import Placed, follow, place
from ...core.cohort.sort_keys import window
from ...core.errors import InputError, count, show_some
from ...core.outcome import Outcome
from ..messages import blame, caution
from ..position_scales import time_axis
from .cell_edges import drawn
from .fold_grid import Request, fold_grids, takes_states

if TYPE_CHECKING:
    from .layer import cohort_layer


class Arrangement:
    """What one layer shows, and where."""

    def __init__(self, layer: cohort_layer, plot: Any, users_x: Any) -> None:
        self.name = layer.name
        self.records = records = layer.records
        self.aesthetic = layer.outcome_aesthetic
        self.placed: dict[int, list[Placed]] = {}
        if records.summarised:
            from .lazy.summarise import summarise

            self.folded = self.panels = summarise(layer, plot, scale_groups(plot.layout, "SCALE_X"))
            return
        if self.aesthetic in records.mapping:
            values = records.read(records.mapping[self.aesthetic])
        else:
            values = pd.Series(np.ones(len(records.frame), bool))
        scale = plot.scales.get_scales(self.aesthetic)
        request = Request(
            records,
            records.by_panel(layer.data),
            scale_groups(plot.layout, "SCALE_X"),
            values,
            takes_states(scale) and self.aesthetic not in layer.mapping._calculated,
            layer.needs_records,
        )
        self.folded = getattr(layer.geom, "fold", fold_grids)(request, layer.geom.params)
        steps = layer.all_steps
        panels = list(self.folded.values())
        if not any(step.moves_time for step in steps) and records.clock.kind != "item":
            panels = _within_limits(
                panels, time_axis(users_x, records.clock, False, False).limits()
            )
        for step in steps:
            with blame(type(step).__name__):
                panels = step.arrange(panels)
        self.panels = {panel.number: panel for panel in panels}

    @property
    def first(self) -> Panel:
        """A panel, for what all panels have in common."""
        return next(iter(self.panels.values()))

    @property
    def outcome(self) -> Outcome:
        """The meaning of the cells."""
        return self.first.blocks[0].body.outcome

    @property
    def whole(self) -> bool:
        """Whether each row is one subject."""
        return self.first.blocks[0].whole

    @property
    def left_out(self) -> Array:
        """The subjects that a stat has dropped, and has said so."""
        return np.setdiff1d(_subjects(self.folded), _subjects(self.panels))

    def blocks(self) -> Iterator[tuple[int, Panel, Placed]]:
        """Go through the blocks in the order of panels, from top to bottom."""
        for number, blocks in self.placed.items():
            for placed in blocks:
                yield number, self.panels[number], placed

    def place(self, y_groups: Mapping[int, int]) -> None:
        """Give the rows their places."""
        for group in dict.fromkeys(y_groups[number] for number in self.panels):
            numbers = [number for number in self.panels if y_groups[number] == group]
            self.placed.update(zip(numbers, place([self.panels[n] for n in numbers]), strict=True))
        self.placed = dict(sorted(self.placed.items()))

    def follow(self, leader: Arrangement) -> None:
        """Put the rows where another layer has the same subjects."""
        for number, panel in self.panels.items():
            if blocks := follow(panel, leader.placed.get(number, []), leader.records.ids):
                self.placed[number] = blocks
        own = _subjects(self.panels)
        kept = [placed.block.subjects for _, _, placed in self.blocks()]
        lost = self.records.ids[np.setdiff1d(own, np.concatenate([own[:0], *kept]))]
        if len(lost):
            caution(
                self.name,
                f"left out {count(len(lost), 'subject')} ({show_some(lost)}) without a row in "
                f"the {leader.name} that sets the order. Add them to its data.",
            )


def _subjects(panels: Mapping[int, Panel]) -> Array:
    return np.concatenate([block.subjects for panel in panels.values() for block in panel.blocks])


def scale_groups(layout: Any, column: str) -> dict[int, int]:
    """Return the number of each panel's x or y scale."""
    table = layout.layout
    return dict(zip(map(int, table["PANEL"]), map(int, table[column]), strict=True))


def _within_limits(panels: list[Panel], limits: tuple[float, float]) -> list[Panel]:
    """Apply the x scale's limits before the stats, as the grammar has it."""
    if limits == (-np.inf, np.inf):
        return panels

    def crop(block: Block) -> Block:
        return replace(block, body=window(block.in_rows()[1], *limits))

    panels = [panel.each(crop) for panel in panels]
    if not any(drawn(block.body).any() for panel in panels for block in panel.blocks):
        raise InputError("no time lies within the limits of the x scale. Widen them.")
    return panels
