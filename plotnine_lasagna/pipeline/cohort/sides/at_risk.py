"""The number under observation at each tick, with a line for each block."""

from collections.abc import Sequence

import numpy as np

from ....core.cohort.counts import at_risk, counts_follow_up
from ....core.cohort.kinds import Kind
from ....core.cohort.spells import Spells
from ....core.errors import InputError
from ...canvas import Canvas, Canvases
from ..cell_edges import column_places
from ..doubts import report_open_ends
from ..margins import ON_TOP, Margin, SidePanel
from ..scene import Scene
from .drawing import GAP, small_font

_MOST_BLOCKS = 8


class AtRisk(SidePanel):
    """The table under a survival curve."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.most = max(len(panel.blocks) for panel in scene.leader.panels.values())
        if self.most > _MOST_BLOCKS:
            raise InputError(
                f"there is room for {_MOST_BLOCKS} blocks, not {self.most}. Use time_table."
            )
        panels = list(scene.leader.panels.values())
        if panels[0].kind is not Kind.PROBABILITIES and counts_follow_up(panels[0]):
            report_open_ends("geom_time_summary", panels)

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for a heading and a line of numbers for each block."""
        return [
            Margin("below", self._draw, points=2.4 * small_font(canvases[1]).size * self.most + GAP)
        ]

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        if (panel := self.scene.leader.panels.get(canvas.number)) is None:
            return
        ticks = np.sort(canvas.ticks()[canvas.on_page("x")][0])
        ticks = ticks[canvas.visible("x", ticks)]
        at, font = self.scene.x.inverse(canvas.unproject("x", ticks)), small_font(canvas)
        line = (outer - inner) / (2 * self.most + GAP / (1.2 * font.size))
        low, high = canvas.window["x"]

        def write(x: float, row: float, text: str) -> None:
            half = 0.55 * font.width(text) * canvas.point("x")
            x, y = canvas.pair(
                float(np.clip(x, low + half, max(high - half, low + half))), inner + line * row
            )
            style = {"ha": "center", "va": "center", "rotation": 90 * canvas.flipped}
            canvas.ax.add_artist(font.text(x, y, text, zorder=ON_TOP + 1, clip_on=False, **style))

        for i, block in enumerate(panel.blocks):
            times = at
            if panel.axis == "sorted" and not isinstance(block.body, Spells):
                nearest = np.abs(at[:, None] - column_places(panel, block)).argmin(axis=1)
                times = block.body.columns.times[nearest]
            texts = [f"{n:,.0f}" for n in at_risk(panel, block, times)]
            heading = ", ".join(filter(None, ["at risk", *block.title.split("\n")]))
            write(low, 2 * i + 0.8, font.cut(heading, (high - low) / canvas.point("x")))
            needed = (1.6 * max(map(font.width, texts), default=0) + font.size / 2) * canvas.point(
                "x"
            )
            step = int(np.ceil(needed / np.diff(ticks).min(initial=np.inf))) or 1
            for x, text in zip(ticks[::step], texts[::step], strict=True):
                write(x, 2 * i + 1.8, text)
