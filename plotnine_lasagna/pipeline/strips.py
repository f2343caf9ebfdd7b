"""Strips that name the blocks, in the style of the theme's facet strips."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..artists.labels import box, near_their_own
from ..core.arrays import Array
from ..core.placement import Placed
from .canvas import Canvas
from .margins import ON_TOP, Margin

if TYPE_CHECKING:
    from .scene import Scene

_PAD = 3.0  # points around the text
_SMALLEST = 0.65  # share of the theme's size to which type may shrink
_WIDEST = 0.25  # share of a panel that strips may take


class BlockStrips:
    """The names of all blocks, with their sizes if the y axis cannot give those."""

    def __init__(self, scene: Scene, canvases: Mapping[int, Canvas], counted: bool) -> None:
        self.strips = {
            number: _Strips(scene, canvases[number], blocks, counted)
            for number, blocks in scene.leader.placed.items()
        }
        first = next(iter(self.strips.values()))
        self.points = 0.0
        hidden = any(
            first.canvas.theme.T.is_blank(e) for e in ("strip_text", f"strip_text_{first.side}")
        )
        if hidden or not scene.leader.first.blocks[0].title:
            return
        most = _WIDEST * min(canvas.points["x"] for canvas in canvases.values())
        widest = max(each.widths.max(initial=1) for each in self.strips.values())
        along = min(each.fit() for each in self.strips.values())
        across = min(1, (most - 3 * _PAD) / widest)
        self.lengthwise = along >= min(0.75, across) and along >= _SMALLEST
        scale = along if self.lengthwise else max(across, _SMALLEST)
        self.font = replace(first.font, size=first.font.size * scale)
        lines = max(each.lines for each in self.strips.values())
        thickness = 1.1 * self.font.size * lines if self.lengthwise else widest * scale
        self.points = min(thickness + 3 * _PAD, np.inf if self.lengthwise else most)

    def margins(self) -> list[Margin]:
        """Claim the outer end of the time axis, if there is anything to write."""
        return [Margin("after", self.draw, points=self.points, rank=9)] if self.points else []

    def draw(self, number: int, inner: float, outer: float) -> None:
        """Draw one panel's strips between two positions on the time axis."""
        if number not in self.strips:
            return
        own = self.strips[number]
        canvas, ax = own.canvas, own.canvas.ax
        point = (outer - inner) / self.points
        inner += _PAD * point
        fill = canvas.fill(f"strip_background_{own.side}")
        bare = str(fill).lower() in ("none", "white", "#ffffff")
        for edges in own.edges.T:
            # Without a coloured strip, a rule shows how far the block reaches.
            across = (inner, inner + 0.8 * point) if bare else (inner, outer)
            colour = self.font.colour if bare else fill
            ax.add_artist(box(*canvas.pair(across, edges), facecolor=colour, zorder=ON_TOP))
        centres, texts = own.edges.mean(axis=0), own.texts
        if not self.lengthwise:
            low, high = canvas.window["y"]
            if len(texts) <= 200:
                texts = [self.font.shortened(text, self.points - 2 * _PAD) for text in texts]
            lines = np.array([1 + text.count("\n") for text in texts])
            sizes = 1.1 * self.font.size * lines * canvas.point("y")
            named, centres = near_their_own(own.edges, sizes, low, high)
            texts = [texts[i] for i in named]
        turn = (-90 if self.lengthwise else 0) + 90 * canvas.flipped
        for centre, text in zip(centres, texts, strict=True):
            x, y = canvas.pair((inner + outer) / 2 + bare * point, centre)
            ax.add_artist(
                self.font.text(
                    x,
                    y,
                    text,
                    ha="center",
                    va="center",
                    rotation=turn,
                    zorder=ON_TOP + 1,
                    clip_on=False,
                )
            )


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
            block.title + ("" if counted else f"\nn = {block.counted or len(block.subjects):,}")
            for block in (blocks[i].block for i in order)
        ]
        self.lines = 1 + max((text.count("\n") for text in self.texts), default=0)
        self.widths = np.array([self.font.width(text) for text in self.texts[:200]])

    def fit(self) -> float:
        """Return how large type could be, against the theme's, if written lengthwise."""
        lengths = np.diff(self.canvas.in_points("y", self.edges), axis=0)[0]
        short = all(len(text) <= 2 for text in self.texts) and not self.canvas.flipped
        return 0 if short or len(lengths) > 200 else (lengths / (self.widths + 2)).min(initial=1)
