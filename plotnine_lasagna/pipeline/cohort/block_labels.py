"""Strips that name the blocks, in the style of the theme's facet strips."""

from dataclasses import replace

import numpy as np

from ...artists.labels import Font, box, near_their_own
from ...core.arrays import Array
from ...core.cohort.placement import Placed
from ..canvas import Canvas, Canvases
from .margins import ON_TOP, Margin
from .scene import Scene
from .ticks import RowLabels

_PAD = 3.0  # points around the text
_SMALLEST = 0.65  # share of the theme's size to which type may shrink
_SIZES = 0.85  # and the size of type for a block's n
_WIDEST = 0.25  # share of a panel that strips may take


class BlockLabels:
    """The names of all blocks, with their sizes if there is room or the y axis gives no count."""

    def __init__(self, scene: Scene, canvases: Canvases, rows: RowLabels) -> None:
        self.strips = {
            number: _Strips(scene, canvases[number], blocks, rows.block_sizes)
            for number, blocks in scene.leader.placed.items()
        }
        first = next(iter(self.strips.values()))
        self.points = 0.0
        self.sized: dict[int, Array] = {}  # the blocks whose size has a line of its own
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
        if rows.block_sizes and not rows.ids and not scene.leader.first.blocks[0].medoids:
            self._add_sizes(most, lines)

    def _add_sizes(self, most: float, lines: int) -> None:
        """Give the sizes a line of their own, in the blocks with room for it if most have."""
        if any(len(each.sizes) > 200 for each in self.strips.values()):
            return
        line, small = 1.1 * self.font.size, replace(self.font, size=_SIZES * self.font.size)
        lengths = np.concatenate([each.lengths for each in self.strips.values()])
        widths = np.array([small.width(n) for each in self.strips.values() for n in each.sizes])
        if self.lengthwise:
            fits, points = lengths >= widths + 2, self.points + line
        else:
            points = max(self.points, widths.max(initial=0) + 3 * _PAD)
            fits = (lengths >= line * (lines + 1)) & (self.points < most)
        if fits.size and fits.mean() > 0.5 and points <= most:
            self.points, self.small = points, small
            ends = np.cumsum([len(each.sizes) for each in self.strips.values()])
            self.sized = dict(zip(self.strips, np.split(fits, ends[:-1]), strict=True))

    def margins(self) -> list[Margin]:
        """Ask for room after the last time, if there is anything to write."""
        return [Margin("after", self.draw, points=self.points, rank=9)] if self.points else []

    def draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        """Draw one panel's strips between two positions on the time axis."""
        if canvas.number not in self.strips:
            return
        own, ax = self.strips[canvas.number], canvas.ax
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
        sized = self.sized.get(canvas.number, np.zeros(len(texts), bool))
        named = np.arange(len(texts))
        if not self.lengthwise:
            low, high = canvas.window["y"]
            if len(texts) <= 200:
                texts = [self.font.shortened(text, self.points - 2 * _PAD) for text in texts]
            lines = np.array([1 + text.count("\n") for text in texts])
            line = 1.1 * self.font.size * canvas.point("y")
            named, centres = near_their_own(own.edges, line * lines, low, high)
            if sized.any():  # no name gives way to a size
                roomy, moved = near_their_own(own.edges, line * (lines + 1.3 * sized), low, high)
                if np.array_equal(roomy, named):
                    centres = moved
                else:
                    sized = np.zeros_like(sized)
        turn = (-90 if self.lengthwise else 0) + 90 * canvas.flipped
        style = {"ha": "center", "va": "center", "rotation": turn, "clip_on": False}
        upward = np.array([-np.sin(np.radians(turn)), np.cos(np.radians(turn))])

        def write(font: Font, centre: float, text: str, lines: float) -> None:
            dx, dy = upward * lines * 1.1 * self.font.size
            x, y = canvas.pair((inner + outer) / 2 + bare * point, centre)
            label = font.text(x, y, text, zorder=ON_TOP + 1, **style)
            label.set(transform=canvas.shifted(dx, dy))
            ax.add_artist(label)

        for i, centre in zip(named, centres, strict=True):
            write(self.font, centre, texts[i], 0.5 * sized[i])
            if sized[i]:
                write(self.small, centre, own.sizes[i], -0.55 * (1 + texts[i].count("\n")))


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
        self.lengths = np.diff(canvas.in_points("y", self.edges), axis=0)[0]
        shown = [blocks[i].block for i in order]
        self.sizes = [f"n = {block.lazy_size or len(block.subjects):,}" for block in shown]
        self.texts = [
            block.title if counted or block.medoids else f"{block.title}\n{size}"
            for block, size in zip(shown, self.sizes, strict=True)
        ]
        self.lines = 1 + max((text.count("\n") for text in self.texts), default=0)
        self.widths = np.array([self.font.width(text) for text in self.texts[:200]])

    def fit(self) -> float:
        """Return how large type could be, against the theme's, if written lengthwise."""
        lengths = self.lengths
        short = all(len(text) <= 2 for text in self.texts) and not self.canvas.flipped
        return 0 if short or len(lengths) > 200 else (lengths / (self.widths + 2)).min(initial=1)
