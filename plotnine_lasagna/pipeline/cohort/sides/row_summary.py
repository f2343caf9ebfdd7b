"""Each subject's quartiles, or time in each state, beside their row."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....artists.cells import Style
from ....artists.shapes import Shapes
from ....core.arrays import Array
from ....core.cohort import summaries
from ....core.cohort.placement import Placed
from ....core.cohort.sorting import sort_horizontally
from ....core.cohort.spells import Spells
from ....core.types import Colour
from ...canvas import Canvas, Canvases
from ...colours import pack
from ...compat import Scales
from ..margins import Margin, Side, SidePanel
from ..scene import Scene
from .drawing import (
    GAP,
    Area,
    axis_depth,
    outcome_channel,
    round_limits,
    round_values,
    row_lanes,
    small_font,
)


class RowSummary(SidePanel):
    """The summaries of the rows, on one scale for all panels."""

    scale_above = True

    def __init__(
        self, scene: Scene, scales: Scales, side: Side, share: float, colour: Colour | None
    ) -> None:
        self.scene, self.side, self.share, self.colour = scene, side, share, colour
        leader = scene.leader
        recorded = [panel.as_recorded() for panel in leader.panels.values()]
        self.states = leader.outcome.discrete
        self.values: dict[int, list[Any]]
        if self.states:
            self.channel = outcome_channel(scene, scales)
            panels = sort_horizontally(recorded, True)
            self.values = {
                p.number: [b.in_rows()[1].as_spells().merged() for b in p.blocks] for p in panels
            }
            self.limits = (
                0.0,
                max(s.end.max(initial=0) for own in self.values.values() for s in own),
            )
            self.unit = panels[0].unit
        else:
            self.values = {
                p.number: [summaries.row_quartiles(b) for b in p.blocks] for p in recorded
            }
            every = np.concatenate([q.ravel() for own in self.values.values() for q in own])
            every = every[~np.isnan(every)] if np.isfinite(every).any() else np.zeros(1)
            self.limits = every.min(), every.max()
        self.limits = round_limits(*self.limits)

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for room beside the rows, and over it for its scale."""
        above = Margin("above", points=axis_depth(canvases[1], "x", self.limits, False))
        # The labels at the ends of its axis reach past the panel by half their length.
        font = small_font(canvases[1])
        ends = round_values(self.limits, 0, font, False, True)[1]
        lengths = [font.size if canvases[1].flipped else font.width(text) for text in ends]
        self.pads = [max(GAP, length / 2 + 1) for length in lengths]
        least = sum(self.pads) + sum(lengths) / 2 + font.size
        lacking = max(least - self.share * min(c.points["x"] for c in canvases.values()), 0)
        return [Margin(self.side, self._draw, self.share, lacking, rank=1), above]

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        if (number := canvas.number) not in self.values:
            return
        before, after = (min(pad * canvas.point("x"), abs(outer - inner) / 3) for pad in self.pads)
        area = Area(canvas, "x", min(inner, outer) + before, max(inner, outer) - after, self.limits)
        pairs = zip(self.scene.leader.placed[number], self.values[number], strict=True)
        if self.states:
            area.add_cells(
                [self._bars(area, placed, spells) for placed, spells in pairs], Style(gap=0.2)
            )
            title = self.scene.words.unit(self.unit or "time")
        else:
            area.add_cells(
                [s for placed, q in pairs for s in self._ranges(area, placed, q)], Style(gap=0.4)
            )
            title = self.scene.words("quartiles")
        area.add_axis()
        area.add_title(title, axis_depth(canvas, "x", self.limits, False))

    def _bars(self, area: Area, placed: Placed, spells: Spells) -> Shapes:
        lanes = row_lanes(self.scene, area.canvas, placed)
        along = area.at(spells.start), area.at(spells.end)
        return Shapes(lanes, along, self.channel.colours(spells.cells), spells.rows)

    def _ranges(self, area: Area, placed: Placed, quartiles: Array) -> list[Shapes]:
        lanes = row_lanes(self.scene, area.canvas, placed)
        rows = np.flatnonzero(~np.isnan(quartiles[1]))
        low, middle, high = area.at(quartiles[:, rows])
        faint, full = pack([area.canvas.ink(self.colour)] * 2, [0.35, 1], None)
        return [
            Shapes(lanes, (low, high), np.full(len(rows), faint), rows),
            Shapes(lanes, (middle, middle), np.full(len(rows), full), rows, instants=True),
        ]
