"""The labels of the y axis, drawn inside the panel where the stock axis would mislead.

That is beyond a dendrogram or a summary, and where chosen names are too close to be read.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection

from ...artists.labels import SMALLEST, spread
from ..canvas import ON_TOP, Canvas, Canvases
from ..compat import Layout
from .margins import TREE_RANK, Margin


class RowNames:
    """Takes the labels off the axis, and writes them next to their rows."""

    def __init__(
        self, canvases: Canvases, layout: Layout, others: Sequence[Margin], ids: bool
    ) -> None:
        first, self.points = canvases[1], 0.0
        page = first.on_page("y")
        self.ticks = {n: c.ticks()[page] for n, c in canvases.items()}
        self.crowded = ids and not all(
            canvases[n].legible("y", np.array(at), labels) for n, (at, labels) in self.ticks.items()
        )
        ranks = [margin.rank for margin in others if margin.side == "before"]
        behind = max(ranks, default=0) >= 1
        if not ids and TREE_RANK in ranks:  # counts would cut the tree off from its rows
            behind = False
        labels = [label for _, own in self.ticks.values() for label in own]
        if not (self.crowded or behind) or not any(labels) or first.is_blank(f"axis_text_{page}"):
            return
        self.font = first.tick_font("y")
        if self.crowded:
            room = min(
                canvases[n].points["y"] / max(len(at), 1) for n, (at, _) in self.ticks.items()
            )
            size = min(self.font.size, max(room / 1.1, SMALLEST))
            self.font = replace(self.font, size=size, angle=90 * first.flipped)
        lengthwise = bool(self.font.angle) != first.flipped
        self.lead = 12.0 if self.crowded else 3.0
        widest = self.font.size if lengthwise else 1.04 * max(map(self.font.width, labels))
        self.points = widest + self.lead + 4
        self.has_axis = layout.layout[f"AXIS_{page.upper()}"].tolist()
        for canvas in canvases.values():
            canvas.set_ticks("y", [], [])

    def margins(self) -> list[Margin]:
        """Ask for room between the cells, with any strips, and what lies before them."""
        return [Margin("before", self._draw, points=self.points, rank=0.5)] if self.points else []

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        at, labels = self.ticks[canvas.number]
        if not self.has_axis[canvas.number - 1] or not labels:
            return
        order, line = np.argsort(at), 1.05 * self.font.size * canvas.point("y")
        most = int(np.ptp(canvas.window["y"]) / line)
        if self.crowded and len(order) > most:
            canvas.cautions.append(
                f"there is room for {most} of the {len(order)} chosen names. Make the figure "
                "taller, or choose fewer breaks."
            )
            order = order[np.linspace(0, len(order) - 1, most).round().astype(np.intp)]
        rows = np.array(at)[order]
        moved = (
            spread(rows, np.full(len(rows), line), *canvas.window["y"]) if self.crowded else rows
        )
        point = (outer - inner) / self.points
        across = np.broadcast_to(inner + point * np.array([0, 2.5, self.lead]), (len(rows), 3))
        lines = np.stack(canvas.pair(across, np.column_stack([rows, rows, moved])), axis=-1)
        leaders = LineCollection(list(lines), colors=self.font.colour, linewidths=0.6)
        leaders.set_zorder(ON_TOP + 1)
        canvas.ax.add_collection(leaders, autolim=False)
        ha, va = ("center", "top") if canvas.flipped else ("right", "center")
        for i, place in zip(order, moved, strict=True):
            x, y = canvas.pair(inner + (self.lead + 1.5) * point, place)
            style = {"rotation": self.font.angle, "zorder": ON_TOP + 1, "clip_on": False}
            text = self.font.text(x, y, labels[i], ha=ha, va=va, **style)
            text.set_parse_math(True)  # as on an axis; dollar signs are already escaped
            canvas.ax.add_artist(text)
