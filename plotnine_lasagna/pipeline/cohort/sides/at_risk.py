"""The number at risk, of events or of the censored at each tick, with a line for each block."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....artists.labels import Font
from ....core.arrays import Array
from ....core.cohort.counts import at_risk, counts_follow_up
from ....core.cohort.estimate import Estimate
from ....core.cohort.exposure import Options
from ....core.cohort.kinds import Kind, Takes
from ....core.cohort.panel import Block, Panel
from ....core.cohort.probability import Doubts, estimate_block
from ....core.cohort.spells import Spells
from ....core.errors import InputError
from ...axis_labels import chooses_ticks
from ...canvas import ON_TOP, Canvas, Canvases
from ..cell_edges import column_places
from ..doubts import report_final_states, report_open_ends
from ..margins import Margin, SidePanel
from ..scene import Scene
from .drawing import GAP

_MOST_BLOCKS = 8
_LINE = 1.3
_APART = 1.3  # ems after a name, which may itself end in a number


class AtRisk(SidePanel):
    """The table under a survival curve."""

    def __init__(self, scene: Scene, measure: str) -> None:
        self.scene = scene
        self.measure = measure
        self.most = max(len(panel.blocks) for panel in scene.leader.panels.values())
        if self.most > _MOST_BLOCKS:
            raise InputError(
                f"there is room for {_MOST_BLOCKS} blocks, not {self.most}. Use time_table."
            )
        panels = list(scene.leader.panels.values())
        if measure != "at_risk":
            panels[0].require(Takes(frozenset(Kind) - {Kind.FLOWS}), f"{measure!r}")
            panels[0].require_states(f"{measure!r}")
        if panels[0].kind is not Kind.PROBABILITIES and counts_follow_up(panels[0]):
            report_open_ends(panels, "geom_time_summary")
        self.estimates = {} if measure == "at_risk" else _estimates(panels)
        if measure == "censored":
            report_final_states("geom_time_summary", list(self.estimates.values()))

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for a heading and a line of numbers for each block, under any other summary."""
        points = _LINE * _font(canvases[1]).size * (self.most + 1) + GAP
        table = Margin("below", self._draw, points=points, rank=1)
        inner = [c for c in canvases.values() if not c.first_in_time and self._has_own_names(c)]
        names = [Margin("before", points=self.overhang(canvas), rank=0.9) for canvas in inner[:1]]
        return [table, *names]

    def overhang(self, canvas: Canvas) -> float:
        """Return the room for the names of the blocks, and for half of the first number."""
        font = _font(canvas)
        blocks = [block for panel in self.scene.leader.panels.values() for block in panel.blocks]
        longest = max(font.width(self._name(block, canvas)) for block in blocks)
        return longest + self.spill(canvas) + _APART * font.size * bool(longest)

    def spill(self, canvas: Canvas) -> float:
        """Return half the width of the widest number."""
        blocks = [block for panel in self.scene.leader.panels.values() for block in panel.blocks]
        return max(_font(canvas).width(f"{block.size:,}") for block in blocks) / 2

    def _title(self, block: Block) -> str:
        return block.title_in_one_line(self.scene.words)

    def _longest_title(self, font: Font) -> float:
        """Return the points that the longest of the blocks' full names takes."""
        blocks = [block for panel in self.scene.leader.panels.values() for block in panel.blocks]
        return max(font.width(self._title(block)) for block in blocks)

    def _name(self, block: Block, canvas: Canvas) -> str:
        """Name a block in full or, if that is long, by its value, as the strip has the rest."""
        font = _font(canvas)
        most = max(0.3 * canvas.points["x"], 12 * font.size)
        name = self._title(block)
        # A cluster's bare number would pass for one of the numbers at risk.
        values = ", ".join(block.value_names(self.scene.words))
        is_long = self._longest_title(font) > 0.25 * canvas.points["x"]
        if is_long and any(letter.isalpha() for letter in values):
            name = values
        return font.cut(name, most)

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        canvas.axis_at.setdefault("x", inner)  # over the first of several tables
        if (panel := self.scene.leader.panels.get(canvas.number)) is None:
            return
        ticks = np.sort(canvas.ticks()[canvas.on_page("x")][0])
        ticks = ticks[canvas.visible("x", ticks)]
        font, point = _font(canvas), canvas.point("x")
        line = (outer - inner) / (self.most + 1 + GAP / (_LINE * font.size))
        low, high = canvas.window["x"]

        def write(x: float, row: int, text: str, align: str, weight: str = "normal") -> None:
            from_outside = row if canvas.flipped else self.most - row
            place = canvas.pair(x, outer - line * (from_outside + 0.5))
            style: dict[str, Any] = {
                "ha": align,
                "va": "center",
                "weight": weight,
                "rotation_mode": "anchor",
            }
            style |= {"rotation": 90 * canvas.flipped, "zorder": ON_TOP + 1, "clip_on": False}
            canvas.under_axis.append(canvas.ax.add_artist(font.text(*place, text, **style)))

        table = self._numbers(panel, self.scene.x.inverse(canvas.unproject("x", ticks)))
        widest = max((font.width(text) for texts in table for text in texts), default=0)
        needed = (1.3 * widest + font.size / 2) * point
        step = int(np.ceil(needed / np.diff(ticks).min(initial=np.inf))) or 1
        half = widest / 2 * point
        start, stop = canvas.views["x"].range
        first = low if canvas.first_in_time else start + half
        places = np.clip(ticks, first, max(stop - half, first))[::step]
        if step > 1 and chooses_ticks(self.scene.x.users):
            canvas.cautions.append(
                f"there is room for the numbers at {len(places)} of the {len(ticks)} "
                "breaks. Make the figure wider, or choose fewer."
            )
        names = [self._name(block, canvas) for block in panel.blocks]
        reach = max(half, self.spill(canvas) * point)  # the same in each of several tables
        names_end = min(places.min(initial=low) - reach, low) - _APART * font.size * point
        has_names = any(names) and self._has_own_names(canvas)
        start = names_end - max(map(font.width, names)) * point if has_names else low
        write(start, 0, self.scene.count_title(self.scene.words(self.measure)), "left", "bold")
        for row, (name, texts) in enumerate(zip(names, table, strict=True), 1):
            if has_names:
                write(start, row, name, "left")
            for x, text in zip(places, texts[::step], strict=True):
                write(x, row, text, "center")

    def _has_own_names(self, canvas: Canvas) -> bool:
        """Tell whether a panel names its rows. Others follow one whose rows are the same."""
        panels = self.scene.leader.panels.values()
        alike = len({tuple(map(self._title, panel.blocks)) for panel in panels}) == 1
        return canvas.first_in_time or not alike

    def _numbers(self, panel: Panel, at: Array) -> list[list[str]]:
        """Return each block's numbers at some times, as text."""
        table = []
        for block in panel.blocks:
            times = at
            if panel.axis == "sorted" and not isinstance(block.body, Spells):
                nearest = np.abs(at[:, None] - column_places(panel, block)).argmin(axis=1)
                times = block.body.columns.times[nearest]
            table.append([f"{n:,.0f}" for n in self._counts(panel, block, times)])
        return table

    def _counts(self, panel: Panel, block: Block, times: Array) -> Array:
        if self.measure == "at_risk":
            return at_risk(panel, block, times)
        estimate = self.estimates.get(block)
        if estimate is None:
            return np.zeros(len(times))
        if self.measure == "censored":
            return estimate.censored(times).sum(axis=0)
        events = estimate.events(times)
        # The curve of the state that subjects start in falls with every event.
        if panel.curves is not None and estimate.sets.initial.argmax() not in panel.curves:
            events = events[panel.curves]
        return events.sum(axis=0)


def _estimates(panels: Sequence[Panel]) -> dict[Block, Estimate]:
    """Return the estimate of each block that has subjects, which knows their moves and ends."""
    found = {}
    for panel in panels:
        for block in panel.blocks:
            if block.size:
                own = block.estimate or estimate_block(panel, block, Options(), Doubts()).estimate
                assert own is not None
                found[block] = own
    return found


def _font(canvas: Canvas) -> Font:
    return replace(canvas.font("axis_text_x"), angle=0, colour=canvas.ink())
