"""Draw rectangles, shading and labels in each panel."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from ...artists.cells import CellArtist, Style
from ...artists.labels import box
from ...artists.set_labels import Label, SetLabels
from ...artists.shapes import Shapes, channels, with_alpha
from ...core.arrays import Array
from ...core.errors import InputError, count
from ...core.rectangles.geometry import pieces
from ...core.rectangles.labelling import Pieces
from ...core.types import Colour
from ..canvas import Canvas, is_dark, lightness, make_canvases
from ..colours import Channel
from ..compat import Layout, coord
from ..messages import caution
from ..steps import POINTS_PER_SIZE
from ..text import percent, with_same_decimals
from .diagrams import Diagrams

# Outlines of shaded diagrams: dark enough to name in, and unlike any sequential ramp.
_OUTLINES = ["#B2182B", "#111111", "#1A5FB4", "#9C2F9C", "#00705A", "#C25E00", "#6B4A1E", "#666666"]


@dataclass(frozen=True, eq=False)
class DiagramScene:
    """The fitted diagrams of a scene, and how they look."""

    diagrams: Diagrams
    channel: Channel
    shaded: bool  # the channel colours cells, not sets
    params: Mapping[str, Any]
    look: Mapping[str, Any]  # the fixed aesthetics
    zorder: int


class _NoBorder(Artist):
    """Hides the theme's panel border, which would pass for a second square."""

    def draw(self, renderer: RendererBase) -> None:
        axes = cast(Axes, self.axes)
        for border in axes.figure.artists:
            if isinstance(border, Rectangle) and border.get_data_transform() is axes.transAxes:
                border.set_visible(False)


def draw_panels(scene: DiagramScene, layout: Layout, coord: coord) -> None:
    """Replace each panel's axes by its diagram."""
    if not coord.is_linear:
        raise InputError(f"{type(coord).__name__} would distort the areas. Leave it out.")
    built, channel = scene.diagrams, scene.channel
    if "fill" in scene.look:
        colours = np.tile(to_rgba(scene.look["fill"]), (len(built.records.labels), 1))
    else:
        colours = channel.colours(channel.cells[0])
        colours = colours.reshape(len(built.cells), -1) if scene.shaded else channels(colours) / 255
    sizes = {number: cells["count"].sum() for number, cells in built.cells.items()}
    for number, canvas in make_canvases(layout, coord).items():
        canvas.ax.set_axis_off()
        canvas.ax.set_aspect("equal")
        canvas.ax.add_artist(_NoBorder())
        if number in sizes:
            side = (
                np.sqrt(sizes[number] / max(sizes.values())) if scene.params["scale_panels"] else 1
            )
            own = colours[list(sizes).index(number)] if scene.shaded else colours
            _Panel(scene, canvas, number, side).draw(own)


class _Panel:
    def __init__(self, scene: DiagramScene, canvas: Canvas, number: int, side: float) -> None:
        self.scene, self.canvas, self.number = scene, canvas, number
        self.params, self.look = scene.params, scene.look
        self.cells = scene.diagrams.cells[number]
        edges = scene.diagrams.edges[number]
        self.unit_edges = edges[:, [2, 3, 0, 1]] if canvas.flipped else edges
        self.side = side
        self.edges, self.square = (
            self._placed(self.unit_edges),
            self._placed(np.array([0, 1, 0, 1])),
        )

    def _placed(self, positions: Array) -> Array:
        return 0.5 + (positions - 0.5) * self.side

    def _add(self, edges: Array, order: float, **style: Any) -> None:
        style.update(zorder=self.scene.zorder + order, joinstyle="miter")
        self.canvas.ax.add_artist(box(edges[:2].tolist(), edges[2:].tolist(), **style))

    def draw(self, colours: Array) -> None:
        canvas, shaded, q = self.canvas, self.scene.shaded, len(self.edges)
        # Without its square, the diagram lies on the page and not on the panel.
        page = to_rgba(canvas.fill("plot_background"))
        self.page = np.array(page[:3] if page[3] else (1.0, 1.0, 1.0))
        paper = canvas.paper if self.params["universe"] else self.page
        dark = is_dark(paper)
        if self.params["universe"]:
            self._add(self.square, 0, facecolor=paper, edgecolor="none")
            self._add(self.square, 0.3, facecolor="none", edgecolor=_ink(self.page), linewidth=0.8)
        present = np.flatnonzero(
            (self.edges[:, 1] > self.edges[:, 0]) & (self.edges[:, 3] > self.edges[:, 2])
        )
        areas = np.prod(self.edges[present, 1::2] - self.edges[present, ::2], axis=1)
        present = present[np.argsort(-areas, kind="stable")]
        if shaded:
            self._shade(colours)
            inks = np.array([to_rgba(_OUTLINES[i % len(_OUTLINES)])[:3] for i in range(q)])
        else:
            inks = 0.55 + 0.45 * colours[:, :3] if dark else 0.62 * colours[:, :3]
        width = self.look.get("size", 0.75) * POINTS_PER_SIZE
        for i in present:
            if shaded:
                self._add(
                    self.edges[i], 0.4, facecolor="none", edgecolor="white", linewidth=width + 1.2
                )
            else:
                fill = (*colours[i, :3], colours[i, 3] * self.look.get("alpha", 0.35))
                self._add(self.edges[i], 0.2, facecolor=fill, edgecolor="none")
            outline = self.look.get("color", inks[i])
            self._add(self.edges[i], 0.5, facecolor="none", edgecolor=outline, linewidth=width)
        self._label(present[::-1], inks, colours, paper)

    def _shade(self, colours: Array) -> None:
        x, y, masks = pieces(self.unit_edges)
        x, y = self._placed(x), self._placed(y)
        if "alpha" in self.look:
            colours = with_alpha(colours, self.look["alpha"])
        window = Bbox.from_extents(*self.square[[0, 2, 1, 3]])
        artist = CellArtist(
            [Shapes((y[:-1], y[1:]), (x[:-1], x[1:]), colours[masks])], Style(), window, False
        )
        artist.set_zorder(self.scene.zorder + 0.1)
        self.canvas.ax.add_artist(artist)

    def _label(self, present: Array, inks: Array, colours: Array, paper: Array) -> None:
        canvas, scene, ax = self.canvas, self.scene, self.canvas.ax
        font = replace(canvas.font("legend_text"), angle=0, colour=_ink(self.page))
        names, labels = scene.diagrams.records.labels, []
        if self.params["names"]:
            fonts = [replace(font, size=1.1 * font.size, colour=tuple(ink)) for ink in inks]
            labels += [Label(names[i], int(i), fonts[i], True) for i in present]
        shown = self.cells[(self.cells["area"] > 1e-6) & (self.cells["count"] > 0)].sort_values(
            "area", kind="stable"
        )
        columns = [_column(shown, kind) for kind in self.params["labels"]]
        for mask, *lines in zip(shown.index, *columns, strict=True) if columns else ():
            if mask or self.params["universe"]:
                text = "\n".join(lines)
                ground = channels(colours[mask : mask + 1])[0, :3] / 255 if scene.shaded else paper
                led_out = replace(font, colour="#222222" if scene.shaded else _ink(paper))
                labels.append(Label(text, mask, led_out, False, _ink(ground)))
                more = len(Pieces(self.edges, mask).large) - 1 if mask else 0
                labels += [replace(labels[-1], text=f"({text})", repeat=True)] * more
        absent = [name for i, name in enumerate(names) if i not in present]
        error = scene.diagrams.error(self.number)
        notes = [f"empty: {', '.join(absent)}"] * bool(absent)
        notes += ["( ): more of the same cell"] * any(label.repeat for label in labels)
        notes += [f"E = {error:.{1 if error >= 0.1 else 2 if error >= 0.01 else 3}f}%"] * (
            error >= 0.0005
        )
        note = None
        if notes:
            place = canvas.shifted(0, -2.5)
            note = font.text(self.square[1], self.square[2], ";  ".join(notes), clip_on=False)
            note.set(ha="right", va="top", transform=place)
            ax.add_artist(note)

        # A backing where text may lie on shading, or off a square that is unlike the page.
        halo: Colour | None = "white" if scene.shaded else None
        if not scene.shaded and abs(lightness(paper) - lightness(self.page)) > 0.3:
            halo = tuple(paper * (0.45 if is_dark(paper) else 1))
        ax.add_artist(
            SetLabels(
                ax, self.edges, self.square, labels, halo, tuple(paper), note, _report_crowding
            )
        )


def _ink(ground: Array) -> str:
    return "#FFFFFF" if is_dark(ground) else "#222222"


def _column(cells: pd.DataFrame, kind: str) -> list[str]:
    """Write one kind of label for some cells."""
    if kind == "percent":
        return [percent(share) for share in cells["share"]]
    return with_same_decimals(cells[kind].to_numpy(float))


def _report_crowding(lost: int) -> None:
    caution(
        "geom_srd",
        f"found no room for {count(lost, 'label')}. Enlarge the figure, or read srd_table.",
    )
