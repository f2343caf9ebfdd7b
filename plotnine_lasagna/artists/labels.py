"""Text beside the rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..core.arrays import Array


@dataclass(frozen=True)
class Font:
    """A theme's text style."""

    size: float
    colour: Any = "black"
    family: Any = None
    angle: float = 0.0

    def width(self, text: str) -> float:
        """Measure the longest line of a text, in points."""
        font = FontProperties(family=self.family, size=self.size)
        measure = text_to_path.get_text_width_height_descent
        return max(measure(line, font, False)[0] if line else 0.0 for line in text.split("\n"))

    def text(self, x: float, y: float, text: str, **options: Any) -> Text:
        """Make a text artist that never reads a dollar sign as mathematics."""
        style = {"size": self.size, "color": self.colour, "family": self.family}
        return Text(x, y, text, parse_math=False, **style, **options)


class Backdrop(Rectangle):
    """Hides grid lines, in whatever colour the theme has given the panel."""

    def draw(self, renderer: Any) -> None:
        """Take the colour now, because the theme is applied after the layers."""
        axes: Any = self.axes
        for patch in (axes.patch, axes.figure.patch):
            if patch.get_visible() and patch.get_facecolor()[3] > 0:
                self.set_facecolor(patch.get_facecolor())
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


def box(xs: Sequence[float], ys: Sequence[float], kind: type = Rectangle, **style: Any) -> Artist:
    """Make a rectangle from its two pairs of edges."""
    return kind((xs[0], ys[0]), xs[1] - xs[0], ys[1] - ys[0], **{"linewidth": 0, **style})
