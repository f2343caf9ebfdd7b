"""What every view takes from its plot: the theme, the titles and the axes."""

import json
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex, to_rgba
from plotnine import aes, coord_flip, ggplot, theme

from ..core.arrays import Array
from ..core.codes import as_text
from ..core.time.clock import Clock
from ..pipeline.canvas import default_ink, is_dark
from ..pipeline.compat import Layout, scale_view, strip_texts
from ..pipeline.layer_table import facet_names
from ..pipeline.trees.look import accent

Spec = dict[str, Any]  # plain values and arrays, which the script reads by the same names
# js/spec.d.ts declares them.

CAPTIONS = ("title", "subtitle", "caption")


def hex_codes(colours: Array) -> list[str]:
    """Write rows of red, green and blue as a browser reads them."""
    distinct, which = np.unique(colours, axis=0, return_inverse=True)
    return np.array([to_hex(each) for each in distinct])[which.ravel()].tolist()


def title_of(plot: ggplot, mapping: aes, name: str) -> str:
    """Return the title of the plot, an axis or a legend."""
    scale = None if name in CAPTIONS else plot.scales.get_scales(name)
    given = [scale and scale.name, getattr(plot.labels, name, None), mapping.get(name)]
    return plain_text(next((each for each in given if isinstance(each, str)), ""))


def describe_theme(theme: theme) -> tuple[dict[str, str], bool]:
    """Return the colours and the font of a theme, and whether its panels are dark."""

    def colour(element: str, part: str, default: str) -> Array:
        blank = theme.T.is_blank(element)
        rgba = to_rgba(default if blank else theme.getp((element, part), default))
        return np.array(rgba[:3] if rgba[3] else to_rgba(default)[:3])

    theme = deepcopy(theme)
    page = colour("plot_background", "facecolor", "white")
    paper = colour("panel_background", "facecolor", hex_codes(page[None])[0])
    dark = is_dark(paper)
    family = theme.getp(("text", "family"), "sans-serif")
    colours: dict[str, Any] = {
        "page": page,
        "paper": paper,
        "ink": default_ink(dark),
        "text": colour("text", "color", "black"),
        "grid": colour("panel_grid_major", "color", hex_codes(paper[None])[0]),
        "faded": paper + 0.3 * (float(dark) - paper),
        "accent": accent(dark),
    }
    named = {name: to_hex(value) for name, value in colours.items()}
    return named | {"family": family if isinstance(family, str) else family[0]}, dark


def describe_axis(knots: Array, placed: Array, view: scale_view) -> Spec:
    """Describe an axis by some values, their places on its scale, and its ticks."""
    order = np.argsort(placed)
    breaks = np.asarray(view.breaks, float)
    inside = (breaks >= placed.min()) & (breaks <= placed.max())
    return {
        "knots": knots.tolist(),
        "at": ((placed - placed.min()) / (np.ptp(placed) or 1)).tolist(),
        "breaks": np.interp(breaks[inside], placed[order], knots[order]).tolist(),
        "labels": [
            plain_text(label) for label, own in zip(view.labels, inside, strict=False) if own
        ],
    }


def describe_clock(clock: Clock) -> Spec:
    """Say how times are written."""
    items = None if clock.items is None else [as_text(item) for item in clock.items]
    zone = None if clock.zone is None else str(clock.zone)
    return {"kind": clock.kind, "items": items, "zone": zone, "ofDay": clock.day_start is not None}


def views_of(layout: Layout, number: int) -> tuple[scale_view, scale_view]:
    """Return a panel's x and y scales, whichever way they run on the page."""
    view = layout.panel_params[number - 1]
    return (view.y, view.x) if isinstance(layout.coord, coord_flip) else (view.x, view.y)


def panel_title(layout: Layout, number: int) -> str:
    """Return the name of a facet panel, as its labeller writes it."""
    values = layout.layout[facet_names(layout.facet)].iloc[number - 1]
    texts = strip_texts(layout, {name: as_text(value) for name, value in values.items()})
    return plain_text(", ".join(texts))


def plain_text(label: object) -> str:
    """Undo the escaping of dollar signs, which only matplotlib needs."""
    return str(label).replace(r"\$", "$")


def source(value: object) -> str:
    """Write a state, an item or a name as Python."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, pd.Timestamp | pd.Timedelta):
        return f"pd.{type(value).__name__}({source(str(value))})"
    if isinstance(value, pd.Interval):
        ends = ", ".join(map(source, (value.left, value.right, value.closed)))
        return f"pd.Interval({ends})"
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{value}")'
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
