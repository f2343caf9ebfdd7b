"""The tree beside the rows."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection

from ....core.arrays import Array
from ....core.errors import InputError
from ....core.types import Colour
from ...canvas import Canvas, Canvases
from ...messages import caution
from ..margins import TREE_RANK, Margin, Side, SidePanel
from ..scene import Scene
from .drawing import GAP, Area


class Dendrogram(SidePanel):
    """Each panel's trees, on one scale of height."""

    def __init__(
        self, scene: Scene, side: Side, share: float, colour: Colour | None, width: float | None
    ) -> None:
        self.scene, self.side, self.share = scene, side, share
        self.colour, self.width = colour, width
        first = scene.leader.first
        if not first.trees and "trees" in first.changed_by:
            raise InputError(
                f"{first.changed_by['trees']} has replaced the rows that the tree joins. Leave "
                "one of them out."
            )
        if not first.trees:
            raise InputError(
                'the rows have no tree. Add stat_cluster_order() with method "ward", "average", '
                '"complete" or "single", or with a linkage, or stat_sort_rows(by=key.tree(tree)).'
            )
        trees = [tree for panel in scene.leader.panels.values() for tree in panel.trees]
        if not all(tree.is_whole for tree in trees):
            caution(
                "geom_dendrogram",
                "the tree cannot turn to give the order of names=, so the forks that would cross "
                "are left out. For the whole tree, list next to each other the clusters that it "
                "joins.",
            )

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for room beside the rows, beyond any strips and summaries."""
        self.lines = {number: self._lines(canvases[number]) for number in self.scene.leader.placed}
        self.tallest = max(lines[..., 0].max(initial=0) for lines in self.lines.values()) or 1
        return [Margin(self.side, self._draw, self.share, rank=TREE_RANK)]

    def _lines(self, canvas: Canvas) -> Array:
        leader, number = self.scene.leader, canvas.number
        low, high = np.full((2, len(leader.ids)), np.nan)
        for placed in leader.placed[number]:
            # After a vertical sort, all that is left of a subject's place is their block.
            ends = np.array(placed.extent)[:, None]
            spans = (placed.centres,) * 2 if placed.block.subject_rows else ends
            edges = [canvas.project("y", self.scene.y.transform(edge)) for edge in spans]
            low[placed.block.subjects], high[placed.block.subjects] = np.sort(edges, axis=0)
        return np.concatenate([tree.segments(low, high) for tree in leader.panels[number].trees])

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        if (lines := self.lines.get(canvas.number)) is None:
            return
        pad = np.sign(outer - inner) * canvas.point("x")
        area = Area(canvas, "x", inner + pad * GAP / 2, outer - pad * GAP, (0, self.tallest))
        # Thinner when crowded, or the twigs would be one black mass.
        widest = np.clip(canvas.font("axis_text_x").size / 11, 0.4, 0.8)
        width = self.width or np.clip(1.5 * canvas.points["y"] / max(len(lines), 1), 0.4, widest)
        collection = LineCollection(
            list(area.on_page(area.at(lines[..., 0]), lines[..., 1])),
            colors=canvas.ink(self.colour),
            linewidths=width,
            capstyle="projecting",
        )
        Area(canvas, "x", inner, outer).add(collection)
