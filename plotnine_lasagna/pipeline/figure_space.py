"""The theme's type, and the room that a plot has in its figure before that is laid out."""

from typing import Any

import numpy as np
from matplotlib.colors import is_color_like
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox
from plotnine import theme

from ..artists.labels import Font
from ..core.arrays import Array
from .compat import Layout, plot_of, trained

_SMALL_TEXT = ("legend_text", "strip_text", "plot_caption", "axis_text")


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


def has_own_size(theme: theme, element: str) -> bool:
    """Tell whether the user has sized some small text. Themes give all of it one size."""
    others = [name for name in _SMALL_TEXT if name != element][:3]
    size = theme_font(theme, element).size
    return sum(theme_font(theme, name).size == size for name in others) < 2


def plot_size(layout: Layout) -> Array:
    """Return the points that a plot has in its figure. Until the layout, its panels fill them."""
    boxes = [ax.get_position(original=True) for ax in layout.axs]
    size = 72 * np.multiply(Bbox.union(boxes).size, layout.facet.theme.getp("figure_size"))
    return np.array(vars(layout).setdefault("plot_room", size))


def y_axes_abreast(layout: Layout) -> int:
    """Count the columns of panels that have a y axis. With free scales, all of them do."""
    return max(layout.layout.loc[layout.layout["AXIS_Y"], "COL"].nunique(), 1)


def axes_size(layout: Layout) -> Array:
    """Estimate the width and height that the axes, the headings and the plot's margin take."""
    theme, labels, view = layout.facet.theme, trained(plot_of(layout))[1], layout.panel_params[0]
    side, under = (theme_font(theme, f"axis_text_{name}") for name in "yx")
    title = 1.5 * theme_font(theme, "axis_title").size
    widest = max((side.width(str(label)) for label in list(view.y.labels)[:40]), default=0)
    widest = min(widest, 0.2 * plot_size(layout)[0])  # longer ones are wrapped or cut
    headings = sum(
        theme_font(theme, f"plot_{name}").size * (1.2 * str(text).count("\n") + 1.8)
        for name in ("title", "subtitle", "caption")
        if (text := getattr(labels, name, None))
    )
    across = (widest + 5 + title) * bool(len(view.y.labels))
    return np.array([across, (under.size + 5 + title) * bool(len(view.x.labels)) + headings]) + 10
