"""The artist that draws a panel's cells at the resolution of the output."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.patches import PathPatch
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import Bbox, IdentityTransform

from ..core.arrays import Array, Edges, chunks
from ..core.types import Colour
from . import vector
from .raster import rasterize
from .shapes import Shapes, channels

MOST_AUTO_SHAPES = 20_000

# Cells of this many pixels or more get crisp edges; thinner ones keep their true area.
_CRISP = 3.0

# Gaps and borders need cells of this many points, or they would swamp the colours.
_ROOM = 2.5

# Points of width for a spell that has no length.
_TICK = 2.2
_MARK_INSET = 0.3  # of its row, on each side, where the spells are no wider than it


@dataclass(frozen=True)
class Style:
    """How cells look, apart from their colours."""

    raster: bool | None = None
    gap: float = 0.0  # share of each row that is left empty
    thickness: float | None = None  # of rows in points, in place of `gap`
    border: Colour | None = None
    border_width: float = 0.0  # in points
    border_style: Any = "solid"

    @property
    def spaced(self) -> bool:
        """Whether rows are thinner than their places."""
        return bool(self.gap) or self.thickness is not None


class CellArtist(Artist):
    """Draws shapes that are given in data coordinates, inside a window of the axes."""

    def __init__(self, shapes: Sequence[Shapes], style: Style, window: Bbox, flipped: bool) -> None:
        super().__init__()
        self.shapes = shapes
        self.style = style
        self.window = window
        self.flipped = flipped
        self.set_in_layout(False)
        self._image: tuple[object, Array] | None = None
        self.ticks: Mapping[str, tuple[Sequence[float], Sequence[str]]] = {}

    def set_visible(self, b: bool) -> None:
        """Bring the ticks along, since the frames of an animation share their axes."""
        super().set_visible(b)
        for name, (places, labels) in self.ticks.items() if b and self.axes else ():
            axis = cast(Axes, self.axes).xaxis if name == "x" else cast(Axes, self.axes).yaxis
            axis.set_major_locator(FixedLocator(places))
            axis.set_major_formatter(FixedFormatter(labels))

    def draw(self, renderer: RendererBase) -> None:
        """Draw as paths or as an image, whichever suits the size and the format."""
        if not self.get_visible() or not self.shapes:
            return
        box = self.window.transformed(self.get_transform())
        if box.width < 1 or box.height < 1:
            return
        renderer.open_group("lasagna", self.get_gid())
        point = cast(float, renderer.points_to_pixels(1.0))
        zoom = renderer.get_image_magnification()
        gc = renderer.new_gc()
        gc.set_clip_rectangle(box)
        if self._as_paths(renderer, box, zoom):
            shapes = self._draw_paths(renderer, gc, box, point)
        else:
            shapes = self._draw_image(renderer, gc, box, point, zoom)
        gc.restore()
        if self.style.border is not None:
            self._draw_borders(renderer, shapes, box, point)
        renderer.close_group("lasagna")
        self.stale = False

    def _as_paths(self, renderer: RendererBase, box: Bbox, zoom: float) -> bool:
        scalable = isinstance(renderer, MixedModeRenderer) and renderer.option_scale_image()
        if not scalable or self.style.raster is not None:
            return scalable and not self.style.raster
        if sum(shape.colours.size for shape in self.shapes) > MOST_AUTO_SHAPES:
            return False
        lanes = sum(len(shape.across[0]) for shape in self.shapes if shape.upright == self.flipped)
        return bool(lanes <= zoom * (box.width if self.flipped else box.height))

    def _on_device(self, box: Bbox, point: float) -> list[Shapes]:
        """Return the shapes with the window stretched over `box`."""
        x = _stretch(self.window.intervalx, box.intervalx)
        y = _stretch(self.window.intervaly, box.intervaly)
        shapes = [shape.mapped(x, y) for shape in self.shapes]
        # Instants follow the spells among which they lie.
        among = [None, *shapes[:-1]]
        return [_ticked(*pair, box, _TICK * point) for pair in zip(shapes, among, strict=True)]

    def _spaced(self, shape: Shapes, point: float, whole_pixels: bool) -> Shapes:
        """Open the gaps between rows, if there is room for them."""
        if shape.upright != self.flipped or not self.style.spaced:
            return shape
        low, high = shape.across
        if self.style.thickness is not None:
            size = self.style.thickness * point
            size = np.minimum(high - low, max(1, round(size)) if whole_pixels else size)
            low = (low + high - size) / 2
            if whole_pixels and _typical(shape.across) >= _CRISP:
                low = np.floor(low)
            return replace(shape, across=(low, low + size))
        if _typical(shape.across) < _ROOM * point:
            return shape
        gap = (high - low) * self.style.gap
        if whole_pixels and np.ptp(high - low) > 2:  # rows that differ must stay in proportion
            gap = np.round(gap)
            return replace(shape, across=(low + gap // 2, high - (gap - gap // 2)))
        if whole_pixels:
            # One whole width for all gaps, or rounding would make stripes of them.
            even = max(1, round(_typical(shape.across) * self.style.gap))
            gap = np.clip(high - low - 1, 0, even) * (high - low >= 2)
            return replace(shape, across=(low + gap // 2, high - (gap - gap // 2)))
        return replace(shape, across=(low + gap / 2, high - gap / 2))

    def _draw_image(
        self, renderer: RendererBase, gc: GraphicsContextBase, box: Bbox, point: float, zoom: float
    ) -> list[Shapes]:
        x0, y0, x1, y1 = (int(v) for v in np.floor(np.array(box.extents) * zoom + 0.5))
        size = Bbox.from_extents(0, 0, x1 - x0, y1 - y0)
        key = (x1 - x0, y1 - y0, point * zoom)
        # Saving draws twice: once to lay the figure out, and once for real.
        fresh = self._image is None or self._image[0] != key
        shapes = []
        if fresh or self.style.border is not None:
            shapes = _snapped(self._on_device(size, point * zoom))
            shapes = [self._spaced(shape, point * zoom, True) for shape in shapes]
        if fresh or self._image is None:
            self._image = key, rasterize(shapes, x1 - x0, y1 - y0)
        renderer.draw_image(gc, x0 / zoom, y0 / zoom, self._image[1])
        x = _stretch(size.intervalx, np.array([x0, x1]) / zoom)
        y = _stretch(size.intervaly, np.array([y0, y1]) / zoom)
        return [shape.mapped(x, y) for shape in shapes] if self.style.border is not None else []

    def _draw_paths(
        self, renderer: RendererBase, gc: GraphicsContextBase, box: Bbox, point: float
    ) -> list[Shapes]:
        shapes = [self._spaced(shape, point, False) for shape in self._on_device(box, point)]
        boxes, colours = _visible([s.rectangles() for s in shapes if not s.instants], box)
        if not self.style.spaced and (channels(colours)[:, 3] == 255).all():
            # Viewers let the background through where two colours meet; this lies there.
            vector.fill(renderer, gc, boxes, colours, stroke=0.4)
        vector.fill(renderer, gc, boxes, colours)
        for shape in shapes:
            if shape.instants:
                vector.fill(renderer, gc, *_visible([shape.rectangles()], box))
        strong = [s.rectangles(s.strong) for s in shapes if s.strong is not None]
        if strong:
            boxes, colours = _visible(strong, box)
            thin = np.minimum(boxes[:, 1] - boxes[:, 0], boxes[:, 3] - boxes[:, 2]) < point
            vector.fill(renderer, gc, boxes[thin], colours[thin], stroke=0.7)
        return shapes

    def _draw_borders(
        self, renderer: RendererBase, shapes: list[Shapes], box: Bbox, point: float
    ) -> None:
        room = max(_ROOM, 4 * self.style.border_width) * point
        roomy = [s for s in shapes if min(_typical(s.across), _typical(s.along)) >= room]
        if not roomy:
            return
        outline = vector.outline(_visible([shape.rectangles() for shape in roomy], box)[0])
        patch = PathPatch(outline, fill=False, transform=IdentityTransform(), snap=True)
        patch.set(edgecolor=self.style.border, linewidth=self.style.border_width)
        patch.set(linestyle=self.style.border_style)
        patch.set_clip_box(box)
        patch.draw(renderer)


def _stretch(source: Array, target: Array) -> Callable[[Edges], Edges]:
    scale = (target[1] - target[0]) / (source[1] - source[0])
    shift = target[0] - source[0] * scale
    return lambda edges: (edges[0] * scale + shift, edges[1] * scale + shift)


def _ticked(shape: Shapes, spells: Shapes | None, box: Bbox, width: float) -> Shapes:
    """Give instants a width, and keep those at the edge of the box inside it."""
    if not shape.instants:
        return shape
    low, high = box.intervaly if shape.upright else box.intervalx
    at = shape.along[0]
    inside = (at > low - 0.5) & (at < high + 0.5)
    earliest = low
    if spells is not None and (spells.along[0] == spells.along[1]).any():
        earliest = max(low, spells.along[0].min())
        if 0 < _typical(spells.along) < 2 * width:  # it would pass for a spell, and a long one
            inset = (shape.across[1] - shape.across[0]) * _MARK_INSET
            shape = replace(shape, across=(shape.across[0] + inset, shape.across[1] - inset))
    start = np.where(inside, np.clip(at - width / 2, earliest, high - width), low - 2 * width)
    return replace(shape, along=(start, start + width))


def _typical(edges: Edges) -> float:
    sizes = edges[1] - edges[0]
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 0.0


def _thin(low: Array, high: Array) -> bool:
    return bool(((high - low < _CRISP) & (high > low)).any())


def _snapped(shapes: list[Shapes]) -> list[Shapes]:
    """Move edges to whole pixels in each direction in which no cell is thin."""

    def rule(all_edges: list[Edges]) -> Callable[[Edges], Edges]:
        for low, high in all_edges:
            if any(_thin(low[part], high[part]) for part in chunks(len(low))):
                return lambda edges: edges
        return lambda edges: (np.floor(edges[0] + 0.5001), np.floor(edges[1] + 0.5001))

    x, y = rule([shape.x for shape in shapes]), rule([shape.y for shape in shapes])
    return [shape.mapped(x, y) for shape in shapes]


def _visible(parts: list[tuple[Array, Array]], box: Bbox) -> tuple[Array, Array]:
    boxes, colours = (np.concatenate(part) for part in zip(*parts, strict=True))
    x0, x1, y0, y1 = boxes.T
    inside = (x1 > box.x0) & (x0 < box.x1) & (y1 > box.y0) & (y0 < box.y1)
    return boxes[inside], colours[inside]
