"""Strips that name the blocks, in the style of the theme's facet strips."""

from dataclasses import replace

import numpy as np

from ...artists.labels import SMALLEST, box, near_their_own
from ...core.arrays import Array
from ...core.codes import as_text
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Block
from ...core.cohort.placement import Placed
from ...core.types import Colour
from ..canvas import ON_TOP, Canvas, Canvases
from .margins import Margin
from .scene import Scene
from .ticks import RowLabels

_PAD = 2.5  # points around the text
_SHRINK = 0.65  # share of the theme's size to which type may shrink
_WIDEST = 0.25  # share of a panel that strips may take
_LINE = 1.15
_STAND_INS = (Kind.PATTERNS, Kind.MEDOIDS)  # rows that do not count subjects


class BlockLabels:
    """The names of all blocks, along their strips if they fit, and else across them."""

    def __init__(self, scene: Scene, canvases: Canvases, rows: RowLabels) -> None:
        self.strips = {
            n: _Strips(scene, canvases[n], own) for n, own in scene.leader.placed.items()
        }
        canvas, block = canvases[1], scene.leader.first.blocks[0]
        self.side = canvas.on_page("y")
        self.points, self.caption = 0.0, ""
        if canvas.is_blank(f"strip_text_{self.side}") or not block.title:
            return
        self.font = canvas.font(f"strip_text_{self.side}")
        self.least = min(1, max(_SHRINK, SMALLEST / self.font.size))
        of_subjects = block.kind not in _STAND_INS
        # Each block's n is needed if the axis does not give it, and else welcome if it is cheap.
        needed = of_subjects and (not rows.block_sizes or scene.leader.first.shares)
        forms = ["{title}, n = {n:,}"] * (of_subjects and (needed or not rows.ids))
        forms += ["{title}\nn = {n:,}"] * needed + ["{title}"]
        self.lengthwise = any(self._fits_along(form) for form in forms)
        if self.lengthwise and len(forms) > 1:
            self._add_sizes()
        if not self.lengthwise:
            self._set_across(
                _WIDEST * min(c.points["x"] for c in canvases.values()), not rows.block_sizes
            )

    def _write(self, form: str, bare: bool = False) -> list[str]:
        for own in self.strips.values():
            own.texts = [
                form.format(title=as_text(b.label) if bare else b.title, n=b.size)
                for b in own.blocks
            ]
        return [text for own in self.strips.values() for text in own.texts]

    def _fits_along(self, form: str) -> bool:
        texts = self._write(form)
        if len(texts) > 200 or all(len(text) <= 2 for text in texts):
            return False
        lengths = np.concatenate([own.lengths for own in self.strips.values()])
        scale = ((lengths - 2) / (1.04 * np.array([self.font.width(t) for t in texts]))).min(
            initial=1
        )
        if scale < self.least:
            return False
        self.font = replace(self.font, size=self.font.size * scale)
        self.points = _LINE * self.font.size * (1 + max(t.count("\n") for t in texts)) + 3 * _PAD
        return True

    def _add_sizes(self) -> None:
        """Give n in the blocks that have room for it, if at least half have."""
        fitting = [
            (own, i, text)
            for own in self.strips.values()
            for i, block in enumerate(own.blocks)
            for text in [f"{block.title}, n = {block.size:,}"]
            if own.texts[i] == block.title and 1.04 * self.font.width(text) + 2 < own.lengths[i]
        ]
        if 2 * len(fitting) >= sum(len(own.blocks) for own in self.strips.values()):
            for own, i, text in fitting:
                own.texts[i] = text

    def _set_across(self, most: float, sized: bool) -> None:
        blocks = [block for own in self.strips.values() for block in own.blocks]
        names = {name for block in blocks for name in block.labels}
        # Numbers stay narrow, and their variable is named once beside them.
        bare = len(names) == 1 and all(not b.note and b.title != as_text(b.label) for b in blocks)
        self.caption = names.pop() if bare else ""
        texts = self._write(
            "{title}\nn = {n:,}" if sized and blocks[0].kind not in _STAND_INS else "{title}", bare
        )
        widest = 1.04 * max(map(self.font.width, texts[:200]), default=1)
        scale = np.clip((most - 3 * _PAD) / widest, self.least, 1)
        lengths = np.concatenate([own.lengths for own in self.strips.values()])
        tall = _LINE * self.font.size * (1 + np.array([text.count("\n") for text in texts]))
        if (inside := (lengths / tall).min(initial=1)) >= self.least:  # then none spills over
            scale = min(scale, inside)
        self.font = replace(self.font, size=self.font.size * scale)
        self.points = min(widest * scale + 3 * _PAD, max(most, 7 * self.font.size))

    def margins(self) -> list[Margin]:
        """Ask for room after the last time, if there is anything to write."""
        strips = [Margin("after", self._draw, points=self.points, rank=9)] if self.points else []
        if self.caption:
            strips.append(Margin("after", self._name, points=_LINE * self.font.size + 2, rank=10))
        return strips

    def _text(
        self,
        canvas: Canvas,
        x: float,
        y: float,
        text: str,
        lengthwise: bool,
        ink: Colour | None = None,
    ) -> None:
        turn = 90 * (canvas.flipped - lengthwise)
        style = {"ha": "center", "va": "center", "rotation": turn, "clip_on": False}
        x, y = canvas.pair(x, y)
        font = replace(self.font, colour=ink or self.font.colour)
        canvas.ax.add_artist(font.text(x, y, text, zorder=ON_TOP + 1, **style))

    def _name(self, canvas: Canvas, inner: float, outer: float) -> None:
        if canvas.number in self.strips and (edges := self.strips[canvas.number].edges).size:
            text = self.font.cut(self.caption, np.ptp(canvas.window["y"]) / canvas.point("y"))
            self._text(
                canvas,
                (inner + outer) / 2,
                (edges.min() + edges.max()) / 2,
                text,
                True,
                canvas.ink(),
            )

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        if canvas.number not in self.strips:
            return
        own = self.strips[canvas.number]
        point = (outer - inner) / self.points
        inner += _PAD * point
        fill = canvas.fill(f"strip_background_{self.side}")
        bare = str(fill).lower() in ("none", "white", "#ffffff")
        for edges in own.edges.T:
            # Without a coloured strip, a rule shows how far the block reaches.
            across = (inner, inner + 0.8 * point) if bare else (inner, outer)
            colour = self.font.colour if bare else fill
            canvas.ax.add_artist(box(*canvas.pair(across, edges), facecolor=colour, zorder=ON_TOP))
        texts, named, centres = own.texts, np.arange(len(own.texts)), own.edges.mean(axis=0)
        if not self.lengthwise:
            room = self.points - 2 * _PAD
            texts = (
                [self.font.shortened(t, room, 2 + t.count("\n")) for t in texts]
                if len(texts) <= 200
                else texts
            )
            lines = np.array([1 + text.count("\n") for text in texts])
            line = _LINE * self.font.size * canvas.point("y")
            named, centres = near_their_own(own.edges, line * lines, *canvas.window["y"])
        for i, centre in zip(named, centres, strict=True):
            self._text(
                canvas, (inner + outer) / 2 + bare * point, centre, texts[i], self.lengthwise
            )


class _Strips:
    """The blocks that show in one panel, from the bottom up."""

    def __init__(self, scene: Scene, canvas: Canvas, blocks: list[Placed]) -> None:
        low, high = scene.y.edges(*np.array([placed.extent for placed in blocks]).T)
        edges = np.sort([canvas.project("y", low), canvas.project("y", high)], axis=0)
        edges = np.clip(edges, *canvas.window["y"])
        order = [i for i in np.argsort(edges[0]) if edges[1, i] > edges[0, i]]
        self.edges: Array = edges[:, order]
        self.lengths = np.abs(np.diff(canvas.in_points("y", self.edges), axis=0)[0])
        self.blocks: list[Block] = [blocks[i].block for i in order]
        self.texts: list[str] = []
