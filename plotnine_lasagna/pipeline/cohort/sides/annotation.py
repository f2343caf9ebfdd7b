"""Strips of covariates beside the rows, each with a scale and legend of its own."""

from collections.abc import Sequence
from copy import deepcopy
from functools import partial

import numpy as np
import pandas as pd
from plotnine import scale_fill_gradient, scale_fill_manual

from ....artists.cells import Style
from ....artists.shapes import Shapes
from ....core import palettes
from ....core.codes import decode
from ....core.outcome import Outcome, encode_outcome
from ...auto_colour_scale import takes_states
from ...canvas import Canvas, Canvases
from ...colours import Channel
from ...compat import Scales, geom, scale
from ...legends import add_own_legend
from ..margins import Margin, Side, SidePanel
from ..scene import Scene
from .drawing import GAP, Area, row_lanes, small_font

_LONGEST_NAME = 7.0  # in heights of its type, that a name may always take
_TALLEST_BAND = 0.25  # of the panel, that longer names may take


class Annotation(SidePanel):
    """The strips of one `geom_row_annotation`."""

    def __init__(
        self,
        scene: Scene,
        side: Side,
        share: float,
        scales: Sequence[tuple[str, scale | None]],
        turn: int,
    ) -> None:
        self.scene, self.side, self.share, self.turn = scene, side, share, turn
        self.blocks = [(number, placed) for number, _, placed in scene.leader.blocks()]
        self.strips = [
            ((own and own.name) or name, self._channel(name, deepcopy(own), i))
            for i, (name, own) in enumerate(scales, turn)
        ]
        self.names = [name for name, _ in scales]
        self.strip_count = len(self.strips)

    def add_legends(self, scales: Scales, keys: type[geom]) -> None:
        """Give the plot a legend for each strip."""
        for i, (title, channel) in enumerate(self.strips, self.turn):
            add_own_legend(
                scales,
                f"row_{i}",
                title,
                channel.scale,
                channel.any_missing,
                keys,
                self.scene.words,
            )

    def _channel(self, name: str, scale: scale | None, turn: int) -> Channel:
        leader = self.scene.leader
        found = {
            n: panel.covariates.per_subject(name, "the covariate")
            for n, panel in leader.panels.items()
        }
        parts = [
            decode(found[n][0][placed.block.subjects], found[n][1]) for n, placed in self.blocks
        ]
        values = pd.concat(parts, ignore_index=True)
        dtype = leader.first.covariates.read(name).dtype
        if isinstance(dtype, pd.CategoricalDtype):
            values = values.astype(pd.CategoricalDtype(found[self.blocks[0][0]][1], dtype.ordered))
        # Two numbers, as in a 0/1 column, are states.
        two_numbers = values.dtype.kind in "iuf" and values.nunique() <= 2
        states = two_numbers if scale is None else takes_states(scale)
        if states and values.dtype.kind == "f" and (values.dropna() % 1 == 0).all():
            values = values.astype("Int64")
        cells, outcome = encode_outcome(values, states)
        if scale is None and values.dtype.kind != "M":
            scale = _default_scale(outcome, turn)
        own = Scales([] if scale is None else [scale])
        if scale is not None:
            scale.aesthetics = ["fill"]
        channel = Channel("fill", outcome, [cells])
        own.train_df(own.transform_df(channel.sample(own, "geom_row_annotation").to_frame("fill")))
        return channel

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for a strip for each covariate, and room over them for their names."""
        ends = np.cumsum([len(placed.low) for _, placed in self.blocks])[:-1]
        self.colours = [np.split(own.colours(own.cells[0]), ends) for _, own in self.strips]
        font = small_font(canvases[1])
        most = max(_LONGEST_NAME * font.size, _TALLEST_BAND * canvases[1].points["y"])
        longest = min(1.04 * max(font.width(title) for title, _ in self.strips), most)
        # With nothing else in the band, one name can lie flat, and the rows keep their height.
        alone = sum(side.strip_count + side.scale_above for side in sides) == 1
        self.flat = alone and not canvases[1].flipped and len(canvases) == 1
        longest = 1.2 * font.size if self.flat else longest
        order = range(len(self.strips))[:: -1 if self.side == "before" else 1]
        size = (self.share, 0.0 if self.share else 1.15 * font.size + GAP / 2)
        strips = [Margin(self.side, partial(self._draw, i), *size) for i in order]
        return [*strips, Margin("above", points=longest + 1.5 * GAP)]

    def _draw(self, i: int, canvas: Canvas, inner: float, outer: float) -> None:
        inner += np.sign(outer - inner) * min(GAP / 2 * canvas.point("x"), abs(outer - inner) / 4)
        area = Area(canvas, "x", inner, outer)
        along = np.array([min(inner, outer)]), np.array([max(inner, outer)])
        shapes = [
            Shapes(row_lanes(self.scene, canvas, placed), along, colours[:, None])
            for (own, placed), colours in zip(self.blocks, self.colours[i], strict=True)
            if own == canvas.number
        ]
        if not shapes:
            return
        area.add_cells(shapes, Style())
        font, point = small_font(canvas), canvas.point("y")
        floor = canvas.window["y"][1] + 0.6 * GAP * point
        if self.flat:
            text = font.cut(self.strips[i][0], 0.9 * canvas.points["x"])
            side = "left" if outer < inner else "right"
            label = font.text((inner + outer) / 2, floor, text, ha=side, va="bottom", clip_on=False)
            area.add(label, clip=False)
            shift = (outer - inner) / 2 / canvas.point("x")  # to the strip's outer edge
            label.set_transform(canvas.shifted(0.9 * shift, 0))
            return
        text = font.cut(self.strips[i][0], (canvas.views["y"].range[1] - floor) / point)
        x, y = canvas.pair((inner + outer) / 2, floor)
        turn = 90 * (not canvas.flipped)
        look = {"ha": "left", "va": "center", "rotation": turn, "rotation_mode": "anchor"}
        area.add(font.text(x, y, text, clip_on=False, **look), clip=False)


def _default_scale(outcome: Outcome, turn: int) -> scale:
    """Give each strip a family of colours that the outcome's palettes do not use."""
    light, dark = palettes.tints(turn, 2)
    if not outcome.discrete:
        return scale_fill_gradient(light, dark, na_value=palettes.MISSING_GREY)
    n = outcome.missing
    colours = palettes.tints(turn, n) if outcome.ordered or n <= 2 else palettes.muted(turn, n)
    return scale_fill_manual(colours, na_value=palettes.MISSING_GREY)
