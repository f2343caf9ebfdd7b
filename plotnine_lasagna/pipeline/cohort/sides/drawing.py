"""Draw inside a margin, in terms of time and rows."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.transforms import Bbox, TransformedBbox
from mizani.breaks import breaks_extended
from numpy.typing import ArrayLike

from ....artists.cells import CellArtist, Style
from ....artists.labels import SMALLEST, Font
from ....artists.shapes import Shapes
from ....core.arrays import Array
from ....core.cohort.placement import Placed
from ....core.errors import InputError
from ...canvas import Canvas, Name
from ...colours import Channel
from ...compat import Scales, from_stat
from ..margins import ON_TOP
from ..scene import Scene

GAP = 4.0  # points between a margin and its neighbour


class Area:
    """A rectangle of a panel, across which some quantity runs from `limits[0]` to `limits[1]`."""

    def __init__(
        self,
        canvas: Canvas,
        name: Name,
        start: float,
        stop: float,
        limits: tuple[float, float] = (0, 1),
    ) -> None:
        self.canvas, self.name = canvas, name
        self.start, self.stop = start, stop
        self.limits = limits if limits[0] < limits[1] else (limits[0] - 1, limits[1] + 1)
        spans = {**canvas.window, name: (min(start, stop), max(start, stop))}
        x, y = canvas.pair(spans["x"], spans["y"])
        self.box = Bbox.from_extents(x[0], y[0], x[1], y[1])

    def at(self, values: ArrayLike) -> Array:
        """Return where some values of the quantity lie."""
        low, high = self.limits
        return self.start + (np.asarray(values) - low) * ((self.stop - self.start) / (high - low))

    def add(self, artist: Artist, clip: bool = True) -> None:
        """Add a matplotlib artist."""
        artist.set_zorder(ON_TOP + 1)
        self.canvas.ax.add_artist(artist)
        if clip:
            artist.set_clip_box(TransformedBbox(self.box, self.canvas.ax.transData))

    def add_cells(self, shapes: list[Shapes], style: Style) -> None:
        """Add rectangles, which are blended to pixels like the cells themselves."""
        flipped = self.canvas.flipped
        turned = [replace(s, upright=s.upright != flipped) for s in shapes if s.colours.size]
        self.add(CellArtist(turned, style, self.box, flipped), clip=False)

    def on_page(self, x: Array, y: Array) -> Array:
        """Return points with the page's x and y along the last axis."""
        return np.stack(self.canvas.pair(x, y), axis=-1)

    def label_values(self, title: str, percent: bool = False) -> None:
        """Write two round values and a title: over a side panel, or before one below."""
        canvas, font = self.canvas, small_font(self.canvas)
        low, high = self.limits
        values = breaks_extended(n=4, only_inside=True)((low, high))
        values = values[(values >= low) & (values <= high)]
        values = values[[0, -1]] if len(values) > 1 else np.array([low, high])
        other: Name = "y" if self.name == "x" else "x"
        outward = 1 if other == "y" else -1
        step = outward * canvas.point(other)
        edge = canvas.window[other][outward > 0] + 0.6 * GAP * step
        across = canvas.on_page(self.name) == "x"

        def write(share: float, away: float, text: str) -> None:
            place = self.start + share * (self.stop - self.start)
            x, y = canvas.pair(*((place, away) if self.name == "x" else (away, place)))
            # Text at either end turns inward, clear of the neighbours' labels.
            end = 0 if share < 0.15 else 2 if share > 0.85 else 1
            ha = ("left", "center", "right")[end if across else 1 - outward]
            va = ("bottom", "center", "top")[1 - outward if across else end]
            self.add(font.text(x, y, text, clip_on=False, ha=ha, va=va), clip=False)

        texts = [f"{value:.0%}" if percent else _brief(value) for value in values]
        shares = (values - low) / (high - low)
        room = abs(self.stop - self.start) / canvas.point(self.name)
        needed = sum(map(font.width, texts)) + font.size / 2 if across else 2.1 * font.size
        both = room * np.ptp(shares) >= needed
        for share, text in list(zip(shares, texts, strict=True))[0 if both else -1 :]:
            write(share, edge, text)
        if across or room * np.ptp(shares) >= 3.2 * font.size:
            write(0.5, edge + across * 1.2 * font.size * step, title)


def _brief(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= 10 * size and value % (size / 10) == 0:
            return f"{value / size:g}{suffix}"
    return f"{value + 0.0:,.6g}"


def small_font(canvas: Canvas) -> Font:
    """Return type for side panels: the axis text's, but smaller."""
    font = canvas.font("axis_text_x")
    return replace(
        font, size=max(0.8 * font.size, min(font.size, SMALLEST)), angle=0, colour=canvas.ink()
    )


def row_lanes(scene: Scene, canvas: Canvas, placed: Placed) -> tuple[Array, Array]:
    """Return the edges of a block's rows on the panel."""
    return canvas.project_edges("y", scene.y.edges(placed.low, placed.high))


def outcome_channel(scene: Scene, scales: Scales) -> Channel:
    """Return the main layer's colours, to paint other cells with."""
    request, ae = scene.request, scene.request.outcome
    if scene.leader.outcome.lanes:
        raise InputError('states that are held together have no colour. Give overlap="combine".')
    if (own := scene.own_colours(scene.lead)) is not None:
        return Channel(ae, scene.leader.outcome, [], own)
    if ae not in request.records.mapping or ae in from_stat(request.mapping):
        raise InputError(f"the states have no colours. Map {ae} to them, without after_stat.")
    return Channel(ae, scene.leader.outcome, [], scales)
