"""Draw a cohort with our own artist, leaving plotnine a few rows to train on."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from plotnine import ggplot

from ...artists.cells import CellArtist
from ...artists.shapes import Shapes
from ...core.arrays import Array, Edges, lookup, offsets_of, run_starts
from ...core.cohort.bodies import Body
from ...core.cohort.lanes import in_lanes
from ...core.cohort.placement import Placed
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import Stacks
from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ...core.types import Colour
from ..base_layers import LegendOwner, training_rows
from ..canvas import Canvas, Canvases, Name
from ..colours import Channel, pack
from ..compat import Scales, from_scale, from_stat
from ..layer_table import Table
from ..legends import add_own_legend, missing_colour, prepare_legend
from . import result_tables
from .bases import cohort_geom
from .cell_edges import drawn, extent, flatten, stack_edges, time_edges, with_body
from .margins import SidePanel
from .request import for_outcome
from .scene import Scene
from .stack_labels import labels_of

_MOST_SPACED_ROWS = 120
# A fill that cannot be seen. Unlike 0, which is blank, it keeps its cell's outline.
_CLEAR = np.array([1, 0, 0, 0], np.uint8).view(np.uint32)[0]
_FINEST = 20_000  # steps across a panel
_LAST_MOVE = 0.015  # share of the time axis


class Painter:
    """Colours and draws the cells of one of our geoms, by the plot's scale or by own `colours`."""

    def __init__(
        self,
        scene: Scene,
        own: int,
        geom: cohort_geom,
        legend: LegendOwner,
        plot: ggplot,
        colours: Scales | None = None,
    ) -> None:
        self.scene, self.geom = scene, geom
        self.request, self.cohort = request, cohort = scene.requests[own], scene.cohorts[own]
        self.blocks = [(number, _last_move_shown(placed)) for number, _, placed in cohort.blocks()]
        self.whole, self.style = list(self.blocks), geom.style(request.outcome)
        if cohort.first.shares and cohort.subject_rows and not self.style.spaced:
            self.style = replace(self.style, gap=0.04)  # or like patterns would run together
        if cohort.outcome.lanes:  # a row's lanes must have no gaps between them
            gap = self.style.gap * (sum(len(p.low) for _, p in self.blocks) <= _MOST_SPACED_ROWS)
            self.blocks = [(n, lane) for n, placed in self.whole for lane in in_lanes(placed, gap)]
            self.style = replace(self.style, gap=0) if cohort.subject_rows else self.style
        self.strong = [self.emphasized(placed.block.body) for _, placed in self.blocks]
        records, ae = request.records, request.outcome
        alpha = records.read(records.mapping["alpha"]) if "alpha" in records.mapping else None
        if self.blocks and {ae, "alpha"} & set(from_stat(request.mapping)):
            if cohort.outcome.lanes:
                raise InputError('after_stat colours whole spells. Give overlap="combine".')
            alpha = self._after_stat(alpha)
        bodies = [placed.block.body for _, placed in self.blocks]
        outcome = bodies[0].outcome if bodies else cohort.outcome
        self.colour = Channel(ae, outcome, [body.cells for body in bodies] or [np.empty(0, int)])
        self.channels = [self.colour] if ae in request.mapping else []
        self.alpha = None
        if alpha is not None:
            cells, meaning = encode_outcome(alpha)
            self.alpha = Channel("alpha", meaning, [cells])
            self.channels.append(self.alpha)
        self.samples = {
            c.aesthetic: c.sample(plot.scales, request.name, cohort) for c in self.channels
        }
        if colours is not None:
            self._add_own_legend(colours, legend, plot)
        elif self.colour in self.channels or plot.scales.get_scales(ae) is None:
            prepare_legend(plot, legend, ae, self.colour.any_missing, self.samples.get(ae))
        self.sides: list[SidePanel] = labels_of(self)  # that it needs to be drawn

    def _add_own_legend(self, colours: Scales, legend: LegendOwner, plot: ggplot) -> None:
        panel, channel = self.cohort.first, self.colour
        sample = channel.sample(colours, self.request.name, self.cohort)
        colours.train_df(colours.transform_df(sample.to_frame(channel.aesthetic)))
        if legend.shown is not False:
            title = channel.scale.name or panel.title
            names = f"outcome_{panel.number}", str(title)
            add_own_legend(
                plot.scales,
                *names,
                channel.scale,
                channel.any_missing,
                legend.geom,
                self.scene.words,
                sample,
            )

    def training_data(self) -> pd.DataFrame:
        """Return a row per block, and enough rows to show each scale its values."""
        return training_rows([number for number, _ in self.whole], self.samples)

    def with_positions(self, data: pd.DataFrame) -> pd.DataFrame:
        """Add the extent of each block, already on the position scales."""
        boxes = np.array([extent(p, self.scene.x, self.scene.y) for _, p in self.whole])
        boxes = boxes[np.arange(len(data)) % len(boxes)]
        return data.assign(xmin=boxes[:, 0], xmax=boxes[:, 1], ymin=boxes[:, 2], ymax=boxes[:, 3])

    def draw(self, canvases: Canvases, zorder: int) -> None:
        """Add an artist to each panel."""
        style, opacity = self.style, None
        if self.alpha is not None:
            opacity = self.alpha.paint(self.alpha.cells[0], _opacities, 255)
            opacity = np.append(opacity, 255).astype(np.uint8)
        shapes: dict[int, list[Shapes]] = {}
        for (number, placed), strong in zip(self.blocks, self.strong, strict=True):
            if isinstance(body := placed.block.body, Stacks) and strong is None:
                placed = with_body(placed, self._thinned(body, canvases[number]))
            if placed.block.body.cells.size:
                colours = self.cell_colours(placed.block.body, opacity)
                shape = self._shapes(placed, colours, strong)
                own = [shape, *_instants(shape, placed.block.body, self.scene.x.limits())]
                shapes.setdefault(number, []).extend(
                    self._on_canvas(s, canvases[number]) for s in own
                )
        for number, own in shapes.items():
            canvas = canvases[number]
            artist = CellArtist(own, style, canvas.bbox(), canvas.flipped)
            artist.set_zorder(zorder)
            artist.ticks = canvas.ticks()
            canvas.ax.add_artist(artist)

    def _thinned(self, stacks: Stacks, canvas: Canvas) -> Stacks:
        """Let one of many adjoining columns stand for those that no output could tell apart."""
        columns = stacks.columns
        if len(columns) <= 2 * _FINEST or (columns.left[1:] != columns.right[:-1]).any():
            return stacks
        low, high = canvas.window["x"]
        ends = canvas.project("x", self.scene.x.transform(columns.right))
        steps = np.floor(np.clip((ends - low) / (high - low), -0.1, 1.1) * _FINEST)
        kept = np.union1d(np.flatnonzero(run_starts(steps)), [len(steps) - 1])
        thinned = stacks.take_columns(kept)
        left = np.append(columns.left[0], thinned.columns.right[:-1])
        return replace(thinned, columns=replace(thinned.columns, left=left))

    def emphasized(self, body: Body) -> Array | None:
        """Mark the cells that `emphasize=` names, if it is given."""
        wanted = for_outcome(self.geom.params.get("emphasize"), self.cohort.first.outcome_name)
        return None if wanted is None else body.outcome.matches(body.cells, wanted, "emphasize=")

    def _after_stat(self, alpha: pd.Series | None) -> pd.Series | None:
        """Evaluate `after_stat` on the cells. Return alpha for each cell's source."""
        calculated, ae = from_stat(self.request.mapping), self.request.outcome
        cells = result_tables.gather(self.cohort, result_tables.cell_frame)
        cells = cells.assign(x=cells["time"], y=cells["row"], **{ae: cells["value"]})
        if alpha is not None:
            source = np.concatenate([flatten(placed).source for _, placed in self.blocks])
            cells["alpha"] = alpha.reset_index(drop=True).reindex(source).array
        table = Table(cells, self.request.records.environment)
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
            self.blocks[i] = number, with_body(placed, body)
        if "alpha" in calculated or alpha is not None:
            return table.read(calculated.get("alpha", "alpha"))
        return None

    def cell_colours(self, body: Body, opacity: Array | None) -> Array:
        """Return the colour of each cell, given that of each record if alpha is mapped."""
        geom, ae, scale = self.geom, self.request.outcome, self.colour.scale

        def convert(colours: list[Colour | None]) -> Array:
            data = pd.DataFrame(
                {ae: colours} if scale else {}, index=range(len(colours)), dtype=object
            )
            data = geom.use_defaults(data, from_scale(self.request.mapping))
            packed = pack(list(data[ae]), data["alpha"], scale)
            return packed if self.style.border is None else np.where(packed == 0, _CLEAR, packed)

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
        body, x, y = placed.block.body, self.scene.x, self.scene.y
        if not isinstance(body, Stacks):
            lane = body.rows if isinstance(body, Spells) else None
            return Shapes(
                y.edges(placed.low, placed.high), time_edges(body, x), colours, lane, strong
            )
        # A stack is mostly long runs of one colour.
        low, high = (edge.T.ravel() for edge in stack_edges(body, placed.extent[0]))
        if (zoom := self.scene.zoom) is not None:
            floor = placed.extent[0]
            low, high = (floor + zoom.place(edge - floor).clip(0, 1) for edge in (low, high))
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
        def onto(name: Name, edges: Edges) -> Edges:
            scale = canvas.views[name].scale
            if scale.limits is not None and (name == "y" or shape.lane is not None):
                low, high = sorted(scale.final_limits)
                edges = np.clip(edges[0], low, high), np.clip(edges[1], low, high)
            return edges if canvas.coord.is_linear else canvas.project_edges(name, edges)

        shape = shape.mapped(partial(onto, "x"), partial(onto, "y"))
        return replace(shape, upright=shape.upright != canvas.flipped)


class Painters:
    """A painter for each of a layer's outcomes."""

    def __init__(
        self, scene: Scene, own: int, geom: cohort_geom, legend: LegendOwner, plot: ggplot
    ) -> None:
        kind = geom.painter_class() or Painter
        self.painters: list[Painter] = [
            kind(part, own, geom, legend, plot, part.own_colours(own))
            for part in scene.by_outcome(own)
        ]
        self.sides = [side for painter in self.painters for side in painter.sides]

    def training_data(self) -> pd.DataFrame:
        """Return the rows of all the painters."""
        parts = [painter.training_data() for painter in self.painters]
        self.sizes = [len(part) for part in parts]
        return pd.concat(parts, ignore_index=True)

    def with_positions(self, data: pd.DataFrame) -> pd.DataFrame:
        """Add the extent of each block."""
        edges = offsets_of(np.array(self.sizes))
        parts = [
            painter.with_positions(data.iloc[start:stop])
            for painter, start, stop in zip(self.painters, edges, edges[1:], strict=False)
        ]
        return pd.concat(parts, ignore_index=True)

    def draw(self, canvases: Canvases, zorder: int) -> None:
        """Add an artist to each panel."""
        for painter in self.painters:
            painter.draw(canvases, zorder)


def _last_move_shown(placed: Placed) -> Placed:
    """Give a little width to the probabilities after a move at the very last time."""
    stacks = placed.block.body
    if placed.block.estimate is None or not isinstance(stacks, Stacks) or not len(stacks.columns):
        return placed
    columns = stacks.columns
    if columns.left[-1] < columns.right[-1]:
        return placed
    right = columns.right.copy()
    right[-1] += _LAST_MOVE * (right[-1] - columns.left[0]) or 1
    return with_body(placed, replace(stacks, columns=replace(columns, right=right)))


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
    shape = replace(shape, along=along, colours=shape.colours[at], lane=body.rows[at])
    return [replace(shape, strong=strong, instants=True)]


def _presence(body: Body) -> Array:
    """Return 0 for a value, 1 for missing and 2 for blank."""
    return (body.cells >= body.outcome.missing).view(np.int8) + (body.cells == body.outcome.blank)


def _opacities(alphas: list[float | None]) -> Array:
    numbers = np.array([1 if alpha is None else alpha for alpha in alphas], float)
    return (np.clip(numbers, 0, 1) * 255 + 0.5).astype(np.uint32)
