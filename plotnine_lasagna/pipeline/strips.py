"""Strips that name the blocks, in the style of the theme's facet strips."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..artists.labels import Backdrop, Font, box, spread
from ..core.arrays import Array
from ..core.placement import Placed
from .canvas import Canvas

if TYPE_CHECKING:
    from .scene import Scene

_PAD = 3.0  # points around the text
_SMALLEST = 5.0  # points of type; below this only some blocks are named
_ON_TOP = 90


def draw_block_strips(scene: Scene, canvases: Mapping[int, Canvas], counted: bool) -> None:
    """Name the blocks at the end of the time axis. Add sizes if the y axis cannot."""
    if not scene.leader.first.blocks[0].labels:
        return
    strips = {
        number: _Strips(scene, canvases[number], blocks, counted)
        for number, blocks in scene.leader.placed.items()
    }
    lengthwise = all(each.fits_lengthwise() for each in strips.values())
    points = max(each.thickness(lengthwise) for each in strips.values())
    share = min(0.35, points / min(canvas.points["x"] for canvas in canvases.values()))
    for canvas in canvases.values():
        canvas.widen("x", 0, share)
    for each in strips.values():
        each.draw(lengthwise)


class _Strips:
    def __init__(self, scene: Scene, canvas: Canvas, blocks: list[Placed], counted: bool) -> None:
        self.canvas = canvas
        self.side = "x" if canvas.flipped else "y"
        self.font = canvas.font(f"strip_text_{self.side}")
        low, high = scene.y.edges(*np.array([placed.extent for placed in blocks]).T)
        edges = np.sort([canvas.project("y", low), canvas.project("y", high)], axis=0)
        edges = np.clip(edges, *canvas.window["y"])
        order = [i for i in np.argsort(edges[0]) if edges[1, i] > edges[0, i]]
        self.edges: Array = edges[:, order]
        self.texts = [
            blocks[i].block.title + ("" if counted else f" (n = {len(blocks[i].block.subjects):,})")
            for i in order
        ]
        self.widths = np.array([self.font.width(text) for text in self.texts[:200]])

    def fits_lengthwise(self) -> bool:
        lengths = np.diff(self.canvas.in_points("y", self.edges), axis=0)[0]
        short = all(len(text) <= 2 for text in self.texts) and not self.canvas.flipped
        return not short and len(lengths) <= 200 and bool((self.widths + 2 <= lengths).all())

    def thickness(self, lengthwise: bool) -> float:
        across = self.font.size if lengthwise else self.widths.max(initial=0)
        return float(across + 3 * _PAD)

    def draw(self, lengthwise: bool) -> None:
        canvas = self.canvas
        inner, outer = canvas.window["x"][1], canvas.views["x"].range[1]
        point = (outer - canvas.views["x"].range[0]) / canvas.points["x"]
        ax, theme = canvas.ax, canvas.theme
        ax.add_artist(
            box(*canvas.pair((inner, outer), canvas.window["y"]), Backdrop, zorder=_ON_TOP)
        )
        inner += _PAD * point
        element = f"strip_background_{self.side}"
        blank = theme.T.is_blank(element) or theme.T.is_blank("strip_background")
        fill = "none" if blank else theme.getp((element, "facecolor"), "none")
        bare = str(fill).lower() in ("none", "white", "#ffffff")
        for edges in self.edges.T:
            # Without a coloured strip, a rule shows how far the block reaches.
            across = (inner, inner + 0.8 * point) if bare else (inner, outer)
            colour = self.font.colour if bare else fill
            ax.add_artist(box(*canvas.pair(across, edges), facecolor=colour, zorder=_ON_TOP))
        font, centres, texts = self._labels(lengthwise)
        turn = (-90 if lengthwise else 0) + 90 * canvas.flipped
        for centre, text in zip(centres, texts, strict=True):
            x, y = canvas.pair((inner + outer) / 2 + bare * point, centre)
            ax.add_artist(
                font.text(
                    x,
                    y,
                    text,
                    ha="center",
                    va="center",
                    rotation=turn,
                    zorder=_ON_TOP + 1,
                    clip_on=False,
                )
            )

    def _labels(self, lengthwise: bool) -> tuple[Font, Array, list[str]]:
        centres = self.edges.mean(axis=0)
        if lengthwise or not self.texts:
            return self.font, centres, self.texts
        low, high = self.canvas.window["y"]
        room = self.canvas.points["y"] / len(self.texts)
        step = int(np.ceil(_SMALLEST / room))
        font = replace(self.font, size=min(self.font.size, room * step))
        size = font.size * (high - low) / self.canvas.points["y"]
        centres = centres[::step]
        return font, spread(centres, np.full(len(centres), size), low, high), self.texts[::step]
