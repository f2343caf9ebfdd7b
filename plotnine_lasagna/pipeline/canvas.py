"""A panel at drawing time, in terms of time and rows whichever way it is flipped."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.transforms import Bbox, offset_copy
from plotnine import coord_flip, coord_trans

from ..artists.labels import Backdrop, Font, box
from ..core.arrays import Array
from ..core.errors import InputError
from .figure_space import theme_font, trim

Name = Literal["x", "y"]


def is_dark(rgb: Array) -> bool:
    """Tell whether light marks show better than dark ones on a colour."""
    return bool(rgb @ [0.3, 0.6, 0.1] < 0.55)


def default_ink(dark: bool) -> str:
    """Return the colour of plain marks on a dark or a light panel."""
    return "#F2F2F2" if dark else "#333333"


@dataclass
class Canvas:
    """`x` always means time and `y` rows, as in the user's mapping."""

    ax: Any
    coord: Any
    theme: Any
    views: dict[Name, Any]
    points: dict[Name, float]  # the expected size; the layout is computed later
    window: dict[Name, tuple[float, float]]  # where cells may be drawn
    leading: bool = True  # no panel lies before it along the time axis

    @property
    def flipped(self) -> bool:
        """Whether time runs up the page."""
        return isinstance(self.coord, coord_flip)

    def on_page(self, name: Name) -> Name:
        """Return the axis of the page on which time or rows lie."""
        return name if not self.flipped else "y" if name == "x" else "x"

    def pair(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Order a value for time and one for rows as the page's x and y."""
        return (y, x) if self.flipped else (x, y)

    def project(self, name: Name, positions: Array) -> Array:
        """Take positions on a scale through the coordinate system."""
        if not isinstance(self.coord, coord_trans):
            return positions
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.coord, f"trans_{name}").transform(positions))

    def in_points(self, name: Name, positions: Array) -> Array:
        """Estimate how far along the panel some projected positions will be."""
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

    def fill(self, element: str) -> Any:
        """Return the colour of a rectangle of the theme."""
        blank = self.theme.T.is_blank(element) or self.theme.T.is_blank(
            element.removesuffix("_x").removesuffix("_y")
        )
        return "none" if blank else self.theme.getp((element, "facecolor"), "none")

    @property
    def paper(self) -> Array:
        """The colour behind the panel's marks, as RGB."""
        found = (to_rgba(self.fill(element)) for element in ("panel_background", "plot_background"))
        return np.array(next((rgba[:3] for rgba in found if rgba[3]), (1.0, 1.0, 1.0)))

    @property
    def dark(self) -> bool:
        """Whether light marks show better than dark ones on the panel."""
        return is_dark(self.paper)

    def tint(self, share: float) -> tuple[float, ...]:
        """Return a grey that stands out from the panel by this much."""
        return tuple(self.paper + share * (float(self.dark) - self.paper) * (1 + 0.5 * self.dark))

    def add_note(self, text: str, zorder: float) -> None:
        """Write a line in the panel's top left corner."""
        font = replace(self.font("axis_text_x"), colour=self.ink())
        place = offset_copy(self.ax.transAxes, self.ax.figure, 3, -3, "points")
        self.ax.add_artist(
            font.text(0, 1, text, ha="left", va="top", transform=place, zorder=zorder)
        )

    def shifted(self, dx: float, dy: float) -> Any:
        """Return the transform for what lies some points away from its place in the data."""
        return offset_copy(self.ax.transData, self.ax.figure, dx, dy, "points")

    def ink(self, given: Any = None) -> Any:
        """Return the user's colour, else one that stands out from the panel."""
        return given if given is not None else default_ink(self.dark)

    def mask(self, x: Any, y: Any, zorder: float) -> None:
        """Hide the grid, and stray parts of other layers, in a margin."""
        backdrop: Any = box(*self.pair(x, y), Backdrop, zorder=zorder)
        backdrop.behind = self.fill("plot_background")
        self.ax.add_artist(backdrop)

    def point(self, name: Name) -> float:
        """Estimate the length of a point, in the units of an axis."""
        return float(np.ptp(self.views[name].range) / self.points[name])

    def set_ticks(
        self, name: Name, positions: Sequence[float] | Array, labels: Sequence[str]
    ) -> None:
        """Replace the ticks of an axis."""
        view = self.views[name]
        view.breaks, view.labels, view.minor_breaks = list(positions), list(labels), []


def make_canvases(layout: Any, coord: Any) -> dict[int, Canvas]:
    """Return a canvas for each panel."""
    if not coord.is_linear and not isinstance(coord, coord_trans):
        raise InputError(
            f"{type(coord).__name__} would bend the cells. Use coord_cartesian, coord_flip, "
            "coord_fixed or coord_trans."
        )
    theme = layout.facet.theme
    figure = 72 * np.array(theme.getp("figure_size"), dtype=float)
    boxes = [ax.get_position(original=True) for ax in layout.axs]
    whole = Bbox.union(boxes).size * figure
    facet = layout.facet
    strips = (
        0
        if len(boxes) == 1
        else 22 * np.array([0.5 * facet.ncol, facet.nrow if hasattr(facet, "vars") else 1])
    )
    kept = np.maximum(1 - (trim(facet.plot) + strips) / whole, 0.4)
    canvases = {}
    for number, (ax, place, view) in enumerate(
        zip(layout.axs, boxes, layout.panel_params, strict=True), 1
    ):
        canvas = Canvas(ax, coord, theme, {}, {}, {})
        for name, own, points in zip(
            canvas.pair("x", "y"), (view.x, view.y), place.size * figure * kept, strict=True
        ):
            canvas.views[name], canvas.points[name] = own, points
            canvas.window[name] = (float(min(own.range)), float(max(own.range)))
        place_in_grid = layout.layout.iloc[number - 1]
        canvas.leading = (
            place_in_grid["ROW"] == facet.nrow if canvas.flipped else place_in_grid["COL"] == 1
        )
        canvases[number] = canvas
    return canvases
