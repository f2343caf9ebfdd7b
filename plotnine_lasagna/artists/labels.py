"""Measure, fit and spread text."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..core.arrays import Array
from ..core.types import Colour

SMALLEST = 5.0  # points of type that can still be read in print
_FEWEST = 8  # letters that a shortened name keeps


@lru_cache(4096)
def _width(line: str, family: str | tuple[str, ...] | None) -> float:
    font = FontProperties(family=list(family) if isinstance(family, tuple) else family, size=1)
    return float(text_to_path.get_text_width_height_descent(line, font, False)[0]) if line else 0.0


@dataclass(frozen=True)
class Font:
    """A theme's text style."""

    size: float
    colour: Colour = "black"
    family: str | list[str] | None = None
    angle: float = 0.0

    def width(self, text: str) -> float:
        """Measure the longest line of a text, in points."""
        family = tuple(self.family) if isinstance(self.family, list) else self.family
        return self.size * max(_width(line, family) for line in text.split("\n"))

    def wrapped(self, text: str, points: float) -> str:
        """Break the lines that are too wide: before an arrow if that will do, else at a space."""
        if self.width(text) <= points or "$" in text.replace(r"\$", ""):
            return text
        lines = []
        for given in text.split("\n"):
            steps = re.split(" (?=→)", given)
            first, *rest = (
                w for s in steps for w in (s.split(" ") if self.width(s) > points else [s])
            )
            lines.append(first)
            for word in rest:
                joined = f"{lines[-1]} {word}"
                lines[-1:] = [joined] if self.width(joined) <= points else [lines[-1], word]
        return "\n".join(lines)

    def shortened(self, text: str, points: float, most: int = 2) -> str:
        """Fit a text to a width in `most` lines, by wrapping and then cutting it."""
        lines = self.wrapped(text, points).split("\n")
        lines[most - 1 :] = [" ".join(lines[most - 1 :])] if len(lines) >= most else []
        lines = [self.cut(line, points) for line in lines]
        return "\n".join(lines) if all(lines) else ""

    def cut(self, text: str, points: float, tail: float = 0) -> str:
        """Fit a text to one line, or return nothing rather than a stub.

        `tail` is the share of the kept letters that come from its end.
        """
        text = " ".join(text.split())
        if self.width(text[:200]) <= points:
            return text[:200]

        def keep(n: int) -> str:
            return text[: n - int(n * tail)] + "…" + text[len(text) - int(n * tail) :]

        counts = range(_FEWEST, min(len(text) - 1, 200))
        fit = bisect_right(counts, points, key=lambda n: self.width(keep(n)))
        return keep(counts[fit - 1]) if fit else ""

    def text(self, x: float, y: float, text: str, **options: Any) -> Text:
        """Make a text artist that never reads a dollar sign as mathematics."""
        options.update(size=self.size, color=self.colour, family=self.family)
        return Text(x, y, text, parse_math=False, **options)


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


def box(xs: Sequence[float], ys: Sequence[float], **style: Any) -> Artist:
    """Make a rectangle from its two pairs of edges."""
    return Rectangle((xs[0], ys[0]), xs[1] - xs[0], ys[1] - ys[0], **{"linewidth": 0, **style})
