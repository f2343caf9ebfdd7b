"""Draw a cohort as stacks of states, with ribbons between them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from plotnine import element_blank, ggplot, theme

from ...artists.labels import SMALLEST
from ...artists.shapes import channels
from ...core.arrays import Array
from ...core.cohort import flows
from ...core.cohort.placement import Placed
from ...core.errors import InputError
from ...core.palettes import MISSING_GREY
from ..base_layers import LegendOwner
from ..canvas import Canvas, Canvases, default_ink, is_dark
from ..compat import Scales
from ..legends import add_legend, lasagna_legend
from ..text import percent
from .bases import cohort_geom
from .margins import Margin, SidePanel
from .painter import Painter
from .scene import Scene

_UNSEEN = {"no longer observed": "#6E5A48", "not yet observed": "#E3D9C3"}
_ALONG = np.linspace(0, 1, 25)
_EASED = _ALONG**2 * (3 - 2 * _ALONG)


class FlowPainter(Painter, SidePanel):
    """Its labels depend on the panel's size, so they are drawn as a side that takes no room."""

    def __init__(
        self,
        scene: Scene,
        own: int,
        geom: cohort_geom,
        legend: LegendOwner,
        plot: ggplot,
        colours: Scales | None = None,
    ) -> None:
        if scene.cohorts[own].outcome.lanes:
            raise InputError('a ribbon has one state. Give overlap="combine".')
        super().__init__(scene, own, geom, legend, plot, colours)
        self.bar = geom.params["bar"] or flows.BAR
        self.states = [flows.strata(self.cohort.panels[n], p.block) for n, p in self.blocks]
        blank, key = self.cohort.outcome.blank, None
        seen = [any((own == blank + i).any() for own in self.states) for i in range(2)]
        if any(seen) and legend.shown is not False:
            keys = pd.DataFrame({"fill": _UNSEEN.values(), "label": _UNSEEN.keys()})[seen]
            look = theme(legend_title=element_blank())
            key = lasagna_legend(
                title="", theme=look, keys=keys.reset_index(drop=True), geom=legend.geom
            )
        add_legend(plot.scales, "unseen", key)
        self.sides = [self]

    def _palette(self) -> Array:
        outcome = self.cohort.outcome
        if self.colour.scale is None:
            known = to_rgba_array(
                [self.geom.aes_params.get("fill", "#333333")] * outcome.missing + [MISSING_GREY]
            )
        else:
            known = channels(self.colour.colours(np.arange(outcome.blank))) / 255
        return np.vstack([known, to_rgba_array(list(_UNSEEN.values()))])

    def _on_page(self, canvas: Canvas, placed: Placed, x: Array, depth: Array) -> Array:
        x, y = np.broadcast_arrays(x, placed.extent[1] - depth)
        across = canvas.project("x", self.scene.x.transform(x.ravel()))
        up = canvas.project("y", self.scene.y.transform(y.ravel()))
        return np.stack(canvas.pair(across, up), axis=-1).reshape(*x.shape, 2)

    def _bars(self, placed: Placed, states: Array) -> tuple[Array, Array, Array, Array]:
        """Return the place, the state, the top and the weight of each part of each stack."""
        k = self.cohort.outcome.blank + 2
        sizes = np.array([np.bincount(column, placed.block.weights, k) for column in states.T])
        time, state = np.nonzero(sizes)
        return time + 1.0, state, (sizes.cumsum(axis=1) - sizes)[time, state], sizes[time, state]

    def draw(self, canvases: Canvases, zorder: int) -> None:
        """Add the ribbons and the stacks to each panel."""
        palette, by = self._palette(), self.geom.params["ribbons"]
        faint = palette * [1, 1, 1, self.geom.aes_params.get("alpha", 0.45)]
        for (number, placed), states in zip(self.blocks, self.states, strict=True):
            canvas, layers = canvases[number], []
            for step in range(states.shape[1] - 1):
                own = flows.ribbons(states, placed.block.weights, step, by == "first")
                x = step + 1 + self.bar / 2 + (1 - self.bar) * _ALONG
                top = own.leaves[:, None] + np.outer(own.arrives - own.leaves, _EASED)
                outline = np.hstack([top, top[:, ::-1] + own.weight[:, None]])
                order = np.argsort(-own.weight, kind="stable")  # thin ones lie on thick ones
                shapes = self._on_page(canvas, placed, np.append(x, x[::-1]), outline[order])
                layers.append((shapes, faint[vars(own)[by][order]]))
            x, state, top, weight = self._bars(placed, states)
            across = x[:, None] + self.bar * np.array([-0.5, 0.5, 0.5, -0.5])
            corners = self._on_page(
                canvas, placed, across, top[:, None] + np.outer(weight, [0, 0, 1, 1])
            )
            for shapes, colours in [*layers, (corners, palette[state])]:
                drawn = PolyCollection(
                    list(shapes), facecolors=colours, linewidths=0, zorder=zorder
                )
                canvas.ax.add_collection(drawn, autolim=False)
            if self.style.border is not None:  # the stacks were drawn last
                drawn.set(edgecolor=self.style.border, linewidth=self.style.border_width)
                drawn.set(linestyle=self.style.border_style)

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for no room, but to be drawn with the margins."""
        return [Margin("above", self._label)] if self.geom.params["labels"] else []

    def _shares(self, x: Array, state: Array, weight: Array) -> list[str]:
        """Write each state's share of those who have a state then. Other parts have none."""
        has_state = state < self.cohort.outcome.missing
        time = x.astype(np.intp)
        totals = np.bincount(time, weight * has_state)[time]
        parts = zip(weight, totals, has_state, strict=True)
        return [percent(part / total) if known else "" for part, total, known in parts]

    def _label(self, canvas: Canvas, inner: float, outer: float) -> None:
        palette, given = self._palette(), canvas.font("axis_text_x")
        for (number, placed), states in zip(self.blocks, self.states, strict=True):
            if number != canvas.number:
                continue
            x, state, top, weight = self._bars(placed, states)
            if self.geom.params["labels"] == "count":
                texts = [f"{each:,.0f}" for each in weight]
            else:
                texts = self._shares(x, state, weight)
            middles = self._on_page(canvas, placed, x, top + weight / 2)
            room = self.bar / canvas.point("x") - 1
            size = max(given.size * min(0.9, room / (max(map(given.width, texts)) or 1)), SMALLEST)
            for text, (across, up), height, rgba in zip(
                texts, middles, weight, palette[state], strict=True
            ):
                font = replace(given, size=size, colour=default_ink(is_dark(rgba[:3])))
                if (
                    text
                    and height / canvas.point("y") >= 1.1 * size
                    and font.width(text) <= room + 1
                ):
                    style = {"ha": "center", "va": "center", "rotation": 90 * canvas.flipped}
                    canvas.ax.add_artist(font.text(across, up, text, zorder=80, **style))
