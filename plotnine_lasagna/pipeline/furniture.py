"""Move a panel's frame, strips, axes and titles from the edges of its margins to its cells."""

from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from .canvas import ON_TOP, Canvas, Canvases, Name, in_one_row
from .compat import axis_titles, span_strips


class _Shift(Affine2D):
    """Some pixels by which an artist lies away from where plotnine has put it."""

    def __eq__(self, other: object) -> bool:
        return self is other  # or any transform with the same numbers would pass for it

    __hash__ = object.__hash__


class Furniture:
    """What plotnine draws round the panels of one plot."""

    def __init__(self) -> None:
        self.shifts: dict[object, _Shift] = {}

    def release(self) -> None:
        """Put everything back, so that plotnine's layout measures what it has placed."""
        for shift in self.shifts.values():
            shift.clear()

    def follow(self, canvases: Canvases, renderer: RendererBase) -> None:
        """Bring everything up to the cells."""
        for canvas in canvases.values():
            _tuck_labels(canvas)
            _clip_layers(canvas)
        if not any(canvas.has_margins for canvas in canvases.values()):
            return
        self.release()
        for canvas in canvases.values():
            _move_strips(canvas)
            self._move_axes(canvas)
        self._move_titles(canvases, renderer)
        for canvas in canvases.values():
            self._hang(canvas, renderer)

    def _move(self, key: object, artists: list[Artist], dx: float, dy: float) -> None:
        shift = self.shifts.setdefault(key, _Shift())
        shift.clear().translate(dx, dy)
        for artist in artists:
            if not artist.get_transform().contains_branch(shift):
                artist.set_transform(artist.get_transform() + shift)

    def _move_axes(self, canvas: Canvas) -> None:
        for name in canvas.axis_at:
            page = canvas.on_page(name)
            axis = canvas.ax.xaxis if page == "x" else canvas.ax.yaxis
            ticks = axis.get_major_ticks() + axis.get_minor_ticks()
            artists: list[Artist] = [part for t in ticks for part in (t.tick1line, t.label1)]
            artists.append(canvas.ax.spines["bottom" if page == "x" else "left"])
            inward = _inset(canvas, page)
            self._move(
                (canvas.number, page), artists, inward * (page == "y"), inward * (page == "x")
            )

    def _move_titles(self, canvases: Canvases, renderer: RendererBase) -> None:
        panels = list(canvases.values())
        whole = Bbox.union([canvas.ax.bbox for canvas in panels])
        cells = Bbox.union([cells_of(canvas).transformed(canvas.ax.transAxes) for canvas in panels])
        dx, dy = cells.get_points().mean(axis=0) - whole.get_points().mean(axis=0)
        lowest = min(panels, key=lambda canvas: canvas.ax.bbox.y0)
        first = min(panels, key=lambda canvas: canvas.ax.bbox.x0)
        inward = {"x": _inset(lowest, "x"), "y": _inset(first, "y")}
        if not in_one_row(canvases):  # it would run into what the upper panels write there
            inward[first.on_page("y")] = 0
        for title in axis_titles(first.theme, "x"):
            is_below = title.get_window_extent(renderer).y1 <= whole.y0
            self._move(title, [title], dx, inward["x"] if is_below else 0)
        for title in axis_titles(first.theme, "y"):
            is_before = title.get_window_extent(renderer).x1 <= whole.x0
            self._move(title, [title], inward["y"] if is_before else 0, dy)

    def _hang(self, canvas: Canvas, renderer: RendererBase) -> None:
        """Push a table beyond the labels and the title of the time axis."""
        if not canvas.under_axis:
            return
        page = canvas.on_page("x")
        axis = canvas.ax.xaxis if page == "x" else canvas.ax.yaxis
        outward = 1 if page == "x" else 0  # the coordinate that falls away from the axis
        start = canvas.ax.bbox.min[outward]
        edge = start + _inset(canvas, page)
        texts: list[Text] = [tick.label1 for tick in axis.get_major_ticks()]
        if canvas.last_in_rows:
            texts += axis_titles(canvas.theme, page)
        shown = [text for text in texts if text.get_visible() and text.get_text()]
        ends = [text.get_window_extent(renderer).min[outward] for text in shown]
        drop = min([edge, *ends]) - edge
        self._move(
            (canvas.number, "table"), canvas.under_axis, drop * (1 - outward), drop * outward
        )


def _move_strips(canvas: Canvas) -> None:
    """Have the strips span the cells. That after the last time stays beyond the side panels."""
    cells = cells_of(canvas)
    if canvas.flipped:
        span_strips(canvas.theme, canvas.ax, Bbox([cells.min, (cells.x1, 1)]), cells)
    else:
        span_strips(canvas.theme, canvas.ax, cells, Bbox([cells.min, (1, cells.y1)]))


def _tuck_labels(canvas: Canvas) -> None:
    """Turn the labels at the ends of a scale inward, where a neighbour leaves them no room."""
    for name in canvas.views:
        is_flat = canvas.on_page(name) == "x"
        axis = canvas.ax.xaxis if is_flat else canvas.ax.yaxis
        tucked = canvas.tucked.get(name, {})
        if not tucked and not vars(axis).get("has_tucked_labels"):
            continue
        vars(axis)["has_tucked_labels"] = True
        aligned = {-1: "right", 0: "center", 1: "left"}
        if not is_flat:
            aligned = {-1: "top", 0: "center_baseline", 1: "baseline"}
        for place, tick in zip(axis.get_majorticklocs(), axis.get_major_ticks(), strict=False):
            tick.label1.set(**{"ha" if is_flat else "va": aligned[tucked.get(place, 0)]})


def _clip_layers(canvas: Canvas) -> None:
    """Keep the grid and the layers out of the margins, but leave points at the edges whole."""
    ax = canvas.ax
    cells = TransformedBbox(cells_of(canvas), ax.transAxes)
    ticks = [t for a in (ax.xaxis, ax.yaxis) for t in (*a.majorTicks, *a.minorTicks)]
    layers: list[Artist] = [*ax.collections, *ax.lines, *ax.patches, *ax.images, *ax.artists]
    layers += ax.texts
    for artist in layers + [tick.gridline for tick in ticks]:
        if not artist.get_clip_on() or artist.get_zorder() >= ON_TOP:
            continue
        if isinstance(artist, PathCollection) and _are_inside(artist, cells):
            artist.set_clip_box(ax.figure.bbox)
        elif canvas.has_margins or isinstance(artist, PathCollection):
            artist.set_clip_box(cells)


def _are_inside(points: PathCollection, cells: TransformedBbox) -> bool:
    centres = points.get_offset_transform().transform(np.asarray(points.get_offsets()))
    low, high = cells.padded(0.5).get_points()
    return not ((centres < low) | (centres > high)).any()


def _inset(canvas: Canvas, page: Name) -> float:
    """Return the pixels between an axis of the page and the edge of the panel."""
    name = canvas.on_page(page)
    if name not in canvas.axis_at:
        return 0.0
    low, high = canvas.views["y" if name == "x" else "x"].range
    pixels = canvas.ax.bbox.height if page == "x" else canvas.ax.bbox.width
    return float((canvas.axis_at[name] - low) / (high - low) * pixels)


def cells_of(canvas: Canvas) -> Bbox:
    """Return the part of a panel that its margins leave, as shares of its width and height."""
    shares = np.clip(canvas.bbox().transformed(canvas.ax.transLimits).get_points(), 0, 1)
    return Bbox(np.sort(shares, axis=0))


def frame_the_cells(canvas: Canvas) -> None:
    """Shrink the panel's background, border and axis lines to leave out its margins."""
    if not canvas.has_margins:
        return
    ax, window = canvas.ax, canvas.bbox()
    borders = [
        b for b in canvas.theme.targets.panel_border if b.get_data_transform() is ax.transAxes
    ]
    for rectangle in cast(Rectangle, ax.patch), *borders:
        rectangle.set_bounds(*cells_of(canvas).bounds)
    ax.spines["bottom"].set_bounds(*window.intervalx)
    ax.spines["left"].set_bounds(*window.intervaly)
