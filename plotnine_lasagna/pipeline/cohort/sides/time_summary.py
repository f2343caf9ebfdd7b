"""The cohort over time, under the rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from ....artists.cells import Style
from ....artists.shapes import Shapes
from ....core.arrays import Array
from ....core.cohort import summaries
from ....core.cohort.kinds import Kind
from ....core.cohort.stacks import Stacks
from ....core.errors import InputError
from ....core.types import Colour
from ...canvas import Canvas, Canvases
from ...compat import Scales
from ..cell_edges import column_names, stack_edges
from ..doubts import report_momentary
from ..margins import Margin, SidePanel
from ..scene import Scene
from .drawing import GAP, Area, outcome_channel


class TimeSummary(SidePanel):
    """The summaries of the times, on one scale for all panels."""

    under_rows = True

    def __init__(
        self, scene: Scene, scales: Scales, measure: str | None, share: float, colour: Colour | None
    ) -> None:
        self.scene, self.share, self.colour = scene, share, colour
        leader = scene.leader
        self.measure = measure or ("shares" if leader.outcome.discrete else "median")
        self._check()
        if leader.first.kind is not Kind.PROBABILITIES:
            bodies = [summaries.over_time(panel.history) for panel in leader.panels.values()]
            report_momentary("geom_time_summary", bodies)
        self.stacks = {
            n: summaries.pooled(replace(panel, blocks=blocks))
            for n, panel in leader.panels.items()
            if (blocks := tuple(block for block in panel.blocks if block.reached_zero))
        }
        self.curves: dict[int, Array] = {}
        self.limits = 0.0, 1.0
        if self.measure in ("shares", "entropy", "mode"):
            self.stacks = {n: summaries.state_shares(stacks) for n, stacks in self.stacks.items()}
            self.curves = {
                n: summaries.entropy_of(shares.heights)[None] for n, shares in self.stacks.items()
            }
        else:
            compute = summaries.time_quartiles if self.measure == "median" else summaries.time_means
            self.curves = {n: np.atleast_2d(compute(stacks)) for n, stacks in self.stacks.items()}
            every = np.concatenate([curves.ravel() for curves in self.curves.values()])
            if np.isfinite(every).any():
                self.limits = np.nanmin(every), np.nanmax(every)
        if self.measure == "mode":
            self.stacks = {n: summaries.modal(shares) for n, shares in self.stacks.items()}
        self.stacked = self.measure in ("shares", "mode")
        if self.stacked:
            self.channel = outcome_channel(scene, scales)

    def _check(self) -> None:
        leader = self.scene.leader
        name = leader.first.outcome_name
        values = "the values" if name is None else f"the values of {name!r}"
        if self.measure in ("shares", "entropy", "mode") and not leader.outcome.discrete:
            remedy = "Map factor(...) of them." if name is None else _by_outcome(name, "mean")
            raise InputError(
                f"measure={self.measure!r} needs states, but {values} are numbers. {remedy}"
            )
        if self.measure in ("mean", "median") and not leader.outcome.measurable:
            remedy = 'Use "shares" or "entropy".' if name is None else _by_outcome(name, "shares")
            raise InputError(
                f"measure={self.measure!r} needs numbers, but {values} are states. {remedy}"
            )
        for panel in leader.panels.values():
            names = [column_names(panel, block) for block in panel.blocks if panel.axis == "sorted"]
            if not all(names[0].equals(other) for other in names):
                raise InputError(
                    "each block has its own order of columns. Sort them without within=."
                )

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for the band under the rows."""
        return [Margin("below", self._draw, self.share)]

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        if (number := canvas.number) not in self.stacks:
            return
        stacks = self.stacks[number]
        pad = min(GAP * canvas.point("y"), (inner - outer) / 8)
        floor = outer + pad * (not self.stacked)
        area = Area(canvas, "y", floor, inner - 1.5 * pad, self.limits)
        edges = canvas.project_edges("x", self.scene.x.column_edges(stacks.columns))
        if self.stacked:
            area.add_cells([self._stacked(area, edges, stacks)], Style())
        else:
            middles = (edges[0] + edges[1]) / 2
            self._curves(area, Area(canvas, "y", outer, inner), middles, self.curves[number])
        if canvas.first_in_time or canvas.views["x"].range[0] < canvas.window["x"][0]:
            area.label_values(self.measure, percent=self.stacked)

    def _stacked(self, area: Area, edges: tuple[Array, Array], shares: Stacks) -> Shapes:
        low, high = (area.at(edge.T.ravel()) for edge in stack_edges(shares, 0))
        lane = np.repeat(np.arange(len(edges[0])), len(shares.cells))
        return Shapes(
            edges, (low, high), self.channel.colours(shares.cells.T.ravel()), lane, upright=True
        )

    def _curves(self, area: Area, room: Area, x: Array, curves: Array) -> None:
        colour, y = area.canvas.ink(self.colour), area.at(curves)
        known = np.flatnonzero(~np.isnan(y[0]))
        stretches = [
            part for part in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(part)
        ]
        if len(y) == 3:
            bands = [
                area.on_page(np.append(x[s], x[s][::-1]), np.append(y[0, s], y[2, s][::-1]))
                for s in stretches
            ]
            room.add(PolyCollection(bands, facecolors=colour, alpha=0.25, linewidths=0))
        alone = [int(part[0]) for part in stretches if len(part) == 1]
        line = area.on_page(x, y[len(y) // 2]).T
        room.add(Line2D(line[0], line[1], color=colour, linewidth=1.2, marker=".", markevery=alone))


def _by_outcome(name: str, measure: str) -> str:
    return f"Give a dictionary by outcome, as in measure={{{name!r}: {measure!r}, ...}}."
