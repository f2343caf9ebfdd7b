"""Draw an arrangement with our own artist, leaving plotnine a few rows to train on."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, lookup, run_starts
from ...core.cohort.panel import Body
from ...core.cohort.placement import Placed
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import Stacks
from ...core.outcome import encode_outcome
from ..colours import Channel, pack
from ..layer_table import Table
from ..legends import missing_colour, prepare_legend
from ..position_scales import warp
from . import result_tables
from .cell_edges import drawn, extent, flatten, repainted, row_edges, stack_edges, time_edges

if TYPE_CHECKING:
    from ...artists.shapes import Shapes
    from ..canvas import Canvas
    from .layer import cohort_layer


class Painter:
    """Colours and draws the cells of one of our geoms."""

    def __init__(self, layer: cohort_layer, plot: Any) -> None:
        self.layer = layer
        self.scene = layer.scene
        self.arrangement = arrangement = self.scene.of(layer)
        self.aesthetic = ae = arrangement.aesthetic
        self.blocks = [(number, placed) for number, _, placed in arrangement.blocks()]
        self.strong = [self._emphasized(placed.block.body) for _, placed in self.blocks]
        records = arrangement.records
        alpha = records.read(records.mapping["alpha"]) if "alpha" in records.mapping else None
        if self.blocks and {ae, "alpha"} & set(layer.mapping._calculated):
            alpha = self._after_stat(alpha)
        bodies = [placed.block.body for _, placed in self.blocks]
        outcome = bodies[0].outcome if bodies else arrangement.outcome
        self.colour = Channel(ae, outcome, [body.cells for body in bodies] or [np.empty(0, int)])
        self.channels = [self.colour] if ae in layer.mapping else []
        self.alpha = None
        if alpha is not None:
            cells, meaning = encode_outcome(alpha)
            self.alpha = Channel("alpha", meaning, [cells])
            self.channels.append(self.alpha)
        self.samples = {
            c.aesthetic: c.sample(plot.scales, layer.name, arrangement) for c in self.channels
        }
        if self.colour in self.channels or plot.scales.get_scales(ae) is None:
            only = ae in self.samples and self.samples[ae].empty
            prepare_legend(plot, layer, ae, self.colour.any_missing, only)

    def training_data(self) -> pd.DataFrame:
        """Return a row per block, and enough rows to show each scale its values."""
        n = max([len(self.blocks), *map(len, self.samples.values())]) * bool(self.blocks)
        data = pd.DataFrame(
            {"PANEL": np.resize([number for number, _ in self.blocks], n), "group": 1}
        )
        for ae, sample in self.samples.items():
            if len(sample):
                data[ae] = sample.take(np.arange(n) % len(sample)).array
        return data

    def with_positions(self, data: pd.DataFrame) -> pd.DataFrame:
        """Add the extent of each block, already on the position scales."""
        boxes = np.array([extent(p, self.scene.x, self.scene.y) for _, p in self.blocks])
        boxes = boxes[np.arange(len(data)) % len(boxes)]
        return data.assign(xmin=boxes[:, 0], xmax=boxes[:, 1], ymin=boxes[:, 2], ymax=boxes[:, 3])

    def draw(self, canvases: dict[int, Canvas]) -> None:
        """Add an artist to each panel."""
        from ...artists.cells import CellArtist

        geom: Any = self.layer.geom
        opacity = None
        if self.alpha is not None:
            opacity = self.alpha.paint(self.alpha.cells[0], _opacities, 255)
            opacity = np.append(opacity, 255).astype(np.uint8)
        shapes: dict[int, list[Shapes]] = {}
        for (number, placed), strong in zip(self.blocks, self.strong, strict=True):
            if placed.block.body.cells.size:
                colours = self._colours(placed.block.body, opacity)
                shape = self._shapes(placed, colours, strong)
                own = [shape, *_instants(shape, placed.block.body, self.scene.x.limits())]
                shapes.setdefault(number, []).extend(
                    self._on_canvas(s, canvases[number]) for s in own
                )
        for number, own in shapes.items():
            canvas = canvases[number]
            artist = CellArtist(own, geom.style(self.aesthetic), canvas.bbox(), canvas.flipped)
            artist.set_zorder(self.layer.zorder)
            canvas.ax.add_artist(artist)

    def _emphasized(self, body: Body) -> Array | None:
        wanted = self.layer.geom.params.get("emphasize")
        return None if wanted is None else body.outcome.matches(body.cells, wanted, "emphasize=")

    def _after_stat(self, alpha: pd.Series | None) -> pd.Series | None:
        """Evaluate `after_stat` on the cells. Return alpha for each cell's source."""
        calculated, ae = self.layer.mapping._calculated, self.aesthetic
        cells = result_tables.gather(self.arrangement, result_tables.cell_frame)
        cells = cells.assign(x=cells["time"], y=cells["row"], **{ae: cells["value"]})
        if alpha is not None:
            source = np.concatenate([flatten(placed).source for _, placed in self.blocks])
            cells["alpha"] = alpha.reset_index(drop=True).reindex(source).array
        table = Table(cells, self.arrangement.records.environment)
        values, outcome = encode_outcome(table.read(calculated.get(ae, "value")))
        values = np.where(cells["value"].isna(), outcome.missing, values).astype(values.dtype)
        done = 0
        for i, (number, placed) in enumerate(self.blocks):
            body = placed.block.body
            keep = drawn(body)
            new, source = np.full(keep.shape, outcome.blank, values.dtype), np.full(keep.shape, -1)
            source[keep] = np.arange(done, done := done + keep.sum())
            new[keep] = values[source[keep]]
            body = replace(body, cells=new, outcome=outcome, source=source)
            self.blocks[i] = number, repainted(placed, body)
        if "alpha" in calculated or alpha is not None:
            return table.read(calculated.get("alpha", "alpha"))
        return None

    def _colours(self, body: Body, opacity: Array | None) -> Array:
        geom, ae, scale = self.layer.geom, self.aesthetic, self.colour.scale

        def convert(colours: list[Any]) -> Array:
            data = pd.DataFrame(
                {ae: colours} if scale else {}, index=range(len(colours)), dtype=object
            )
            data = geom.use_defaults(data, self.layer.mapping._scaled)
            return pack(list(data[ae]), data["alpha"], scale)

        missing = pack([missing_colour(scale)], geom.aes_params.get("alpha", 1), scale)[0]
        if scale is None:
            colours = lookup(np.array([convert([None])[0], missing, 0], np.uint32), _presence(body))
        else:
            colours = self.colour.paint(body.cells, convert, missing)
        if opacity is not None and body.source is not None:
            alpha = colours.view(np.uint8).reshape(*colours.shape, 4)[..., 3]
            alpha[...] = (alpha.astype(np.uint16) * opacity[body.source] + 127) // 255
            colours[alpha == 0] = 0
        return colours

    def _shapes(self, placed: Placed, colours: Array, strong: Array | None) -> Shapes:
        from ...artists.shapes import Shapes

        body, x, y = placed.block.body, self.scene.x, self.scene.y
        if not isinstance(body, Stacks):
            lane = body.rows if isinstance(body, Spells) else None
            return Shapes(row_edges(placed, y), time_edges(body, x), colours, lane, strong)
        # A stack is mostly long runs of one colour.
        low, high = (edge.T.ravel() for edge in stack_edges(body, placed.extent[0]))
        lane = np.repeat(np.arange(colours.shape[1]), len(colours))
        marks = [] if strong is None else [strong.T.ravel()]
        colours = colours.T.ravel()
        first = np.flatnonzero(run_starts(lane, colours, *marks))
        last = np.append(first[1:], len(lane)) - 1
        shows = (high[first] > low[last]) & (colours[first] != 0)
        first, last = first[shows], last[shows]
        along = y.edges(low[last], high[first])
        strong = marks[0][first] if marks else None
        return Shapes(time_edges(body, x), along, colours[first], lane[first], strong, True)

    def _on_canvas(self, shape: Shapes, canvas: Canvas) -> Shapes:
        def onto(name: Any) -> Any:
            def move(edges: tuple[Array, Array]) -> tuple[Array, Array]:
                scale = canvas.views[name].scale
                if scale.limits is not None and (name == "y" or shape.lane is not None):
                    low, high = sorted(scale.final_limits)
                    edges = np.clip(edges[0], low, high), np.clip(edges[1], low, high)
                if canvas.coord.is_linear:
                    return edges
                return warp(lambda positions: canvas.project(name, positions), *edges)

            return move

        shape = shape.mapped(onto("x"), onto("y"))
        return replace(shape, upright=shape.upright != canvas.flipped)


def _instants(shape: Shapes, body: Body, limits: tuple[float, float]) -> list[Shapes]:
    """Return the spells that have no length, if there are any."""
    if not isinstance(body, Spells):
        return []
    at = np.flatnonzero(body.start == body.end)
    at = at[(body.start[at] >= limits[0]) & (body.start[at] <= limits[1])]
    if not len(at):
        return []
    along = shape.along[0][at], shape.along[1][at]
    strong = None if shape.strong is None else shape.strong[at]
    return [
        replace(
            shape,
            along=along,
            colours=shape.colours[at],
            lane=body.rows[at],
            strong=strong,
            instants=True,
        )
    ]


def _presence(body: Body) -> Array:
    """Return 0 for a value, 1 for missing and 2 for blank."""
    return (body.cells >= body.outcome.missing).view(np.int8) + (body.cells == body.outcome.blank)


def _opacities(alphas: list[Any]) -> Array:
    numbers = np.array([1 if alpha is None else alpha for alpha in alphas], float)
    return (np.clip(numbers, 0, 1) * 255 + 0.5).astype(np.uint32)
