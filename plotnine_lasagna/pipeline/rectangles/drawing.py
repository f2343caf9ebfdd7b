"""Draw rectangles, shading and labels in each panel."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from ...artists.cells import CellArtist, Style
from ...artists.labels import SMALLEST, Font, box
from ...artists.set_labels import Label, SetLabels
from ...artists.shapes import Shapes, channels, with_alpha
from ...core.arrays import Array
from ...core.errors import InputError, count
from ...core.rectangles.geometry import pieces
from ...core.rectangles.labelling import Pieces
from ...core.types import Colour
from ..canvas import Canvas, is_dark, lightness, make_canvases, paper_of
from ..colours import Channel
from ..compat import Layout, coord, legends_of, plot_of, redraw_legends
from ..legend_fit import fit_legends
from ..messages import caution
from ..steps import POINTS_PER_SIZE
from .diagrams import Diagrams
from .texts import Texts

# Outlines of shaded diagrams: dark enough to name in, and unlike any sequential ramp.
OUTLINES = ["#B2182B", "#111111", "#7B2A9C", "#00664F", "#B85400", "#123C8C", "#6B4A1E", "#555555"]
_RIM = 0.014  # of the square's side, that shows the shade of those who are in no set


@dataclass(frozen=True, eq=False)
class DiagramScene:
    """The fitted diagrams of a scene, and how they look."""

    diagrams: Diagrams
    texts: Texts
    channel: Channel
    shaded: bool  # the channel colours cells, not sets
    params: Mapping[str, Any]
    look: Mapping[str, Any]  # the fixed aesthetics
    zorder: int
    spare: str | None  # the aesthetic of the legend that stands in for names that find no room

    def linetype(self, i: int) -> Any:
        """Return the line type of one set's outline."""
        listed = self.params["linetypes"] or [self.look.get("linetype", "solid")]
        return listed[i % len(listed)]


class _NoBorder(Artist):
    """Hides the theme's panel border, which would pass for a second square."""

    def draw(self, renderer: RendererBase) -> None:
        axes = cast(Axes, self.axes)
        for border in axes.figure.artists:
            if isinstance(border, Rectangle) and border.get_data_transform() is axes.transAxes:
                border.set_visible(False)


class _SpareLegend(Artist):
    """Moves the names to a legend if, once the figure is laid out, some panel cannot hold them."""

    def __init__(self, layout: Layout, aesthetic: str | None) -> None:
        super().__init__()
        legends = legends_of(plot_of(layout))
        self.held = {key: legends.pop(key) for key in list(legends) if key[1] == aesthetic}
        self.layout = layout
        self.labels: list[SetLabels] = []
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        held, self.held = self.held, {}
        if not held or all(own.names_fit(renderer) for own in self.labels):
            return
        for own in self.labels:
            own.drop_names()
        figure, plot = cast(Figure, self.figure), plot_of(self.layout)
        before = set(figure.artists)
        legends_of(plot).update(held)
        fit_legends(self.layout, again=True)
        redraw_legends(plot)
        for old in before.difference(figure.artists):
            old.set_visible(False)  # this rendering has listed it already
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        for new in figure.artists:
            if new not in before:
                new.draw(renderer)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"held": {}, "layout": None}  # a pickled figure stays as it is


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
    spare = _SpareLegend(layout, scene.spare)
    cast(Figure, layout.axs[0].figure).add_artist(spare).set_zorder(-np.inf)
    panels = []
    canvases = make_canvases(layout, coord)
    for number, canvas in canvases.items():
        canvas.ax.set_axis_off()
        canvas.ax.set_aspect("equal")
        canvas.ax.add_artist(_NoBorder())
        if number in sizes:
            side = (
                np.sqrt(sizes[number] / max(sizes.values())) if scene.params["scale_panels"] else 1
            )
            own = colours[list(sizes).index(number)] if scene.shaded else colours
            panels.append(_Panel(scene, canvas, side, own))
    spare.labels += [panel.draw() for panel in panels]
    lacking = max(panel.lacks_for_note() for panel in panels)
    for canvas in canvases.values():  # all alike, so that their areas can be compared
        _shrink(canvas, lacking)


def _shrink(canvas: Canvas, share: float) -> None:
    """Free a share of a panel's height under its diagram, and keep the panel's shape."""
    growth = share / (1 - share)
    across, up = (canvas.views[canvas.on_page(page)] for page in ("x", "y"))
    low, high = up.range
    up.range = low - growth * (high - low), high
    left, right = across.range
    half = growth * (right - left) / 2
    across.range = left - half, right + half


class _Panel:
    def __init__(self, scene: DiagramScene, canvas: Canvas, side: float, colours: Array) -> None:
        self.scene, self.canvas, self.side, self.colours = scene, canvas, side, colours
        self.params, self.look = scene.params, scene.look
        self.cells = scene.diagrams.cells[canvas.number]
        edges = scene.diagrams.edges[canvas.number]
        self.unit_edges = edges[:, [2, 3, 0, 1]] if canvas.flipped else edges
        self.edges, self.square = (
            self._placed(self.unit_edges),
            self._placed(np.array([0, 1, 0, 1])),
        )
        areas = np.prod(edges[:, 1::2] - edges[:, ::2], axis=1)
        self.present = np.argsort(-areas, kind="stable")[: (areas > 0).sum()]  # the largest first
        # Without its square, the diagram lies on the page and not on the panel.
        self.page = paper_of(canvas.theme, page=True)
        self.paper = canvas.paper if self.params["universe"] else self.page
        self.font = replace(canvas.font("legend_text"), angle=0, colour=_ink(self.page))
        self.opaque = self.look.get("alpha") == 1
        self.inks = self._inks()
        self.has_brackets = False
        self.backed = False  # dark lines and text need a backing only on dark shades
        if scene.shaded:
            rgba = channels(colours)[1:]
            self.backed = any(lightness(rgb) < 0.4 for rgb in rgba[rgba[:, 3] > 0, :3] / 255)

    def _inks(self) -> list[Colour]:
        """Return the colour of each set's outline and name."""
        q = len(self.edges)
        if "color" in self.look or self.scene.shaded:
            return [self.look.get("color", OUTLINES[i % len(OUTLINES)]) for i in range(q)]
        rgb = self.colours[:, :3]
        if self.opaque:
            return list(map(tuple, 0.3 * rgb))
        return list(map(tuple, 0.55 + 0.45 * rgb if is_dark(self.paper) else 0.62 * rgb))

    def _placed(self, positions: Array) -> Array:
        return 0.5 + (positions - 0.5) * self.side

    def _add(self, edges: Array, order: float, **style: Any) -> None:
        style.update(zorder=self.scene.zorder + order, joinstyle="miter")
        self.canvas.ax.add_artist(box(edges[:2].tolist(), edges[2:].tolist(), **style))

    def _names(self) -> list[Label]:
        names = self.scene.diagrams.records.labels
        fonts = [replace(self.font, size=1.1 * self.font.size, colour=ink) for ink in self.inks]
        return [Label(names[i], int(i), fonts[i], True) for i in self.present[::-1]]

    def draw(self) -> SetLabels:
        if self.params["universe"]:
            self._add(self.square, 0, facecolor=self.paper, edgecolor="none")
            self._add(self.square, 0.3, facecolor="none", edgecolor=_ink(self.page), linewidth=0.8)
        if self.scene.shaded:
            self._shade(self.colours)
        usual = 0.75 * np.clip(min(self.canvas.points.values()) / 250, 0.5, 1)
        width = self.look.get("size", usual) * POINTS_PER_SIZE
        for i in self.present:
            edges = self.edges[i]
            if self.backed:
                self._add(edges, 0.4, facecolor="none", edgecolor="white", linewidth=width + 1)
            if not self.scene.shaded:
                fill = (*self.colours[i, :3], self.colours[i, 3] * self.look.get("alpha", 0.35))
                self._add(edges, 0.2, facecolor=fill, edgecolor="none")
            outline = {"linewidth": width, "linestyle": self.scene.linetype(i)}
            self._add(edges, 0.5, facecolor="none", edgecolor=self.inks[i], **outline)
        return self._label(self._names() if self.params["names"] else [])

    def _shade(self, colours: Array) -> None:
        """Shade the cells. That outside all sets would drown them, so it shows only as a rim."""
        x, y, masks = pieces(self.unit_edges)
        x, y = self._placed(x), self._placed(y)
        if "alpha" in self.look:
            colours = with_alpha(colours, self.look["alpha"])
        if self.params["universe"]:
            rim, inside = (
                tuple(channels(colours)[0] / 255),
                self._placed(np.tile([_RIM, 1 - _RIM], 2)),
            )
            self._add(self.square, 0.02, facecolor=rim, edgecolor="none")
            self._add(inside, 0.04, facecolor="white", edgecolor="none")
        colours = np.append(np.uint32(0), colours[1:])
        window = Bbox.from_extents(*self.square[[0, 2, 1, 3]])
        artist = CellArtist(
            [Shapes((y[:-1], y[1:]), (x[:-1], x[1:]), colours[masks])], Style(), window, False
        )
        artist.set_zorder(self.scene.zorder + 0.1)
        self.canvas.ax.add_artist(artist)

    def _label(self, labels: list[Label]) -> SetLabels:
        scene, ax, font, paper, colours = (
            self.scene,
            self.canvas.ax,
            self.font,
            self.paper,
            self.colours,
        )
        shown = scene.texts.labelled(self.canvas.number)
        for mask, text in zip(shown.index, scene.texts.labels(shown), strict=True):
            if mask or self.params["universe"]:
                ground = channels(colours[mask : mask + 1])[0, :3] / 255 if scene.shaded else paper
                ground = np.ones(3) if scene.shaded and not mask else ground
                if self.opaque and not scene.shaded and mask:
                    ground = colours[[i for i in self.present if mask >> i & 1][-1], :3]
                led_out = replace(font, colour="#222222" if scene.shaded else _ink(paper))
                labels.append(Label(text, mask, led_out, False, _ink(ground)))
                more = len(Pieces(self.edges, mask).large) - 1 if mask else 0
                labels += [replace(labels[-1], text=f"({text})", repeat=True)] * more
        note = font.text(self.square[1], self.square[2], "", clip_on=False)
        note.set(ha="right", va="top", transform=self.canvas.shifted(0, -2))
        ax.add_artist(note)
        # A backing where text may lie on dark shading, or off a square that is unlike the page.
        halo: Colour | None = "white" if self.backed else None
        light = scene.shaded or self.opaque
        if not light and abs(lightness(paper) - lightness(self.page)) > 0.3:
            halo = tuple(paper * (0.45 if is_dark(paper) else 1))
        write, backing = partial(self._write_note, note), (0.97,) * 3 if light else tuple(paper)
        made = SetLabels(
            ax, self.edges, self.square, labels, halo, backing, write, _report_crowding
        )
        ax.add_artist(made)
        self.has_brackets = any(label.repeat for label in labels)
        return made

    def _note(self, has_brackets: bool, pooled: list[int], width: float) -> tuple[str, Font]:
        """Return the footnote, in as few lines as a panel of some width allows, and its type."""
        has_border = self.scene.shaded and self.params["universe"] and self.colours[0] != 0
        parts = self.scene.texts.footnote(self.canvas.number, has_border, has_brackets, pooled)
        size = min(0.9 * self.font.size, 0.05 * width)
        font = replace(self.font, size=max(size, min(SMALLEST, self.font.size)))
        room = 0.85 * width
        lines: list[str] = []
        for part in parts:
            if lines and font.width(f"{lines[-1]}; {part}") <= room:
                lines[-1] += f"; {part}"
            else:
                lines.append(part)
        return font.wrapped("\n".join(lines), room), font

    def _write_note(self, note: Text, has_brackets: bool, pooled: list[int], width: float) -> Text:
        text, font = self._note(has_brackets, pooled, width)
        note.set(text=text, fontsize=font.size)
        return note

    def lacks_for_note(self) -> float:
        """Return the share of the panel that the footnote may need, beyond the usual margin."""
        points = min(self.canvas.points.values())
        shown = self.scene.texts.labelled(self.canvas.number)
        small = shown.index[shown["area"] * (self.side * points) ** 2 < 8 * self.font.size**2]
        text, font = self._note(self.has_brackets, list(small) if len(small) > 2 else [], points)
        needed = (1.25 * font.size * len(text.splitlines()) + 2) / points
        low, high = self.canvas.views[self.canvas.on_page("y")].range
        return float(np.clip(needed - (self.square[2] - low) / (high - low), 0, 0.3))


def _ink(ground: Array) -> str:
    return "#FFFFFF" if is_dark(ground) else "#222222"


def _report_crowding(lost: int) -> None:
    caution(
        "geom_srd",
        f"found no room for {count(lost, 'name')}. Enlarge the figure, or give names=False.",
    )
