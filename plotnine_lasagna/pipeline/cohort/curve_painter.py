"""Draw the probabilities of states as step curves with bands, with the blocks overlaid."""

from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from plotnine import ggplot, scale_color_grey, scale_fill_grey, scale_linetype_manual

from ...artists.shapes import channels
from ...core import palettes
from ...core.arrays import Array, run_starts
from ...core.codes import as_text
from ...core.cohort.panel import Block, Panel
from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ..auto_colour_scale import scale_lasagna_states
from ..base_layers import LegendOwner, training_rows
from ..canvas import Canvas, Canvases, default_ink, is_dark, paper_of
from ..colours import Channel
from ..compat import Scales
from ..figure_space import theme_font
from ..legends import prepare_legend
from ..scale_swap import swap_in, user_scale
from ..steps import POINTS_PER_SIZE
from ..text import literal, titled
from .bases import cohort_geom
from .block_names import size_of
from .margins import SidePanel
from .scene import Scene

_LINETYPES: list[Any] = [
    "solid",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (4, 1.2, 1, 1.2)),
    (0, (8, 1.5)),
    (0, (4, 1.2, 1, 1.2, 1, 1.2)),
    (0, (2, 2)),
    (0, (8, 1.2, 2, 1.2)),
]
_FINEST = 4000  # steps across a panel
_MOST_STEPS = 25_000  # of a curve, which leaves room to zoom in
_MOST_BLOCKS = 20


class _Curves(NamedTuple):
    """One block's curves. Each height holds from its place on x to the next."""

    panel: int
    block: int  # among the names of the blocks
    x: Array
    heights: Array  # the estimate and any limits, by state and step


class CurvePainter:
    """Gives the blocks to the plot's scale of colour, and the states to that of line type."""

    def __init__(
        self,
        scene: Scene,
        own: int,
        geom: cohort_geom,
        legend: LegendOwner,
        plot: ggplot,
        colours: Scales | None = None,
    ) -> None:
        self.scene = scene
        self.geom = geom
        self.request = scene.requests[own]
        self.cohort = cohort = scene.cohorts[own]
        self.scales = plot.scales
        self.sides: list[SidePanel] = []
        if scene.shares_rows:
            raise InputError("facet_outcomes gives each outcome its colours. Draw a plot for each.")
        if self.request.labelling is not None:
            raise InputError("labels= needs stacks. Leave it out, and read time_table(times=).")
        self.dark = is_dark(paper_of(plot.theme))
        self.ink = geom.aes_params.get("color", default_ink(self.dark))
        in_proportion = theme_font(plot.theme, "axis_text_x").size / 12
        self.size = geom.aes_params.get("size", np.clip(in_proportion, 0.4, 1))
        blocks = [(panel, block) for panel in cohort.panels.values() for block in panel.blocks]
        codes, self.blocks = self._name_blocks([block for _, block in blocks])
        self.curves = [self._curves(*pair, code) for pair, code in zip(blocks, codes, strict=True)]
        assert cohort.first.curves is not None
        self.states = _in_order(list(map(as_text, cohort.outcome.values(cohort.first.curves))))
        self.samples: dict[str, pd.Series] = {}
        self.colour = self._set_colours(plot, legend)
        self.dashes_blocks = isinstance(getattr(self.colour, "scale", None), scale_color_grey)
        self.dashes_blocks &= len(self.states) == 1 and len(self.blocks) <= len(_LINETYPES)
        self._set_linetypes(plot)

    def _name_blocks(self, blocks: list[Block]) -> tuple[Array, pd.Series]:
        """Return which name each block has, and the names, in an order that suits every panel."""
        names = {block: ", ".join(block.value_names(self.scene.words)) for block in blocks}
        panels = sorted(self.cohort.panels.values(), key=lambda panel: -len(panel.blocks))
        distinct = list(dict.fromkeys(names[block] for panel in panels for block in panel.blocks))
        if len(distinct) > _MOST_BLOCKS:
            raise InputError(
                f"curves can be told apart for {_MOST_BLOCKS} blocks, not {len(distinct):,}. Make "
                "fewer groups, or use facets."
            )
        return np.array([distinct.index(names[block]) for block in blocks]), _in_order(distinct)

    def _curves(self, panel: Panel, block: Block, code: int) -> _Curves:
        estimate = block.estimate
        assert estimate is not None and panel.curves is not None
        low, high = panel.history.limits
        ends = np.clip([estimate.times[0], estimate.last], low, high)
        times = np.union1d(
            estimate.times[(ends[0] < estimate.times) & (estimate.times < ends[1])], ends
        )
        if len(times) > 2 * _MOST_STEPS:  # keep some by time, and some where they crowd
            even = np.searchsorted(times, np.linspace(ends[0], ends[1], _MOST_STEPS))
            times = times[np.union1d(even, np.arange(0, len(times), len(times) // _MOST_STEPS))]
        heights = [estimate.at(times)[panel.curves]]
        if self.geom.params["bands"]:
            heights += estimate.bands(times, panel.curves)
        return _Curves(panel.number, code, self.scene.x.transform(times), np.array(heights))

    def _set_colours(self, plot: ggplot, legend: LegendOwner) -> Channel | None:
        """Colour the blocks, if there are any."""
        if not self.cohort.first.blocks[0].labels or "color" in self.geom.aes_params:
            return None
        users = plot.scales.get_scales("color")
        greys = scale_color_grey(*((1, 0.7) if self.dark else (0, 0.55)))
        if users is None:
            lines = partial(palettes.for_lines, self.dark)
            default = scale_lasagna_states(colours=lines, aesthetics=["color"])
            is_grey = isinstance(user_scale(plot.scales.get_scales("fill")), scale_fill_grey)
            swap_in(plot.scales, greys if is_grey else default, None)
        elif isinstance(users, scale_color_grey) and _ends(users) == _ends(scale_color_grey()):
            darker = deepcopy(users)  # the stock greys end too pale for a line
            darker.palette = greys.palette  # type: ignore[method-assign]
            swap_in(plot.scales, darker, users)
        cells, outcome = encode_outcome(self.blocks)
        channel = Channel("color", outcome, [cells])
        self.samples["color"] = channel.sample(plot.scales, self.request.name)
        if channel.scale.labels is True and len(self.cohort.panels) == 1:
            pairs = zip(self.blocks, self.cohort.first.blocks, strict=True)
            sized = {name: literal(f"{name} ({size_of(b, self.scene)})") for name, b in pairs}
            channel.scale.labels = sized
        prepare_legend(plot, legend, "color", False, self.samples["color"])
        if not titled(plot, self.request.mapping, "color", channel.scale):
            variables = map(self.scene.words.say, self.cohort.first.blocks[0].labels)
            channel.scale.name = literal(", ".join(variables))
        return channel

    def _set_linetypes(self, plot: ggplot) -> None:
        """Dash the states if there are several, and else blocks that have only greys."""
        if "linetype" in self.geom.aes_params or not (len(self.states) > 1 or self.dashes_blocks):
            return
        users = plot.scales.get_scales("linetype")
        if users is None and len(self.states) > len(_LINETYPES):
            raise InputError(
                f"line types can be told apart for {len(_LINETYPES)} states, not "
                f"{len(self.states)}. Name fewer in states=."
            )
        scale = scale_linetype_manual(_LINETYPES) if users is None else deepcopy(users)
        swap_in(plot.scales, scale, users)
        values = self.blocks if self.dashes_blocks else self.states
        self.samples["linetype"] = values
        title = getattr(plot.labels, self.request.outcome)
        if self.request.outcome == "color" and self.colour is not None:
            title = literal(self.scene.words("states"))
        labels = [literal(name) for name in values]
        if self.dashes_blocks and self.colour is not None:  # so that the two legends are one
            title = self.colour.scale.name or plot.labels.color
            labels = self.colour.scale.get_labels(list(values))
        if scale.labels is True:
            scale.labels = dict(zip(values, labels, strict=True))
        scale.name = scale.name or plot.labels.linetype or title

    def training_data(self) -> pd.DataFrame:
        """Return a row per block, and enough rows to show each scale its values."""
        return training_rows([curves.panel for curves in self.curves], self.samples)

    def with_positions(self, data: pd.DataFrame) -> pd.DataFrame:
        """Add the extent of each block's curves, from zero if the scale has a place for it."""
        boxes = []
        for curves in self.curves:
            # A band grows without bound as the last few subjects leave, and would flatten the rest.
            top = min(curves.heights.max(), 1.5 * curves.heights[0].max()) or 1.0
            lowest = curves.heights[0][curves.heights[0] > 0].min(initial=top)
            y = self.scene.y.transform(np.array([0, lowest, top]))
            x = curves.x[np.isfinite(curves.x)]
            boxes.append([x.min(), x.max(), y[np.isfinite(y)].min(), y[np.isfinite(y)].max()])
        left, right, low, high = np.array(boxes)[np.arange(len(data)) % len(boxes)].T
        return data.assign(xmin=left, xmax=right, ymin=low, ymax=high)

    def draw(self, canvases: Canvases, zorder: int) -> None:
        """Add the bands, and over them the curves."""
        colours = [self.ink] * len(self.blocks)
        if self.colour is not None:
            colours = list(map(tuple, channels(self.colour.colours(self.colour.cells[0])) / 255))
        dashes = [self.geom.aes_params.get("linetype", "solid")]
        if "linetype" in self.samples:
            scale = self.scales.get_scales("linetype")
            assert scale is not None
            dashes = list(scale.map(self.samples["linetype"]))
        alpha = self.geom.aes_params.get("alpha", self.geom.DEFAULT_AES["alpha"])
        for curves in self.curves:
            canvas = canvases[curves.panel]
            colour = colours[curves.block]
            for state, (curve, *limits) in enumerate(self._steps(curves, canvas).swapaxes(0, 1)):
                if limits:
                    outline = np.vstack([limits[0], limits[1][::-1]])
                    band = PolyCollection([outline], facecolors=colour, alpha=alpha, linewidths=0)
                    band.set_zorder(zorder)
                    canvas.ax.add_collection(band, autolim=False)
                dash = dashes[(curves.block if self.dashes_blocks else state) % len(dashes)]
                line = Line2D(*curve.T, color=colour, linestyle=dash, zorder=zorder + 0.5)
                line.set(linewidth=self.size * POINTS_PER_SIZE, solid_joinstyle="miter")
                canvas.ax.add_artist(line)

    def _steps(self, curves: _Curves, canvas: Canvas) -> Array:
        """Return the corners on the page of each curve and limit, by state."""
        left, right = canvas.window["x"]
        width = right - left
        x = np.clip(canvas.project("x", curves.x), left - width, right + width)
        # Of many steps that no output could tell apart, the last stands for all.
        is_last = np.roll(run_starts(np.floor((x - left) / width * _FINEST)), -1)
        kept = np.union1d([0], np.flatnonzero(is_last))
        heights = curves.heights[..., kept]
        y = canvas.project("y", self.scene.y.transform(heights.ravel())).reshape(heights.shape)
        low, high = canvas.window["y"]
        y = np.clip(y, 2 * low - high, 2 * high - low)  # zero lies at infinity on a log scale
        y = np.repeat(y, 2, axis=-1)[..., :-1]
        corners = np.broadcast_to(np.repeat(x[kept], 2)[1:], y.shape)
        return np.stack(canvas.pair(corners, y), axis=-1)


def _ends(greys: scale_color_grey) -> list[Any]:
    return list(greys.palette(2))


def _in_order(names: list[str]) -> pd.Series:
    return pd.Series(pd.Categorical(names, names))
