"""The cohort over time, under the rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from ....artists.cells import Style
from ....artists.shapes import Shapes
from ....core.arrays import Array
from ....core.cohort import summaries
from ....core.cohort.kinds import Kind
from ....core.cohort.panel import Block, Panel
from ....core.cohort.stacks import Stacks
from ....core.errors import InputError
from ....core.types import Colour
from ...canvas import Canvas, Canvases
from ...compat import Scales
from ..block_names import size_of
from ..cell_edges import column_names, stack_edges
from ..doubts import report_momentary
from ..margins import Margin, SidePanel
from ..scene import Scene
from .drawing import GAP, Area, axis_depth, outcome_channel, round_limits, small_font

_MOST_BLOCKS = 8


class _Band(NamedTuple):
    """The summary of some subjects."""

    name: str
    stacks: Stacks
    curves: Array


class TimeSummary(SidePanel):
    """The summaries of the times, on one scale for all panels."""

    under_rows = True

    def __init__(
        self,
        scene: Scene,
        scales: Scales,
        measure: str | None,
        share: float,
        colour: Colour | None,
        by_block: bool = False,
    ) -> None:
        self.scene, self.share, self.colour = scene, share, colour
        leader = scene.leader
        self.measure = measure or ("shares" if leader.outcome.discrete else "median")
        self._check()
        if leader.first.kind is not Kind.PROBABILITIES:
            report_momentary(list(leader.panels.values()), "geom_time_summary", summaries.over_time)
        self.bands = {n: self._bands(panel, by_block) for n, panel in leader.panels.items()}
        self.most = max(1, *map(len, self.bands.values()))
        if self.most > _MOST_BLOCKS:
            raise InputError(
                f"by_block=True has room for {_MOST_BLOCKS} blocks, not {self.most}. Use facets, "
                "or time_table."
            )
        self.limits = 0.0, 1.0
        curves = [band.curves.ravel() for own in self.bands.values() for band in own]
        every = np.concatenate([np.empty(0), *curves])
        if self.measure in ("median", "mean") and np.isfinite(every).any():
            every = every[np.isfinite(every)]
            self.limits = round_limits(every.min(), every.max())
        self.stacked = self.measure in ("shares", "mode")
        if self.stacked:
            self.channel = outcome_channel(scene, scales)

    def _bands(self, panel: Panel, by_block: bool) -> list[_Band]:
        """Summarise a panel's subjects together, or each of its blocks."""
        blocks = tuple(block for block in panel.blocks if block.reached_zero)
        groups = [("", blocks)] if blocks else []
        if by_block:
            groups = [(self._name(block), (block,)) for block in blocks]
        return [
            self._band(name, summaries.pooled(replace(panel, blocks=own))) for name, own in groups
        ]

    def _name(self, block: Block) -> str:
        """Name a band, with the number of its subjects if its rows stand for them one by one."""
        name = block.title_in_one_line(self.scene.words)
        if not name or block.summary is not None:
            return name
        return f"{name}, {size_of(block, self.scene)}"

    def _band(self, name: str, stacks: Stacks) -> _Band:
        if self.measure == "median":
            return _Band(name, stacks, summaries.time_quartiles(stacks))
        if self.measure == "mean":
            return _Band(name, stacks, np.atleast_2d(summaries.time_means(stacks)))
        shares = summaries.state_shares(stacks)
        entropy = summaries.entropy_of(shares.heights)[None]
        return _Band(name, summaries.modal(shares) if self.measure == "mode" else shares, entropy)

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
        """Ask for the bands under the rows. Several take more room than one, but each less."""
        share = max(self.share, min(self.share * self.most**0.7, 0.55))
        return [Margin("below", self._draw, share)]

    def overhang(self, canvas: Canvas) -> float:
        """Return the room for its axis."""
        return axis_depth(canvas, "y", self.limits, self.stacked)

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        bands = self.bands.get(canvas.number, [])
        edges = np.linspace(inner, outer, self.most + 1)
        has_room = canvas.first_in_time or self.scene.shares_rows
        areas = [self._draw_band(canvas, band, *edges[i : i + 2]) for i, band in enumerate(bands)]
        for area in areas:
            area.add_axis(self.stacked, labelled=has_room)
        if bands and has_room:
            together = Area(canvas, "y", areas[-1].start, areas[0].stop)
            together.add_title(self.scene.words(self.measure), self.overhang(canvas))

    def _draw_band(self, canvas: Canvas, band: _Band, top: float, floor: float) -> Area:
        font, point = small_font(canvas), canvas.point("y")
        # The labels at the ends of two axes must not meet.
        length = font.width("100%") if canvas.flipped else font.size
        above = max(GAP + length, 1.5 * font.size + 2 if band.name else 0) * point
        area = Area(canvas, "y", floor, top - min(above, (top - floor) / 2), self.limits)
        edges = canvas.project_edges("x", self.scene.x.column_edges(band.stacks.columns))
        if self.stacked:
            area.add_cells([self._stacked(area, edges, band.stacks)], Style())
        else:
            middles = (edges[0] + edges[1]) / 2
            room = Area(canvas, "y", floor - point, top)
            self._curves(area, room, middles, band.curves)
        if band.name:
            name = font.cut(band.name, np.ptp(canvas.window["x"]) / canvas.point("x"))
            place = canvas.pair(canvas.window["x"][0] + 2 * canvas.point("x"), area.stop + point)
            side = "top" if canvas.flipped else "bottom"
            look: dict[str, Any] = {
                "rotation": 90 * canvas.flipped,
                "rotation_mode": "anchor",
                "clip_on": False,
            }
            area.add(font.text(*place, name, ha="left", va=side, **look), clip=False)
        return area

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
        room.add(
            Line2D(
                line[0],
                line[1],
                color=colour,
                linewidth=small_font(area.canvas).size / 6,
                marker=".",
                markevery=alone,
            )
        )


def _by_outcome(name: str, measure: str) -> str:
    return f"Give a dictionary by outcome, as in measure={{{name!r}: {measure!r}, ...}}."
