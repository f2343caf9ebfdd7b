"""The tree beside the rows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import LineCollection

from ....core.arrays import Array
from ....core.errors import InputError
from ...canvas import Canvas
from ..margins import Margin
from .drawing import GAP, Area

if TYPE_CHECKING:
    from ..scene import Scene


class Dendrogram:
    """Each panel's trees, on one scale of height."""

    def __init__(
        self, scene: Scene, side: Any, share: float, colour: Any, width: float | None
    ) -> None:
        self.scene, self.side, self.share, self.colour, self.width = (
            scene,
            side,
            share,
            colour,
            width,
        )
        if not scene.leader.first.trees:
            raise InputError(
                'the rows have no tree. Add stat_cluster_order() with method "ward", "average", '
                '"complete" or "single", or with a linkage, or stat_sort_rows(by=key.tree(tree)).'
            )

    def margins(self, canvases: Mapping[int, Canvas]) -> list[Margin]:
        """Claim the outer side."""
        self.canvases = canvases
        self.lines = {number: self._lines(number) for number in self.scene.leader.placed}
        self.tallest = max(lines[..., 0].max(initial=0) for lines in self.lines.values()) or 1
        return [Margin(self.side, self._draw, self.share, rank=2)]

    def _lines(self, number: int) -> Array:
        leader, canvas = self.scene.leader, self.canvases[number]
        low, high = np.full((2, len(leader.records.ids)), np.nan)
        for placed in leader.placed[number]:
            # After a vertical sort, all that is left of a subject's place is their block.
            spans = (
                (placed.centres,) * 2 if placed.block.whole else np.array(placed.extent)[:, None]
            )
            edges = [canvas.project("y", self.scene.y.transform(edge)) for edge in spans]
            low[placed.block.subjects], high[placed.block.subjects] = np.sort(edges, axis=0)
        return np.concatenate([tree.segments(low, high) for tree in leader.panels[number].trees])

    def _draw(self, number: int, inner: float, outer: float) -> None:
        if number not in self.lines:
            return
        canvas, lines = self.canvases[number], self.lines[number]
        pad = np.sign(outer - inner) * canvas.point("x")
        area = Area(canvas, "x", inner + pad * GAP / 2, outer - pad * GAP, (0, self.tallest))
        # Thinner when crowded, or the twigs would be one black mass.
        width = self.width or np.clip(1.5 * canvas.points["y"] / max(len(lines), 1), 0.4, 0.8)
        collection = LineCollection(
            list(area.on_page(area.at(lines[..., 0]), lines[..., 1])),
            colors=canvas.ink(self.colour),
            linewidths=width,
            capstyle="projecting",
        )
        Area(canvas, "x", inner, outer).add(collection)
