"""Each subject's quartiles, or time in each state, beside their row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ....artists.cells import Style
from ....artists.shapes import Shapes
from ....core.cohort import summaries
from ....core.cohort.panel import require_subjects
from ....core.cohort.placement import Placed
from ....core.cohort.sorting import sort_horizontally
from ....core.cohort.spells import Spells
from ...canvas import Canvas
from ...colours import pack
from ..margins import Margin
from .drawing import GAP, Area, outcome_channel, row_lanes

if TYPE_CHECKING:
    from ..scene import Scene


class RowSummary:
    """One scale serves all panels."""

    def __init__(self, scene: Scene, side: Any, share: float, colour: Any) -> None:
        self.scene, self.side, self.share, self.colour = scene, side, share, colour
        leader = scene.leader
        require_subjects(leader.first.blocks[0], "a summary of each row")
        self.states = leader.outcome.discrete
        self.values: dict[int, list[Any]]
        if self.states:
            self.channel = outcome_channel(scene)
            panels = sort_horizontally(list(leader.panels.values()), True)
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
                n: [summaries.row_quartiles(b) for b in p.blocks] for n, p in leader.panels.items()
            }
            every = np.concatenate([q.ravel() for own in self.values.values() for q in own])
            every = every[~np.isnan(every)] if np.isfinite(every).any() else np.zeros(1)
            self.limits = every.min(), every.max()

    def margins(self, canvases: Mapping[int, Canvas]) -> list[Margin]:
        """Claim a side, and room over it for its scale."""
        self.canvases = canvases
        return [
            Margin(self.side, self._draw, self.share, rank=1),
            Margin("above", lambda *_: None, points=21),
        ]

    def _draw(self, number: int, inner: float, outer: float) -> None:
        if number not in self.values:
            return
        canvas = self.canvases[number]
        pad = min(GAP * canvas.point("x"), abs(outer - inner) / 6)
        area = Area(
            canvas, "x", min(inner, outer) + 1.5 * pad, max(inner, outer) - pad, self.limits
        )
        pairs = zip(self.scene.leader.placed[number], self.values[number], strict=True)
        if self.states:
            area.add_cells(
                [self._bars(area, placed, spells) for placed, spells in pairs], Style(gap=0.2)
            )
            area.label_values(self.unit or "time")
        else:
            area.add_cells(
                [s for placed, q in pairs for s in self._ranges(area, placed, q)], Style(gap=0.4)
            )
            area.label_values("quartiles")

    def _bars(self, area: Area, placed: Placed, spells: Spells) -> Shapes:
        lanes = row_lanes(self.scene, area.canvas, placed)
        along = area.at(spells.start), area.at(spells.end)
        return Shapes(lanes, along, self.channel.colours(spells.cells), spells.rows)

    def _ranges(self, area: Area, placed: Placed, quartiles: Any) -> list[Shapes]:
        lanes = row_lanes(self.scene, area.canvas, placed)
        rows = np.flatnonzero(~np.isnan(quartiles[1]))
        low, middle, high = area.at(quartiles[:, rows])
        faint, full = pack([area.canvas.ink(self.colour)] * 2, [0.35, 1], None)
        return [
            Shapes(lanes, (low, high), np.full(len(rows), faint), rows),
            Shapes(lanes, (middle, middle), np.full(len(rows), full), rows, instants=True),
        ]
