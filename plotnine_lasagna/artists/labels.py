"""Text beside the rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..core.arrays import Array
from ..core.types import Colour


@dataclass(frozen=True)
class Font:
    """A theme's text style."""

    size: float
    colour: Colour = "black"
    family: str | list[str] | None = None
    angle: float = 0.0

    def width(self, text: str) -> float:
        """Measure the longest line of a text, in points."""
        font = FontProperties(family=self.family, size=self.size)
        measure = text_to_path.get_text_width_height_descent
        return max(measure(line, font, False)[0] if line else 0.0 for line in text.split("\n"))

    def shortened(self, text: str, points: float) -> str:
        """Fit each line of a text to a width: by breaking it once, then by cutting it."""
        lines = []
        for line in text.split("\n"):
            spaces = [i for i, letter in enumerate(line) if letter == " "]
            if spaces and self.width(line) > points:
                middle = spaces[np.abs(np.array(spaces) - len(line) / 2).argmin()]
                lines += [line[:middle], line[middle + 1 :]]
            else:
                lines.append(line)
        for i, line in enumerate(lines):
            while len(line) > 1 and self.width(lines[i]) > points:
                line = line[:-1]
                lines[i] = line + "…"
        return "\n".join(lines)

    def cut(self, text: str, points: float) -> str:
        """Fit a text to a width, on one line."""
        text = whole = " ".join(text.split())[:120]
        while len(whole) > 2 and self.width(text) > points:
            whole = whole[:-1]
            text = whole + "…"
        return text

    def text(self, x: float, y: float, text: str, **options: Any) -> Text:
        """Make a text artist that never reads a dollar sign as mathematics."""
        options.update(size=self.size, color=self.colour, family=self.family)
        return Text(x, y, text, parse_math=False, **options)


class Backdrop(Rectangle):
    """Hides grid lines, in the colour of the panel or of what shows through it."""

    behind: Colour = "none"  # the plot's background

    def draw(self, renderer: RendererBase) -> None:
        """Take the colour now, because the theme is applied after the layers."""
        axes = cast(Axes, self.axes)
        panel, page = (
            p.get_facecolor() if p.get_visible() else "none"
            for p in (axes.patch, axes.figure.patch)
        )
        for colour in (panel, self.behind, page):
            if to_rgba(colour)[3] > 0:
                self.set_facecolor(colour)
                super().draw(renderer)
                return


def spread(wanted: Array, sizes: Array, low: float, high: float) -> Array:
    """Move sorted labels apart as little as needed, and keep them within bounds."""
    from scipy.optimize import isotonic_regression

    ahead = np.cumsum(sizes) - sizes / 2
    if (np.diff(wanted - ahead) >= 0).all():
        packed = wanted - ahead
    else:
        packed = isotonic_regression(wanted - ahead).x
    return np.clip(packed, low, max(low, high - sizes.sum())) + ahead


def near_their_own(edges: Array, sizes: Array, low: float, high: float) -> tuple[Array, Array]:
    """Choose which intervals to label, widest first, so that no label strays from its own."""
    centres = edges.mean(axis=0)
    kept = np.empty(0, np.intp)
    for i in np.argsort(edges[0] - edges[1], kind="stable")[:200]:
        trial = np.sort(np.append(kept, i))
        at = spread(centres[trial], sizes[trial], low, high)
        if (np.abs(at - centres[trial]) <= (edges[1] - edges[0] + sizes.min())[trial] / 2).all():
            kept = trial
    return kept, spread(centres[kept], sizes[kept], low, high)


def box(xs: Sequence[float], ys: Sequence[float], kind: type = Rectangle, **style: Any) -> Artist:
    """Make a rectangle from its two pairs of edges."""
    return kind((xs[0], ys[0]), xs[1] - xs[0], ys[1] - ys[0], **{"linewidth": 0, **style})
