"""Layers that draw beside the rows, from what the main layer has arranged."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import pandas as pd
from plotnine import ggplot

from ....core.cohort.kinds import Takes
from ...base_layers import bypass_layer
from ...canvas import Canvas, Canvases
from ...compat import Layout, Scales, coord, inherit_from
from ...messages import PlotnineError, blame
from ..layer import NO_SUBJECTS, cohort_layer
from ..margins import Margin, SidePanel
from ..scene import Scene


class OutcomeSides(SidePanel):
    """A side panel for each of some outcomes."""

    def __init__(self, parts: Mapping[int, SidePanel]) -> None:
        self.parts, first = parts, next(iter(parts.values()))
        self.strip_count, self.scale_above = first.strip_count, first.scale_above
        self.under_rows = any(part.under_rows for part in parts.values())

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for each part's room in its own panel."""
        found = [
            replace(margin, panels=(number,))
            for number, part in self.parts.items()
            for margin in part.margins(canvases, sides)
        ]
        if self.under_rows:  # each has its own scale to write
            for number, part in self.parts.items():
                if not canvases[number].first_in_time:
                    points = part.overhang(canvases[number])
                    found.append(Margin("before", points=points, panels=(number,), rank=0.9))
        return found

    def overhang(self, canvas: Canvas) -> float:
        """Return what the first panel's part writes before its first time."""
        return self.parts[1].overhang(canvas) if 1 in self.parts else 0.0


class side_layer(bypass_layer):
    """A layer with no data of its own."""

    BUILD_STATE = ("data", "shared")

    side_panel: Callable[[Scene, Scales, Sequence[SidePanel]], SidePanel]
    takes: Takes
    once_on: str | None  # the side on which it is drawn, if once for all outcomes

    def setup(self, plot: ggplot) -> None:
        """Check that there are rows to stand beside."""
        if not any(isinstance(each, cohort_layer) for each in plot.layers):
            raise PlotnineError(f"{self.name}: the plot {NO_SUBJECTS}.")
        inherit_from(plot, self)
        self.data = pd.DataFrame()

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Work out what to draw."""
        self.shared = next(each.shared for each in plot.layers if isinstance(each, cohort_layer))
        scene, sides = self.shared.scene(plot), self.shared.sides
        with blame(self.name):
            scene.leader.first.require(self.takes)
            scenes = scene.by_outcome(scene.lead)
            several = len(scenes) > 1
            if self.once_on:
                scenes = scenes[-1:] if self.once_on == "after" else scenes[:1]
            parts = {s.leader.first.number: self.side_panel(s, plot.scales, sides) for s in scenes}
        sides.extend([OutcomeSides(parts)] if several else parts.values())

    def draw(self, layout: Layout, coord: coord) -> None:
        """Have all the sides drawn, if no layer has done so yet."""
        self.shared.canvases(layout, coord)
