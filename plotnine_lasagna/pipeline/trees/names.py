"""The names on a folded tree, and the columns that leave room for them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.transforms import Bbox, offset_copy

from ...artists.labels import Font
from ...core.arrays import Array
from ...core.errors import count
from ...core.trees.layout import Outline
from ..canvas import Canvas

BOLD = 1.18  # times as wide


class OutlineNames:
    """Leaves are named on their right, and forks over or under the edge that leads to them."""

    def __init__(
        self, outline: Outline, names: list[str], focus: list[int], font: Font, canvas: Canvas
    ) -> None:
        self.outline, self.font, self.canvas = outline, font, canvas
        self.width = width = canvas.points["x"]
        self.texts = [
            "" if r else names[i] for i, r in zip(outline.node, outline.rest, strict=True)
        ]
        self.notes = [
            "" if not n else f"+{count(n, 'tip')}" if width > 250 else f"+{n:,}"
            for n in outline.hidden.tolist()
        ]
        self.bold = np.isin(outline.node, focus) & ~outline.rest
        left = min(font.width(self.texts[0]) * BOLD, 0.15 * width) + 14
        widths = [font.width(f"{a}  {b}") for a, b in zip(self.texts, self.notes, strict=True)]
        needs = np.minimum(np.where(self.bold, BOLD, 1.04) * widths, 0.42 * width) + 14
        step = ((width - left - needs) / np.maximum(outline.depth, 1))[outline.leaf].min()
        self.x = (left + outline.depth * max(step, 0.1 * width / (outline.depth.max() + 1))) / width

    def draw(self, y: Array, reach: Array, depth: Array, lit: Array, zorder: float) -> None:
        """Write the names, `reach` points beside their nodes or `depth` points above or below."""
        if self.font.size < 4:
            return
        font, leaf, size = self.font, self.outline.leaf, self.font.size
        parent = self.outline.parent
        muted = replace(font, colour=self.canvas.tint(0.55))
        across, up = self.x * self.width, y * self.canvas.points["y"]
        taken = [Bbox.from_bounds(a - 2, b - 2, 4, 4) for a, b in zip(across, up, strict=True)]
        for item in np.lexsort([~self.bold, ~leaf]):
            stretch, note = BOLD if self.bold[item] else 1.03, self.notes[item]
            own, weight = font if lit[item] else muted, "bold" if self.bold[item] else "normal"
            xy = (self.x[item], y[item])
            if leaf[item]:
                room = self.width - across[item] - reach[item] - font.width(f" {note}")
                text = font.cut(self.texts[item], room / stretch)
                after = reach[item] + (font.width(text) * stretch + 4) * bool(text)
                self._write(own, xy, text, (reach[item], 0), zorder, weight=weight)
                self._write(muted, xy, note, (after, 0), zorder)
                wide = after + font.width(note)
                taken.append(Bbox.from_bounds(across[item], up[item] - size / 2, wide, size))
                continue
            # The edge comes in from the parent's side, so the other side is clear of it.
            rise = (depth[item] + 0.55 * size) * (-1 if y[parent[item]] > y[item] else 1)
            places = [(-1.0, rise), (-1.0, -rise), (-reach[item], 0.0)]
            places = places if item else places[::-1]
            for room, (dx, dy) in ((r, place) for r in (170, 110, 70, 45, 28) for place in places):
                text = font.cut(self.texts[item], room)
                wide = font.width(text) * stretch
                box = Bbox.from_bounds(
                    across[item] + dx - wide, up[item] + dy - size / 2, wide, size
                )
                last = self.bold[item] and room == 28 and (dx, dy) == places[-1]  # always named
                inside = box.x0 > 0 and box.y0 > 0 and box.y1 < self.canvas.points["y"]
                if last or (inside and not box.count_overlaps(taken)):
                    ground = {"facecolor": (*self.canvas.paper, 0.75), "linewidth": 0, "pad": 0.8}
                    self._write(own, xy, text, (dx, dy), zorder, weight=weight, bbox=ground)
                    taken.append(box)
                    break

    def _write(
        self,
        font: Font,
        xy: tuple[float, float],
        text: str,
        shift: tuple[float, float],
        zorder: float,
        **style: Any,
    ) -> None:
        if text:
            ax = self.canvas.ax
            label = font.text(*xy, text, zorder=zorder, clip_on=True, **style)
            label.set(ha="left" if shift[0] > 0 else "right", va="center_baseline")
            label.set_transform(offset_copy(ax.transData, ax.figure, *shift, "points"))
            ax.add_artist(label)
