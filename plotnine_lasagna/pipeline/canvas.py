"""A panel at drawing time, in terms of time and rows whichever way it is flipped."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, Transform, offset_copy
from plotnine import coord_flip, coord_trans, facet_wrap, theme

from ..artists.labels import SMALLEST, Font
from ..core.arrays import Array, Edges
from ..core.errors import InputError
from ..core.types import Colour
from ..core.words import ENGLISH, Words
from .axis_labels import Ticks, chooses_ticks, named_ticks
from .compat import Layout, coord, plot_of, scale, scale_view, second_axis
from .figure_space import axes_size, has_own_size, plot_size, theme_font, y_axes_abreast
from .legend_fit import PANELS_SHARE, fit_legends
from .position_scales import transform_edges
from .text import words_of

Name = Literal["x", "y"]
T = TypeVar("T")

# What is drawn in the margins lies this high. Anything lower is clipped to the cells.
ON_TOP = 90


def lightness(rgb: Array) -> float:
    """Return how light a colour looks, from 0 to 1."""
    return float(rgb @ [0.3, 0.6, 0.1])


def is_dark(rgb: Array) -> bool:
    """Tell whether light marks show better than dark ones on a colour."""
    return lightness(rgb) < 0.55


def default_ink(dark: bool) -> str:
    """Return the colour of plain marks on a dark or a light panel."""
    return "#F2F2F2" if dark else "#333333"


def _is_blank(theme: theme, element: str) -> bool:
    both_axes = element.removesuffix("_x").removesuffix("_y")
    return theme.themeables.is_blank(element) or theme.themeables.is_blank(both_axes)


def _fill(theme: theme, element: str) -> Colour:
    return "none" if _is_blank(theme, element) else theme.getp((element, "facecolor"), "none")


def paper_of(theme: theme, page: bool = False) -> Array:
    """Return the colour behind a panel's marks, or behind the panel, as RGB."""
    found = (to_rgba(_fill(theme, each)) for each in ("panel_background", "plot_background")[page:])
    return np.array(next((rgba[:3] for rgba in found if rgba[3]), (1.0, 1.0, 1.0)))


class AxisState(NamedTuple):
    """What an axis shows."""

    range: tuple[float, ...]
    ticks: tuple[list[float], list[str]]
    title: str | None


@dataclass
class Canvas:
    """`x` always means time and `y` rows, as in the user's mapping."""

    number: int  # of the panel
    ax: Axes
    layout: Layout
    coord: coord
    theme: theme
    views: dict[Name, scale_view]
    points: dict[Name, float]  # the size: an estimate at first, and measured in a refit
    window: dict[Name, tuple[float, float]]  # where cells may be drawn
    words: Words = ENGLISH
    first_in_time: bool = True  # no panel lies before it along the time axis
    last_in_rows: bool = True  # no panel lies beyond it on the side of the time axis
    label_room: float = np.inf  # points of width that tick labels may take from the panels
    in_margin: bool = False  # marks lie on the page, not on the panel's background
    tick_fonts: dict[Name, Font] = field(default_factory=dict)  # where not the theme's
    titles: dict[Name, str | None] = field(default_factory=dict)  # that depend on the ticks
    axis_at: dict[Name, float] = field(default_factory=dict)  # where not at the panel's edge
    tucked: dict[Name, dict[float, int]] = field(default_factory=dict)  # see `tuck`
    under_axis: list[Artist] = field(default_factory=list)  # beyond the time's labels and title
    cautions: list[str] = field(default_factory=list)  # given once the size is final

    @property
    def has_margins(self) -> bool:
        """Whether the axes reach beyond the window."""
        return any(tuple(view.range) != self.window[name] for name, view in self.views.items())

    def axes_state(self) -> dict[Name, AxisState]:
        """Return what both axes show."""
        return {
            name: AxisState(
                tuple(view.range), self.ticks()[self.on_page(name)], self.titles.get(name)
            )
            for name, view in self.views.items()
        }

    @property
    def flipped(self) -> bool:
        """Whether time runs up the page."""
        return isinstance(self.coord, coord_flip)

    def on_page(self, name: Name) -> Name:
        """Return the axis of the page on which time or rows lie."""
        return name if not self.flipped else "y" if name == "x" else "x"

    def pair(self, x: T, y: T) -> tuple[T, T]:
        """Order a value for time and one for rows as the page's x and y."""
        return (y, x) if self.flipped else (x, y)

    def project(self, name: Name, positions: Array) -> Array:
        """Take positions on a scale through the coordinate system."""
        if not isinstance(self.coord, coord_trans):
            return positions
        with np.errstate(all="ignore"):
            return np.asarray(
                (self.coord.trans_x if name == "x" else self.coord.trans_y).transform(positions)
            )

    def unproject(self, name: Name, positions: Array) -> Array:
        """Take positions back from the coordinate system to their scale."""
        if not isinstance(self.coord, coord_trans):
            return positions
        return np.asarray(
            (self.coord.trans_x if name == "x" else self.coord.trans_y).inverse(positions)
        )

    def project_edges(self, name: Name, edges: Edges) -> Edges:
        """Take intervals on a scale through the coordinate system."""
        return transform_edges(partial(self.project, name), *edges)

    def in_points(self, name: Name, positions: Array) -> Array:
        """Return how far along the panel some projected positions are."""
        low, high = self.views[name].range
        return (np.asarray(positions, dtype=float) - low) * (self.points[name] / (high - low))

    def visible(self, name: Name, positions: Array) -> Array:
        """Mark the projected positions that are in the window."""
        low, high = self.window[name]
        slack = 1e-9 * (high - low)
        return (positions >= low - slack) & (positions <= high + slack)

    def bbox(self) -> Bbox:
        """Return the window in the axes' data coordinates."""
        x, y = self.pair(self.window["x"], self.window["y"])
        return Bbox.from_extents(x[0], y[0], x[1], y[1])

    def font(self, element: str) -> Font:
        """Return the style of a text element of the theme."""
        return theme_font(self.theme, element)

    def tick_font(self, name: Name) -> Font:
        """Return the style of an axis's labels."""
        return self.tick_fonts.get(name) or self.font(f"axis_text_{self.on_page(name)}")

    def is_blank(self, element: str) -> bool:
        """Tell whether the theme leaves out an element."""
        return _is_blank(self.theme, element)

    def fill(self, element: str) -> Colour:
        """Return the colour of a rectangle of the theme."""
        return _fill(self.theme, element)

    @property
    def paper(self) -> Array:
        """The colour behind the panel's marks, as RGB."""
        return paper_of(self.theme, self.in_margin)

    @property
    def dark(self) -> bool:
        """Whether light marks show better than dark ones on the panel."""
        return is_dark(self.paper)

    def tint(self, share: float) -> tuple[float, float, float]:
        """Return a grey that stands out from the panel by this much."""
        return tuple(self.paper + share * (float(self.dark) - self.paper) * (1 + 0.5 * self.dark))

    def add_note(self, text: str, longest: str, zorder: float, more: float = 0) -> float:
        """Write in the panel's top left corner, in room made for the longest of such notes.

        Some `more` points are kept free below it. Return the points that the note itself takes.
        """
        across, up = self.on_page("x"), self.on_page("y")
        font, room = (
            replace(self.font("axis_text_x"), colour=self.ink(), angle=0),
            self.points[across] - 6,
        )
        if 0.8 * font.width(longest) > room / 1.05:
            text, longest = text.replace(", ", "\n"), longest.replace(", ", "\n")
        size = min(font.size, room / (1.05 * font.width(longest)) * font.size)
        size = max(size, min(font.size, SMALLEST))
        low, high = self.views[up].range
        depth = 1.2 * size * (1 + longest.count("\n")) + 3
        share = min(0.4, (depth + more) / self.points[up])
        self.window[up] = self.views[up].range = low, high + (high - low) * share / (1 - share)
        style = {"transform": self.shifted(3, -3, self.ax.transAxes), "zorder": zorder}
        self.ax.add_artist(replace(font, size=size).text(0, 1, text, ha="left", va="top", **style))
        return depth

    def shifted(self, dx: float, dy: float, base: Transform | None = None) -> Transform:
        """Return the transform for what lies some points away from its place in the data."""
        return offset_copy(
            base or self.ax.transData, cast(Figure, self.ax.figure), dx, dy, "points"
        )

    def ink(self, given: Colour | None = None) -> Colour:
        """Return the user's colour, else one that stands out from the panel."""
        return given if given is not None else default_ink(self.dark)

    def point(self, name: Name) -> float:
        """Return the length of a point, in the units of an axis."""
        return float(np.ptp(self.views[name].range) / self.points[name])

    def set_ticks(
        self, name: Name, positions: Sequence[float] | Array, labels: Sequence[str]
    ) -> None:
        """Replace the ticks of an axis."""
        view = self.views[name]
        view.breaks, view.labels, view.minor_breaks = list(positions), list(labels), []
        if (second := second_axis(view.scale)) is not None:  # which may copy them
            vars(view)["sec"] = second.view(view.scale, view)

    def tuck(self, name: Name, position: float, towards: int) -> None:
        """Have a tick's label lie above it (1) or below it (-1) on its axis, and not across it."""
        self.tucked.setdefault(name, {})[float(position)] = towards

    def ticks(self) -> dict[str, tuple[list[float], list[str]]]:
        """Return the places and the labels of the ticks, by the axis of the page."""
        return {
            self.on_page(name): (np.asarray(view.breaks, float).tolist(), list(view.labels))
            for name, view in self.views.items()
        }

    def name_ticks(
        self,
        name: Name,
        users: scale | None,
        values: pd.Index,
        positions: Array,
        order: pd.Index,
        every: bool = False,
    ) -> None:
        """Name values at their projected positions: those that the user chose, or that fit.

        With `every`, a reader could not infer a skipped name, so all are kept if any type allows.
        """
        seen = np.flatnonzero(self.visible(name, positions))
        at, labels = named_ticks(users, values[seen], order)
        positions = positions[seen[at]]
        if every or chooses_ticks(users):
            squeeze_ticks({self.number: self}, name, {self.number: (positions, labels)})
        step = 1 if chooses_ticks(users) else self.legible_step(name, positions, labels)
        if every and step > 1:
            self.cautions.append(
                f"there is no room to name all {len(labels):,} sorted columns. Enlarge the figure, "
                "choose some with breaks=, or read their order in cell_table."
            )
        kept = np.arange(0, len(labels), step)
        if len(kept) > 1:  # the last name shows how far the axis goes
            ended = np.append(kept[:-1], len(labels) - 1)
            kept = (
                ended if self.legible(name, positions[ended], [labels[i] for i in ended]) else kept
            )
        self.set_ticks(name, positions[kept], [labels[i] for i in kept])

    def label_length(self, name: Name, labels: Sequence[str]) -> float:
        """Return the points that one of these tick labels needs along its axis."""
        page = self.on_page(name)
        font = self.tick_font(name)
        height = 0.92 * font.size * (1 + max((label.count("\n") for label in labels), default=0))
        width = max(map(font.width, sorted(labels, key=len)[-3:]), default=0) + 0.7 * font.size
        angle = np.radians(font.angle + 90 * (page == "y"))
        cos, sin = np.maximum(np.abs([np.cos(angle), np.sin(angle)]), 1e-9)
        return float(min(width / cos, height / sin))

    def legible(self, name: Name, positions: Array, labels: Sequence[str]) -> bool:
        """Tell whether tick labels would stay clear of each other."""
        if len(labels) < 2:
            return True
        apart = np.diff(np.sort(self.in_points(name, positions))).min()
        return bool(apart >= self.label_length(name, labels))

    def legible_step(self, name: Name, positions: Array, labels: Sequence[str]) -> int:
        """Return the least n for which every nth tick label is legible."""
        step = max(1, int(len(labels) / self.points[name]))
        while not self.legible(name, positions[::step], labels[::step]):
            step += 1 + step // 8
        return step


Canvases = Mapping[int, Canvas]


def in_one_row(canvases: Canvases) -> bool:
    """Tell whether all panels follow each other along the time axis."""
    return all(canvas.last_in_rows for canvas in canvases.values())


def squeeze_ticks(
    canvases: Canvases, name: Name, ticks: Mapping[int, Ticks], most: float = 1
) -> bool:
    """Make labels legible in every panel, by turning them or by smaller type, if that can be.

    Type that may shrink is at `most` this share of the theme's size.
    """
    first = next(iter(canvases.values()))
    page = first.on_page(name)
    font = first.font(f"axis_text_{page}")
    fonts = [font]
    if not has_own_size(first.theme, f"axis_text_{page}"):
        fonts += [
            replace(font, size=s) for s in np.arange(SMALLEST, font.size, 0.25)[::-1].tolist()
        ]
    fonts = [each for each in fonts if each.size <= most * font.size] or fonts[-1:]
    if page == "x" and not font.angle:
        turned = [replace(each, angle=90) for each in fonts]
        fonts = [each for each in fonts if each.size >= 0.75 * font.size] + turned
    for each in fonts:
        for canvas in canvases.values():
            canvas.tick_fonts[name] = each
        if all(canvases[number].legible(name, *own) for number, own in ticks.items()):
            return True
    for canvas in canvases.values():
        del canvas.tick_fonts[name]
    return False


def make_canvases(layout: Layout, coord: coord, sizes: Array | None = None) -> Canvases:
    """Return a canvas for each panel, of the given sizes in points or of estimated ones."""
    if not coord.is_linear and not isinstance(coord, coord_trans):
        raise InputError(
            f"{type(coord).__name__} would bend the cells. Use coord_cartesian, coord_flip, "
            "coord_fixed or coord_trans."
        )
    facet, legends = layout.facet, fit_legends(layout)
    whole = plot_size(layout)
    if sizes is None:
        sizes = np.array([ax.get_position(original=True).size for ax in layout.axs])
        titled_rows = facet.nrow if isinstance(facet, facet_wrap) else 1
        strips = 0 if len(sizes) == 1 else 22 * np.array([0.5 * facet.ncol, titled_rows])
        kept = np.maximum(1 - (axes_size(layout) + legends + strips) / whole, 0.4)
        sizes = sizes * 72 * np.array(facet.theme.getp("figure_size"), float) * kept
    title = 1.5 * theme_font(facet.theme, "axis_title").size
    room = np.clip(
        (1 - PANELS_SHARE) * whole[0] - legends[0] - title - 12, 0.14 * whole[0], 0.3 * whole[0]
    )
    room /= y_axes_abreast(layout)
    words = words_of(plot_of(layout))
    canvases = {}
    for number, (ax, size, view) in enumerate(
        zip(layout.axs, sizes, layout.panel_params, strict=True), 1
    ):
        canvas = Canvas(number, ax, layout, coord, facet.theme, {}, {}, {}, words, label_room=room)
        names: tuple[Name, Name] = canvas.pair("x", "y")
        for name, own, points in zip(names, (view.x, view.y), size.tolist(), strict=True):
            canvas.views[name], canvas.points[name] = own, points
            canvas.window[name] = (float(min(own.range)), float(max(own.range)))
        place_in_grid = layout.layout.iloc[number - 1]
        canvas.first_in_time = (
            place_in_grid["ROW"] == facet.nrow if canvas.flipped else place_in_grid["COL"] == 1
        )
        canvas.last_in_rows = (
            place_in_grid["COL"] == 1 if canvas.flipped else place_in_grid["ROW"] == facet.nrow
        )
        canvases[number] = canvas
    return canvases
