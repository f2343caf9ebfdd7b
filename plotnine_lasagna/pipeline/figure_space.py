"""How much of a figure its titles and legends will take. Layers are drawn before the layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import is_color_like
from matplotlib.font_manager import FontProperties
from plotnine import ggplot, guide_legend, theme

from ..artists.labels import Font
from ..core.arrays import Array
from .compat import scale, scale_discrete, trained

_AXES = np.array([55.0, 42.0])  # points of width and height, for their titles and tick labels
_USUAL_LEGEND = 70.0  # kept even without one, since the labels of rows may be long


@dataclass
class GivenKeys(guide_legend):
    """A legend whose keys do not come from a scale."""

    keys: pd.DataFrame = None  # a label and one aesthetic


class FitsWidth(guide_legend):
    """A legend that has as many columns as `keys_across` allows."""


def theme_font(theme: theme, element: str) -> Font:
    """Return the style of a text element of a theme."""

    def get(name: str, default: object) -> Any:
        value = theme.getp((element, name), default)
        # A list gives each label its own, unless it is one colour or some families.
        several = isinstance(value, list | tuple | np.ndarray) and name != "family"
        if not several or (name == "color" and is_color_like(value)):
            return value
        return max(value, key=_points) if name == "size" else value[0]

    angle = get("rotation", 0)
    angle = angle if isinstance(angle, int | float) else 90 * (angle == "vertical")
    return Font(_points(get("size", 9)), get("color", "black"), get("family", None), angle)


def _points(size: float | str) -> float:
    return FontProperties(size=size).get_size_in_points() if isinstance(size, str) else float(size)


def key_size(theme: theme, labels: Sequence[object]) -> tuple[float, float]:
    """Return the width and height of a legend's largest key with its label, in points."""
    font, texts = theme_font(theme, "legend_text"), [str(label) for label in labels]
    lines = [line for text in texts for line in text.split("\n")]
    widest = max(map(font.width, sorted(lines, key=len)[-2:]), default=0)
    tallest = max((1 + text.count("\n") for text in texts), default=1)
    return widest + 3 * font.size, font.size * max(2, 1.25 * tallest)


def keys_across(theme: theme, labels: Sequence[object], title: str | None) -> int:
    """Return how many keys fit side by side in a legend above or below the panels."""
    room = 72 * theme.getp("figure_size")[0] - _AXES[0] - _title_width(theme, title)
    return int(np.clip(room // key_size(theme, labels)[0], 1, min(5, max(len(labels), 1))))


def space_outside(plot: ggplot) -> Array:
    """Return the points of a plot's width and height that are not left for panels."""
    theme, (scales, labels) = plot.theme, trained(plot)
    taken = dict.fromkeys(("left", "right", "top", "bottom"), 0.0)
    for each in scales.non_position_scales():
        name = each.aesthetics[0]
        guide = getattr(plot.guides, name, None)
        guide = each.guide if guide is None else guide
        side = getattr(guide, "position", None) or theme.getp("legend_position", "right")
        if guide not in (None, False, "none") and isinstance(side, str) and side in taken:
            own = None if isinstance(guide, str) else guide.title
            title = own or each.name or getattr(labels, name, "")
            beside = side in ("left", "right")
            size = _legend_size(theme, each, guide, title, beside) + (11 if beside else 20)
            taken[side] = max(taken[side], size)
    texts = {
        f"plot_{name}": getattr(labels, name, None) for name in ("title", "subtitle", "caption")
    }
    headings = sum(
        theme_font(theme, element).size * (1.2 * str(text).count("\n") + 1.8)
        for element, text in texts.items()
        if text
    )
    across = max(taken["left"] + taken["right"], _USUAL_LEGEND)
    return _AXES + [across, taken["top"] + taken["bottom"] + headings]


def _legend_size(
    theme: theme, scale: scale, guide: object, title: str | None, beside: bool
) -> float:
    """Return a legend's width if it stands beside the panels, else its height."""
    labels: Sequence[object] = []
    if isinstance(guide, GivenKeys):
        labels = guide.keys["label"].tolist()
    elif isinstance(scale, scale_discrete) and not scale.is_empty():
        labels = list(scale.get_labels(scale.get_bounded_breaks()))
    width, height = key_size(theme, labels)
    nrow, ncol = getattr(guide, "nrow", None), getattr(guide, "ncol", None)
    if beside:
        return max(width * (ncol or ceil(len(labels) / (nrow or 15))), _title_width(theme, title))
    ncol = ncol or (keys_across(theme, labels, title) if isinstance(guide, FitsWidth) else 5)
    return height * ((nrow or ceil(len(labels) / ncol)) if labels else 2)


def _title_width(theme: theme, title: str | None) -> float:
    return theme_font(theme, "legend_title").width(str(title or ""))
