"""Draw a cohort as stacks of states, with ribbons between them."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from plotnine import element_blank, ggplot, theme

from ...artists.shapes import channels
from ...core.arrays import Array
from ...core.cohort import flows
from ...core.cohort.placement import Placed
from ...core.errors import InputError
from ...core.palettes import MISSING_GREY
from ..base_layers import LegendOwner
from ..canvas import Canvas, Canvases
from ..compat import Scales
from ..legends import add_legend, lasagna_legend
from ..number_labels import share_decimals, write_labels
from ..part_labels import Part, draw_parts, label_font, size_along
from ..text import literal
from .bases import cohort_geom
from .margins import Margin, SidePanel
from .painter import Painter
from .scene import Scene
from .stack_labels import state_names

_UNSEEN = {"no_longer_observed": "#6E5A48", "not_yet_observed": "#E3D9C3"}
_WIDEST = 0.6  # of the distance between two times, for a stack that must hold its labels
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
        self.bar: float | None = geom.params["bar"]
        self.template = geom.params["labels"]
        if self.template is None and self.request.labelling is not None:
            self.template = self.request.labelling.template
        by_first = geom.params["ribbons"] == "first"
        self.flows = [
            self.cohort.panels[number].add_up(placed.block, flows.count_flows, by_first)
            for number, placed in self.blocks
        ]
        self.bars = [
            flows.bars_of(own.weight, self.cohort.outcome, geom.params["normalize"])
            for own in self.flows
        ]
        blank, key = self.cohort.outcome.blank, None
        seen = [
            any((own.bottom > own.top)[:, blank + i].any() for own in self.bars) for i in (0, 1)
        ]
        if any(seen) and legend.shown is not False:
            names = [literal(scene.words(word)) for word in _UNSEEN]
            keys = pd.DataFrame({"fill": _UNSEEN.values(), "label": names})[seen]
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

    def _ribbons(self, block: int, step: int) -> tuple[flows.Ribbons, Array, Array]:
        """Return the moves after a time, and the upper and lower depths along each."""
        own = self.flows[block].ribbons(step)
        bars = self.bars[block]
        is_drawn = (bars.unit[step, own.source] > 0) & (bars.unit[step + 1, own.target] > 0)
        order = np.argsort(-own.weight, kind="stable")  # thin ones lie on thick ones
        order = order[is_drawn[order]]
        own = flows.Ribbons(*(values[order] for values in vars(own).values()))

        def edge(below: Array | float) -> Array:
            start = bars.depth(step, own.source, own.leaves + below)
            stop = bars.depth(step + 1, own.target, own.arrives + below)
            return start[:, None] + np.outer(stop - start, _EASED)

        return own, edge(0), edge(own.weight)

    def _ribbon_colours(self, own: flows.Ribbons) -> Array:
        faint = self._palette() * [1, 1, 1, self.geom.aes_params.get("alpha", 0.45)]
        return faint[vars(own)[self.geom.params["ribbons"]]]

    def draw(self, canvases: Canvases, zorder: int) -> None:
        """Add the ribbons and the stacks to each panel."""
        width = self.bar or flows.BAR

        def add(canvas: Canvas, shapes: Array, colours: Array) -> PolyCollection:
            drawn = PolyCollection(list(shapes), facecolors=colours, linewidths=0, zorder=zorder)
            canvas.ax.add_collection(drawn, autolim=False)
            return drawn

        for block, (number, placed) in enumerate(self.blocks):
            canvas = canvases[number]
            bars = self.bars[block]
            for step in range(len(bars.weight) - 1):
                own, upper, lower = self._ribbons(block, step)
                x = step + 1 + width / 2 + (1 - width) * _ALONG
                outline = np.hstack([upper, lower[:, ::-1]])
                shapes = self._on_page(canvas, placed, np.append(x, x[::-1]), outline)
                add(canvas, shapes, self._ribbon_colours(own))
            time, state = np.nonzero(bars.bottom > bars.top)
            across = time[:, None] + 1 + width * np.array([-0.5, 0.5, 0.5, -0.5])
            depths = np.stack([bars.top, bars.top, bars.bottom, bars.bottom], axis=-1)
            corners = self._on_page(canvas, placed, across, depths[time, state])
            stacks = add(canvas, corners, self._palette()[state])
            if self.style.border is not None:
                stacks.set(edgecolor=self.style.border, linewidth=self.style.border_width)
                stacks.set(linestyle=self.style.border_style)

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for no room, but to be drawn with the margins."""
        if self.template is None and self.geom.params["ribbon_labels"] is None:
            return []
        return [Margin("above", self._label)]

    def _names(self, states: Array) -> list[str]:
        outcome, words = self.cohort.outcome, self.scene.words
        unseen = {outcome.blank + i: words(word) for i, word in enumerate(_UNSEEN)}
        names = state_names(outcome, states, words)
        return [unseen.get(state, name) for state, name in zip(states, names, strict=True)]

    def _decimals(self) -> int:
        """Return the decimals of all shares. A part near 0% has no label, and so no say."""
        shares = np.concatenate([bars.share.ravel() for bars in self.bars])
        return share_decimals(shares[shares > 0.5])

    def _texts(self, bars: flows.Bars) -> list[str]:
        """Write the label of each part that is drawn."""
        drawn = bars.bottom > bars.top
        names = self._names(np.nonzero(drawn)[1])
        numbers = bars.weight[drawn], bars.share[drawn], self._decimals()
        return write_labels(self.template, names, *numbers)

    def _width_for_labels(self, canvas: Canvas) -> float:
        """Return the width at which the stacks hold the labels of the states."""
        font = label_font(canvas)
        needed = 0.0
        for bars in self.bars if self.template else ():
            is_state = np.nonzero(bars.bottom > bars.top)[1] < self.cohort.outcome.missing
            for text in compress(self._texts(bars), is_state):
                needed = max(needed, size_along(canvas, font, text)[0])
        return float(np.clip(1.05 * needed * canvas.point("x"), flows.BAR, _WIDEST))

    def _part(
        self, canvas: Canvas, block: int, text: str, x: Array, depths: Array, rgba: Array
    ) -> Part:
        corners = self._on_page(canvas, self.blocks[block][1], x, depths)
        along, across = canvas.pair(*corners.T)
        return Part(text, tuple(along), tuple(across), rgba)

    def _label(self, canvas: Canvas, inner: float, outer: float) -> None:
        # The stacks are drawn only once, so their width is settled by the first panel's size.
        self.bar = self.bar or self._width_for_labels(canvas)
        blocks = [i for i, (number, _) in enumerate(self.blocks) if number == canvas.number]
        if self.template is not None:
            draw_parts(canvas, [p for i in blocks for p in self._on_stacks(canvas, i, self.bar)])
        if self.geom.params["ribbon_labels"] is not None:
            draw_parts(canvas, [p for i in blocks for p in self._on_ribbons(canvas, i, self.bar)])

    def _on_stacks(self, canvas: Canvas, block: int, width: float) -> Iterator[Part]:
        bars = self.bars[block]
        palette = self._palette()
        places = np.argwhere(bars.bottom > bars.top)
        depths = np.stack([bars.top, bars.bottom], axis=-1)
        for (time, state), text in zip(places, self._texts(bars), strict=True):
            x = time + 1 + width * np.array([-0.5, 0.5])
            yield self._part(canvas, block, text, x, depths[time, state], palette[state])

    def _on_ribbons(self, canvas: Canvas, block: int, width: float) -> Iterator[Part]:
        """Label each ribbon where it leaves, since there no other lies on it."""
        bars = self.bars[block]
        font = label_font(canvas)
        for step in range(len(bars.weight) - 1):
            own, upper, lower = self._ribbons(block, step)
            pairs = zip(self._names(own.source), self._names(own.target), strict=True)
            names = [f"{source} → {target}" for source, target in pairs]
            shares = (bars.share[step] / np.maximum(bars.weight[step], 1e-300))[
                own.source
            ] * own.weight
            template = self.geom.params["ribbon_labels"]
            texts = write_labels(template, names, own.weight, shares, self._decimals())
            for i, (text, rgba) in enumerate(zip(texts, self._ribbon_colours(own), strict=True)):
                length = min(size_along(canvas, font, text)[0] * canvas.point("x"), 1 - width)
                x = step + 1 + width / 2 + np.array([0, length])
                depths = np.array([upper[i, 0], lower[i, 0]])
                yield self._part(canvas, block, text, x, depths, rgba)
