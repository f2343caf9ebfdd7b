"""Draw inside a margin, in terms of time and rows."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox, TransformedBbox
from numpy.typing import ArrayLike

from ....artists.cells import CellArtist, Style
from ....artists.labels import SMALLEST, Font
from ....artists.shapes import Shapes
from ....core.arrays import Array
from ....core.cohort.placement import Placed
from ....core.errors import InputError
from ...canvas import ON_TOP, Canvas, Name
from ...colours import Channel
from ...compat import Scales, from_stat
from ..scene import Scene

GAP = 4.0  # points between a margin and its neighbour
_CLEAR = 1.5  # points between a side panel and its axis
_TICK = 2.0
_LABELS_AT = _CLEAR + _TICK + 1.0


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

    def add_axis(self, percent: bool = False, labelled: bool = True) -> None:
        """Give the quantity an axis with ticks: over a side panel, or before one below."""
        font = small_font(self.canvas)
        lies_flat = self.canvas.on_page(self.name) == "x"
        room = abs(self.stop - self.start) / self.canvas.point(self.name)
        values, texts = round_values(self.limits, room, font, percent, lies_flat)
        places = self.at(values)
        strokes = [[self._beside(self.start, _CLEAR), self._beside(self.stop, _CLEAR)]]
        strokes += [[self._beside(at, _CLEAR), self._beside(at, _CLEAR + _TICK)] for at in places]
        path = Path.make_compound_path(*map(Path, strokes))
        lines = PathPatch(path, fill=False, edgecolor=font.colour, linewidth=font.size / 14)
        lines.set_clip_on(False)
        self.add(lines, clip=False)
        if not labelled:
            return
        ha, va = "left" if self.name == "x" else "right", "center_baseline"
        if lies_flat:
            ha, va = "center", "bottom" if self.name == "x" else "top"
        for at, text in zip(places, texts, strict=True):
            label = font.text(*self._beside(at, _LABELS_AT), text, clip_on=False, ha=ha, va=va)
            self.add(label, clip=False)

    def add_title(self, title: str, depth: float) -> None:
        """Name the quantity, within the `depth` in points that its axis takes."""
        font = small_font(self.canvas)
        middle = self._beside((self.start + self.stop) / 2, depth - 0.7 * font.size)
        turn = 0 if self.canvas.on_page(self.name) == "x" else 90
        text = font.text(*middle, title, clip_on=False, ha="center", va="center", rotation=turn)
        self.add(text, clip=False)

    def _beside(self, place: float, points: float) -> tuple[float, float]:
        """Return the spot that lies some points outside a place on the axis."""
        canvas = self.canvas
        if self.name == "x":
            return canvas.pair(place, canvas.window["y"][1] + points * canvas.point("y"))
        return canvas.pair(canvas.window["x"][0] - points * canvas.point("x"), place)


def axis_depth(canvas: Canvas, name: Name, limits: tuple[float, float], percent: bool) -> float:
    """Return the points that the axis of a quantity takes, with its labels and title."""
    font = small_font(canvas)
    labels = 1.1 * font.size
    if canvas.on_page(name) == "y":
        labels = max(map(font.width, round_values(limits, np.inf, font, percent, False)[1]))
    return _LABELS_AT + labels + 1.5 * font.size


def round_limits(low: float, high: float) -> tuple[float, float]:
    """Widen a range to round numbers, so that its axis has a tick at each end."""
    if not low < high:
        return float(low - 1), float(high + 1)
    unit = 10 ** np.floor(np.log10((high - low) / 4))
    for step in unit * np.array([1, 2, 5, 10, 20]):
        first = np.floor(low / step + 1e-9)
        last = np.ceil(high / step - 1e-9)
        if last - first <= 4:
            break
    return float(first * step), float(last * step)


def round_values(
    limits: tuple[float, float], room: float, font: Font, percent: bool, lies_flat: bool
) -> tuple[Array, list[str]]:
    """Return the most ticks, from end to end, that are round and can be read in some points."""
    low, high = limits
    for steps in (4, 3, 2, 1):
        values = np.linspace(low, high, steps + 1)
        values[np.abs(values) < 1e-9 * (high - low)] = 0  # and not 1e-17
        texts = [f"{value:.0%}" if percent else _brief(value) for value in values]
        needed = max(map(font.width, texts)) + font.size / 2 if lies_flat else 1.5 * font.size
        step = (high - low) / steps
        leading = round(step / 10 ** np.floor(np.log10(step)), 6)
        is_round = leading in (1, 2, 4, 5, 10) or (percent and leading == 2.5)
        if is_round and room / steps >= needed:
            break
    return values, texts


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
    if scene.leader.first.curves is not None:
        raise InputError(
            'the colours of geom_state_curves are those of blocks. Give "at_risk", "events" or '
            '"censored".'
        )
    if scene.leader.outcome.lanes:
        raise InputError('states that are held together have no colour. Give overlap="combine".')
    if (own := scene.own_colours(scene.lead)) is not None:
        return Channel(ae, scene.leader.outcome, [], own)
    if ae not in request.records.mapping or ae in from_stat(request.mapping):
        raise InputError(f"the states have no colours. Map {ae} to them, without after_stat.")
    return Channel(ae, scene.leader.outcome, [], scales)
