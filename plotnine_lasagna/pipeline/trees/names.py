"""The names on a folded tree, and the columns that leave room for them."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...artists.ink import Ink
from ...artists.labels import SMALLEST, Font
from ...core.arrays import Array
from ...core.trees.layout import Outline
from ...core.words import filled
from ..canvas import Canvas
from .forks import in_words
from .look import accent
from .nodes import Nodes

BOLD = 1.18  # times as wide


class OutlineNames:
    """Leaves are named on their right, and forks wherever near them they cover least.

    The nodes of a sankey have `forms`, in which their names are put. All are named on their right.
    """

    def __init__(
        self, outline: Outline, built: Nodes, font: Font, canvas: Canvas, forms: list[str] | None
    ) -> None:
        self.outline, self.font, self.canvas = outline, font, canvas
        self.one_side = forms is not None
        self.forms = forms or ["{name}"] * len(outline.node)
        words = canvas.words
        self.width = width = canvas.points["x"]
        names, focus = built.records.names, built.focus
        self.texts = [
            "" if r else in_words(names[i], words)
            for i, r in zip(outline.node, outline.rest, strict=True)
        ]
        self.notes = [
            words("folded_rest" if rest else "folded", n=f"{n:,}") if n else ""
            for n, rest in zip(outline.hidden.tolist(), outline.rest, strict=True)
        ]
        for item in np.flatnonzero(outline.rest):  # its note is all the name that it has
            if self.forms[item] != "{name}":
                self.texts[item] = self.notes[item]
                self.notes[item] = ""
        # A lit fold hides a match at least, so only more than one is news.
        hidden = _hidden_matches(outline, built) * (width > 250)
        self.found = [words("found", n=f"{n:,}") if n > 1 else "" for n in hidden.tolist()]
        self.bold = np.isin(outline.node, focus) & ~outline.rest
        left = min(font.width(self.texts[0]) * BOLD, 0.25 * width) + 14
        if self.one_side:
            left = 4
        labels = [self._label(item, np.inf) for item in range(len(self.texts))]
        parts = zip(labels, self.notes, self.found, strict=True)
        widths = [font.width("  ".join(own).rstrip()) for own in parts]
        needs = np.minimum(np.where(self.bold, BOLD, 1.04) * widths, 0.42 * width) + 14
        step = ((width - left - needs) / np.maximum(outline.depth, 1))[outline.leaf].min()
        self.x = (left + outline.depth * max(step, 0.1 * width / (outline.depth.max() + 1))) / width

    def _label(self, item: int, points: float) -> str:
        """Write a node's label within some points. Its name gives way, and its numbers last."""
        form = self.forms[item]
        numbers = self.font.width(filled(form, {"name": ""}))
        name = self.font.cut(self.texts[item], points - numbers)
        if not name:  # numbers alone would not say of what
            return self.font.cut(self.texts[item], points)
        return filled(form, {"name": name})

    def draw(
        self, ink: Ink, y: Array, reach: Array, depth: Array, lit: Array, zorder: float
    ) -> None:
        """Write the names, `reach` points beside their nodes or `depth` points above or below."""
        if self.font.size < SMALLEST:
            self.canvas.cautions.append(
                "the rows are too close to be named. Make the figure taller, or give fewer rows=."
            )
            return
        muted = replace(self.font, colour=self.canvas.tint(0.55))
        at = np.column_stack([self.x, y]) * ink.size
        ink.add_dots(at, np.full(len(at), 3), np.inf)
        for item in np.lexsort([self.outline.depth, ~lit, ~self.bold, ~self.outline.leaf]):
            font, xy = self.font if lit[item] else muted, (self.x[item], y[item])
            style: dict[str, Any] = {"weight": "bold" if self.bold[item] else "normal"}
            if not self.outline.leaf[item]:
                if self.one_side:
                    place = self._right_place(ink, item, at[item], reach[item])
                else:
                    place = self._fork_place(
                        ink, item, at[item], reach[item], depth[item], lit[item]
                    )
                if place:
                    ground = {"facecolor": (*self.canvas.paper, 0.75), "linewidth": 0, "pad": 0.3}
                    self._write(font, xy, place[0], place[1], zorder, bbox=ground, **style)
                continue
            stretch, whole = self._stretch(item), self.notes[item]
            room = self.width - at[item, 0] - reach[item] - 2
            brief = f"+{self.outline.hidden[item]:,}" if whole else ""
            # What a fold holds gives way to its name.
            for note, found in (whole, self.found[item]), (whole, ""), (brief, ""), ("", ""):
                left = room - 1.04 * font.width(note + found) - font.size * bool(note)
                text = self._label(item, left / stretch)
                is_whole = text == self._label(item, np.inf)
                if left >= 0 and (is_whole or (text and note == brief)):
                    break
            self._write(font, xy, text, (reach[item], 0), zorder, **style)
            after = reach[item] + (font.width(text) * stretch + 0.5 * font.size) * bool(text)
            for own, part in (
                (muted, note),
                (replace(font, colour=accent(self.canvas.dark)), found),
            ):
                self._write(own, xy, part, (after, 0), zorder)
                after += (1.04 * font.width(part) + 0.5 * font.size) * bool(part)
            x, up = at[item]
            ink.take((x, up - font.size / 2, x + after + 3, up + font.size / 2))

    def _stretch(self, item: int) -> float:
        return BOLD if self.bold[item] else 1.03

    def _right_place(
        self, ink: Ink, item: int, at: Array, reach: float
    ) -> tuple[str, tuple[float, float]] | None:
        """Return as much of a fork's label as fits before the next column, and where it goes."""
        child = np.flatnonzero(self.outline.parent == item)[0]
        room = (self.x[child] - self.x[item]) * self.width - reach - 5
        text = self._label(item, room / self._stretch(item))
        if not text:
            return None
        right = at[0] + reach + self.font.width(text) * self._stretch(item)
        ink.take((at[0], at[1] - self.font.size / 2, right, at[1] + self.font.size / 2))
        return text, (reach, 0.0)

    def _fork_place(
        self, ink: Ink, item: int, at: Array, reach: float, depth: float, lit: bool
    ) -> tuple[str, tuple[float, float]] | None:
        """Return as much of a fork's name as is worth what it covers, and where it goes."""
        size, whole = self.font.size, self.texts[item]
        rise = depth + 0.58 * size
        shifts = [(-reach, 0.0)] if item == 0 else []
        shifts += [(dx, dy * rise) for dx in (-1.0, 1.0) for dy in (1, -1)]
        shifts += [(-reach, 0.0), *((-1.0, dy * (rise + 4)) for dy in (1, -1))]
        options = []
        for text in dict.fromkeys(
            filter(None, (self.font.cut(whole, n * size) for n in (20, 12, 8, 6)))
        ):
            wide = self.font.width(text) * self._stretch(item)
            lost = 250 * (1 - len(text) / max(len(whole), 1)) + 60 * (text != whole)
            for rank, (dx, dy) in enumerate(shifts):
                left, up = at[0] + dx - wide * (dx < 0), at[1] + dy
                box = (left, up - 0.45 * size, left + wide, up + 0.45 * size)
                options.append((ink.cost(box) + lost + 6 * rank, wide, text, (dx, dy), box))
        if not options:
            return None
        cost, wide, text, shift, box = min(options)
        if np.isinf(cost) or (
            ink.cost(box) > (1.2 if lit else 0.2) * wide * size and not self.bold[item]
        ):
            return None
        ink.take((box[0] - 3, box[1], box[2] + 3, box[3]))
        return text, shift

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
            label = font.text(*xy, text, zorder=zorder, clip_on=True, **style)
            label.set(ha="left" if shift[0] > 0 else "right", va="center_baseline")
            label.set_transform(self.canvas.shifted(*shift))
            self.canvas.ax.add_artist(label)


def _hidden_matches(outline: Outline, built: Nodes) -> Array:
    """Count the nodes that the search finds inside each fold."""
    tree = built.records.tree
    assert tree is not None
    before = np.append(0, np.cumsum(built.found))
    inside = [
        (before[tree.end[own]] - before[own + (not rest)]).sum()
        for own, rest in zip(outline.members, outline.rest, strict=True)
    ]
    return np.where(outline.hidden > 0, inside, 0)
