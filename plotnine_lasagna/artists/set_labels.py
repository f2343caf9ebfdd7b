"""The labels of a rectangle diagram, placed when its size on the page is known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ..core.arrays import Array
from ..core.rectangles.labelling import Place, Sheet
from ..core.types import Colour
from .labels import SMALLEST, Font

_SCALES = (1, 0.85, 0.7, 0.6)  # of the type, tried in turn


@dataclass(frozen=True)
class Label:
    """The name of rectangle `which`, or the label of the cell whose mask is `which`."""

    text: str
    which: int
    font: Font
    is_name: bool
    ground: Colour | None = None  # the colour for text that lies on its own cell or rectangle
    repeat: bool = False  # for another piece of the cell, if one has room


def _sizes(labels: Sequence[Label], scale: float) -> tuple[list[Font], list[Array]]:
    """Return the type of each label, shrunk to a scale, and the room that it then needs."""
    fonts = [
        replace(e.font, size=max(e.font.size * scale, min(e.font.size, SMALLEST))) for e in labels
    ]
    return fonts, [
        np.array([1.04 * f.width(e.text) + 5, 1.15 * f.size * (1 + e.text.count("\n")) + 2.5])
        for f, e in zip(fonts, labels, strict=True)
    ]


class SetLabels(Artist):
    """Owns ordinary texts and lines, and moves them before the axes draw them.

    `note` writes the footnote, given whether a label has brackets, the cells whose labels found no
    place, and the panel's width.
    """

    def __init__(
        self,
        ax: Axes,
        edges: Array,
        square: Array,
        labels: Sequence[Label],
        halo: Colour | None,
        paper: Colour,
        note: Callable[[bool, list[int], float], Text],
        on_crowding: Callable[[int], None],
    ) -> None:
        super().__init__()
        self.edges, self.square, self.labels = edges, square, list(labels)
        self.halo, self.note, self.on_crowding = halo, note, on_crowding
        self.paper = paper
        self.texts = [
            e.font.text(0, 0, e.text, ha="center", va="center", zorder=61) for e in labels
        ]
        self.lines = [Line2D([], [], color=e.font.colour, linewidth=0.6, zorder=60) for e in labels]
        for artist in (*self.texts, *self.lines):
            ax.add_artist(artist)
        for line in self.lines if halo == "white" else ():  # or shading would swallow them
            line.set_path_effects([withStroke(linewidth=1.5, foreground=halo)])
        self._size: tuple[float, ...] = ()
        self.set_zorder(-1)
        self.set_in_layout(False)

    def names_fit(self, renderer: RendererBase) -> bool:
        """Tell whether every name finds a place in the panel as it is now laid out."""
        places = self._arrange(renderer)[0]
        return all(p for p, label in zip(places, self.labels, strict=True) if label.is_name)

    def drop_names(self) -> None:
        """Leave the names to a legend."""
        for i in reversed([i for i, label in enumerate(self.labels) if label.is_name]):
            self.labels.pop(i)
            self.texts.pop(i).set(text="", visible=False)
            self.lines.pop(i).set_visible(False)

    def draw(self, renderer: RendererBase) -> None:
        """Place the labels, if the panel's size has changed."""
        axes = cast(Axes, self.axes)
        point = cast(float, renderer.points_to_pixels(1.0))
        size = tuple(np.round(np.divide(axes.bbox.size, point), 1))
        if size == self._size or not self.get_visible():
            return
        self._size = size
        places, fonts, sizes = self._arrange(renderer)
        for i, place in enumerate(places):
            self.texts[i].set_fontsize(fonts[i].size)
            self._show(
                i, place, sizes[i], lambda at: axes.transData.inverted().transform(at * point)
            )
        found = list(zip(places, self.labels, strict=True))
        has_brackets = any(place and label.repeat for place, label in found)
        lost = [label for place, label in found if place is None and not label.repeat]
        self.note(has_brackets, [label.which for label in lost if not label.is_name], size[0])
        if names := sum(label.is_name for label in lost):
            self.on_crowding(names)

    def _arrange(
        self, renderer: RendererBase
    ) -> tuple[list[Place | None], list[Font], list[Array]]:
        """Return each label's place, type and size, in the largest type that works."""
        axes = cast(Axes, self.axes)
        axes.apply_aspect()
        point = cast(float, renderer.points_to_pixels(1.0))

        def in_points(boxes: Array) -> Array:
            corners = axes.transData.transform(
                boxes.reshape(-1, 2, 2).swapaxes(1, 2).reshape(-1, 2)
            )
            return np.sort(corners.reshape(-1, 2, 2), axis=1).swapaxes(1, 2).reshape(-1, 4) / point

        frame = np.array(axes.bbox.extents)[[0, 2, 1, 3]] / point
        has_brackets = any(label.repeat for label in self.labels)
        cells = [label.which for label in self.labels if not label.is_name]

        def attempt(
            scale: float, pooled: list[int]
        ) -> tuple[list[Place | None], list[Font], list[Array]]:
            sheet = Sheet(in_points(self.edges), in_points(self.square), frame)
            note = self.note(has_brackets, pooled, frame[1] - frame[0])
            if note.get_text():
                box = note.get_window_extent(renderer)
                sheet.take(box.get_points().mean(axis=0) / point, np.divide(box.size, point))
            fonts, sizes = _sizes(self.labels, scale)
            return self._places(sheet, sizes), fonts, sizes

        for scale in _SCALES:
            found = attempt(scale, [])
            needed = [p for p, each in zip(found[0], self.labels, strict=True) if not each.repeat]
            led = sum(place is None or place.target is not None for place in needed)
            if all(needed) and led <= max(4, len(needed) // 4):
                break
        # The footnote grows if it must pool some labels, so it gets room for its longest form.
        return found if all(needed) else attempt(scale, cells)

    def _places(self, sheet: Sheet, sizes: list[Array]) -> list[Place | None]:
        """Give each label its own room first; then lead out those that have none."""
        places: list[Place | None] = [None] * len(self.labels)
        order = sorted(range(len(places)), key=lambda i: not self.labels[i].is_name)
        repeats = [i for i in order if self.labels[i].repeat]
        order = [i for i in order if not self.labels[i].repeat]
        for i in order:
            label = self.labels[i]
            inside = sheet.name_inside if label.is_name else sheet.cell_inside
            places[i] = inside(label.which, sizes[i])
        # Cells are listed from the smallest up, and those are the ones to go without a label.
        names = [i for i in order if self.labels[i].is_name]
        for i in names + order[len(names) :][::-1]:
            label = self.labels[i]
            outside = sheet.name_outside if label.is_name else sheet.cell_outside
            places[i] = places[i] or outside(label.which, sizes[i])
        for i in repeats:
            mask, pairs = self.labels[i].which, zip(places, self.labels, strict=True)
            if done := [p for p, each in pairs if p and not each.is_name and each.which == mask]:
                places[i] = sheet.other_piece(mask, sizes[i], done)
        return places

    def _show(
        self, i: int, place: Place | None, size: Array, to_data: Callable[[Array], Array]
    ) -> None:
        text, line, label = self.texts[i], self.lines[i], self.labels[i]
        text.set_visible(place is not None)
        line.set_visible(place is not None and place.target is not None)
        text.set_text(label.text if place else "")  # an animation shows all of a frame's artists
        line.set_data([], [])
        if place is None:
            return
        text.set_position(tuple(to_data(place.centre)))
        at_home = label.ground if place.target is None else None
        text.set_color(at_home or label.font.colour)
        halo = None if at_home else self.halo or (None if place.clear else self.paper)
        text.set_bbox({"facecolor": halo, "linewidth": 0, "pad": 1, "alpha": 0.9} if halo else None)
        if place.target is not None:
            way = place.target - place.centre
            start = place.centre + way * min(1, (size / 2 / np.maximum(np.abs(way), 1e-9)).min())
            line.set_data(*to_data(np.array([start, place.target])).T)
            line.set(marker="o", markersize=1.6, markevery=[1])
