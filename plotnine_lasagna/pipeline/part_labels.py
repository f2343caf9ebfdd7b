"""Write labels inside coloured parts, where they fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..artists.labels import SMALLEST, Font
from ..core.arrays import Array
from .canvas import ON_TOP, Canvas

_LINE = 1.15
_CLEAR = 0.3  # ems that stay free beside a label, on both sides together


class Part(NamedTuple):
    """A label, and the box that it must stay in, along time and rows."""

    text: str
    x: tuple[float, float]
    y: tuple[float, float]
    rgba: Array
    anchor: float = 0.5  # where along the box it lies: 0 at the start, and 1 at the end
    backed: bool = False  # by its colour, since it may reach beyond its part


def ink_on(rgba: Array, paper: Array) -> str:
    """Return black or white, whichever reads better on a fill, by its luminance."""
    rgb = rgba[3] * rgba[:3] + (1 - rgba[3]) * paper
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    luminance = linear @ [0.2126, 0.7152, 0.0722]
    # White has a contrast of 3.5 to 1 here, and looks clearer than black on middle tones.
    return "black" if luminance > 0.25 else "white"


def label_font(canvas: Canvas) -> Font:
    """Return the largest type for a label on a part."""
    font = canvas.font("axis_text_x")
    return replace(font, size=max(0.9 * font.size, min(font.size, SMALLEST)), angle=0)


def smallest_font(largest: Font) -> Font:
    """Return the type to which a label may shrink."""
    return replace(largest, size=min(largest.size, max(SMALLEST, 0.7 * largest.size)))


def size_along(canvas: Canvas, font: Font, text: str) -> tuple[float, float]:
    """Return the points that a level label takes along time and along the rows."""
    return canvas.pair(
        font.width(text) + _CLEAR * font.size, _LINE * font.size * (1 + text.count("\n"))
    )


def draw_parts(canvas: Canvas, parts: Sequence[Part], zorder: float = ON_TOP - 1) -> list[Part]:
    """Write in one size, made smaller if that lets more labels fit. Return those that did."""
    largest = label_font(canvas)
    smallest = smallest_font(largest)
    fitted = [_fitted(canvas, part, smallest) for part in parts if part.text]
    shown = [(part, size) for part, size in fitted if size >= smallest.size]
    font = replace(largest, size=min([largest.size, *(size for _, size in shown)]))
    style: dict[str, Any] = {"ha": "center", "va": "center", "zorder": zorder, "linespacing": 1.1}
    style["clip_on"] = False
    for part, _ in shown:
        length = size_along(canvas, font, part.text)[0] * canvas.point("x")
        start, stop = part.x
        x = start + length / 2 + part.anchor * (stop - start - length)
        inked = replace(font, colour=ink_on(part.rgba, replace(canvas, in_margin=False).paper))
        text = inked.text(*canvas.pair(x, sum(part.y) / 2), part.text, **style)
        if part.backed:
            text.set_bbox({"facecolor": tuple(part.rgba), "linewidth": 0, "pad": 0.6})
        canvas.ax.add_artist(text)
    return [part for part, _ in shown]


def _fitted(canvas: Canvas, part: Part, smallest: Font) -> tuple[Part, float]:
    """Cut a part to the window and wrap its label. Return the largest type that fits too."""
    left, right = np.clip(sorted(part.x), *canvas.window["x"])
    low, high = np.clip(sorted(part.y), *canvas.window["y"])
    room = np.array([(right - left) / canvas.point("x"), (high - low) / canvas.point("y")])
    text = smallest.wrapped(part.text, canvas.pair(*room)[0] - _CLEAR * smallest.size)
    size = smallest.size * (room / size_along(canvas, smallest, text)).min()
    return part._replace(text=text, x=(left, right), y=(low, high)), size
