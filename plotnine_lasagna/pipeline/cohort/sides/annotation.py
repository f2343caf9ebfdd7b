"""Strips of covariates beside the rows, each with a scale and legend of its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from plotnine import scale_fill_gradient, scale_fill_manual
from plotnine.scales.scale_discrete import scale_discrete
from plotnine.scales.scales import Scales

from ....artists.cells import Style
from ....artists.shapes import Shapes
from ....core import palettes
from ....core.arrays import offsets_of
from ....core.codes import decode
from ....core.cohort.panel import require_subjects
from ....core.outcome import Outcome, encode_outcome
from ...canvas import Canvas
from ...colours import Channel
from ...legends import add_own_legend
from ..margins import Margin
from .drawing import GAP, Area, row_lanes, small_font
from .row_summary import RowSummary

if TYPE_CHECKING:
    from ..scene import Scene

_POINTS = 10.0  # across a strip
_LONGEST_NAME = 55.0


class Annotation:
    """The strips of one `geom_row_annotation`."""

    def __init__(
        self,
        scene: Scene,
        plot: Any,
        layer: Any,
        names: Sequence[str],
        scales: Mapping[str, Any],
        side: Any,
        share: float | None,
    ) -> None:
        self.scene, self.side, self.share = scene, side, share
        require_subjects(scene.leader.first.blocks[0], "a strip of covariates")
        self.blocks = [(number, placed) for number, _, placed in scene.leader.blocks()]
        self.strips: list[tuple[str, Channel]] = []
        for name in names:
            scale = deepcopy(scales.get(name))
            channel = self._channel(name, scale)
            title = getattr(scale, "name", None) or name
            if layer.show_legend is not False:
                add_own_legend(
                    plot.scales, f"row_{scene.strip_count}", title, channel, type(layer.geom)
                )
            scene.strip_count += 1
            self.strips.append((title, channel))

    def _channel(self, name: str, scale: Any) -> Channel:
        leader = self.scene.leader
        found = {
            n: panel.covariates.per_subject(name, "the covariate")
            for n, panel in leader.panels.items()
        }
        parts = [
            decode(found[n][0][placed.block.subjects], found[n][1]) for n, placed in self.blocks
        ]
        values = pd.concat(parts, ignore_index=True)
        dtype = leader.records.read(name).dtype
        if isinstance(dtype, pd.CategoricalDtype):
            values = values.astype(pd.CategoricalDtype(found[self.blocks[0][0]][1], dtype.ordered))
        # Two numbers, as in a 0/1 column, are states.
        states = (
            values.dtype.kind in "iuf" and values.nunique() <= 2
            if scale is None
            else isinstance(scale, scale_discrete) and not getattr(scale, "takes_numbers", False)
        )
        if states and values.dtype.kind == "f" and (values.dropna() % 1 == 0).all():
            values = values.astype("Int64")
        cells, outcome = encode_outcome(values, states)
        if scale is None and values.dtype.kind != "M":
            scale = _default_scale(outcome, self.scene.strip_count)
        own = Scales([] if scale is None else [scale])
        if scale is not None:
            scale.aesthetics = ["fill"]
        channel = Channel("fill", outcome, [cells])
        own.train_df(own.transform_df(channel.sample(own, "geom_row_annotation").to_frame("fill")))
        return channel

    def margins(self, canvases: Mapping[int, Canvas]) -> list[Margin]:
        """Claim a strip for each covariate, and room over them for their names."""
        self.canvases = canvases
        self.colours = [channel.colours(channel.cells[0]) for _, channel in self.strips]
        self.offsets = offsets_of(np.array([len(placed.low) for _, placed in self.blocks]))
        font = small_font(canvases[1])
        longest = min(max(font.width(title) for title, _ in self.strips), _LONGEST_NAME)
        # With nothing else in the band, one name can lie flat, and the rows keep their height.
        shared = any(isinstance(side, RowSummary) for _, side in self.scene.side_panels)
        self.flat = self.scene.strip_count == 1 and not (shared or canvases[1].flipped)
        longest = 1.2 * font.size if self.flat else longest
        order = range(len(self.strips))[:: -1 if self.side == "before" else 1]
        size = (0.0, _POINTS + GAP / 2) if self.share is None else (self.share, 0.0)
        strips = [Margin(self.side, partial(self._draw, i), *size) for i in order]
        return [*strips, Margin("above", lambda *_: None, points=longest + 1.5 * GAP)]

    def _draw(self, i: int, number: int, inner: float, outer: float) -> None:
        canvas = self.canvases[number]
        inner += np.sign(outer - inner) * min(GAP / 2 * canvas.point("x"), abs(outer - inner) / 4)
        area = Area(canvas, "x", inner, outer)
        along = np.array([min(inner, outer)]), np.array([max(inner, outer)])
        shapes = [
            Shapes(row_lanes(self.scene, canvas, placed), along, self.colours[i][start:stop, None])
            for (own, placed), start, stop in zip(
                self.blocks, self.offsets, self.offsets[1:], strict=False
            )
            if own == number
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
        text = font.shortened(
            self.strips[i][0].replace(" ", "\N{NO-BREAK SPACE}"),
            (canvas.views["y"].range[1] - floor) / point,
        )
        x, y = canvas.pair((inner + outer) / 2, floor)
        text = text.replace("\N{NO-BREAK SPACE}", " ")
        look = {
            "ha": "left",
            "va": "center",
            "rotation": 90 * (not canvas.flipped),
            "rotation_mode": "anchor",
        }
        area.add(font.text(x, y, text, clip_on=False, **look), clip=False)


def _default_scale(outcome: Outcome, turn: int) -> Any:
    """Give each strip a family of colours that the outcome's palettes do not use."""
    light, dark = palettes.tints(turn, 2)
    if not outcome.discrete:
        return scale_fill_gradient(light, dark, na_value=palettes.OFF_WHITE)
    n = outcome.missing
    colours = palettes.tints(turn, n) if outcome.ordered or n <= 2 else palettes.muted(turn, n)
    return scale_fill_manual(colours, na_value=palettes.OFF_WHITE)
