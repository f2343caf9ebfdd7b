"""What differs between plotnine 0.15 and 0.16, and every private name of it that we use.

Classes that plotnine does not export are imported from here too, in case they move.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from copy import deepcopy
from typing import TYPE_CHECKING, Any, cast

import pandas as pd
from plotnine import aes, ggplot, theme
from plotnine._utils.registry import Registry
from plotnine.coords.coord import coord
from plotnine.facets.facet import eval_facet_vars, facet
from plotnine.facets.layout import Layout
from plotnine.geoms.geom import geom
from plotnine.guides.guide import guide
from plotnine.iapi import labels_view, scale_view, strip_label_details
from plotnine.layer import Layers, layer
from plotnine.mapping import Environment
from plotnine.mapping.evaluation import evaluate
from plotnine.scales.scale import scale
from plotnine.scales.scale_continuous import scale_continuous
from plotnine.scales.scale_discrete import scale_discrete
from plotnine.scales.scales import Scales, make_scale
from plotnine.stats.stat import stat

from ..core.types import DataLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

BUILDS_IN_PLACE = not hasattr(ggplot, "build")


def stock_layer(of: geom) -> layer:
    """Return the layer that plotnine would make for a geom."""
    make: Callable[..., layer] = getattr(layer, "from_geom", layer)
    return make(geom=of)


def given_arguments(of: geom | stat) -> dict[str, Any]:
    """Return the arguments that a geom or stat was made with."""
    return dict(vars(of)["_kwargs" if BUILDS_IN_PLACE else "_raw_kwargs"])


def given_data(of: layer) -> DataLike | None:
    """Return the data that a layer was made with."""
    return of._data


def inherit_from(plot: ggplot, of: layer) -> None:
    """Set a layer up as plotnine does, but without its copy of the data."""
    of._make_layer_mapping(plot.mapping)
    of._make_layer_environments(plot.environment)
    of._share_layer_params()


def from_data(mapping: aes) -> dict[str, object]:
    """Return the part of a mapping that is evaluated on the data."""
    return mapping._starting


def from_stat(mapping: aes) -> dict[str, object]:
    """Return the part of a mapping that is wrapped in `after_stat`."""
    return mapping._calculated


def from_scale(mapping: aes) -> dict[str, object]:
    """Return the part of a mapping that is wrapped in `after_scale`."""
    return mapping._scaled


def is_panel_fraction(column: pd.Series) -> bool:
    """Tell whether values were wrapped in plotnine 0.16's `I()`."""
    return column.dtype.name.startswith("asis[")


def is_binned(of: scale | None) -> bool:
    """Tell whether a scale is one of plotnine 0.16's that cut numbers into bins."""
    kind = Registry.get("scale_binned")
    return kind is not None and isinstance(of, kind)


def second_axis(of: scale | None) -> Any:
    """Return the `sec_axis` of a position scale, which plotnine 0.16 has."""
    return getattr(of, "sec_axis", None)


def build_copy(plot: ggplot) -> tuple[Layers, Layout]:
    """Build a copy of a plot, short of drawing it."""
    layers, layout, _ = build_with_scales(plot)
    return layers, layout


def build_with_scales(plot: ggplot) -> tuple[Layers, Layout, Scales]:
    """Do the same, and return the trained scales too."""
    # Layers count on copy-on-write, which drawing turns on for pandas 2.
    old = pd.__version__.startswith("2.")
    with pd.option_context("mode.copy_on_write", True) if old else nullcontext():
        if BUILDS_IN_PLACE:
            built = deepcopy(plot)
            built.layout = Layout()
            built._build()
        else:
            built = cast(Any, plot).build()
    return built.layers, built.layout, built.scales


def trained(plot: ggplot) -> tuple[Scales, labels_view]:
    """Return the scales and the labels of a plot that is being drawn."""
    built = plot if BUILDS_IN_PLACE else vars(plot)["built"]
    return built.scales, built.labels


def strip_texts(layout: Layout, values: Mapping[str, object]) -> list[str]:
    """Return what a facet's labeller writes for a panel's values."""
    texts: list[str] = []
    for name, value in values.items():
        dimension = "rows" if name in getattr(layout.facet, "rows", ()) else "cols"
        details = strip_label_details({name: str(value)}, {"dimension": dimension})
        texts += layout.facet.labeller(details).variables.values()
    return texts


def plot_of(layout: Layout) -> ggplot:
    """Return the plot that is being drawn."""
    return cast(ggplot, layout.facet.plot)


def legends_of(plot: ggplot) -> dict[tuple[str, str], tuple[scale, guide]]:
    """Return the scale and the guide of each legend that is about to be drawn."""
    return cast(Any, plot.guides._lookup)


def _legends_owner(plot: ggplot) -> Any:
    return vars(plot.guides).get("_owner") or plot


def collect_legends(plot: ggplot) -> bool:
    """Tell whether a plotnine 0.16 composition draws a plot's legends. If so, set them up now."""
    owner = _legends_owner(plot)
    if not isinstance(owner, ggplot):
        cast(Any, plot.guides)._bind_owner(owner)
    return not isinstance(owner, ggplot)


def redraw_legends(plot: ggplot) -> None:
    """Replace the legends of a plot that is drawn already, or those that collect its own."""
    from matplotlib import rc_context

    owner = _legends_owner(plot)
    for box in owner.theme.targets.legends.boxes if owner.theme.targets.legends else ():
        box.remove()
    with rc_context(cast(Any, plot.theme.rcParams)):
        owner.guides.draw()


def restyle(key: guide, plot: ggplot, style: theme) -> None:
    """Add to the theme of a guide that is set up already."""
    # In plotnine 0.16, a sum of themes copies their owners, and so opens another figure.
    owned = [(t, vars(t).pop("owner")) for t in (key.theme, plot.theme) if "owner" in vars(t)]
    try:
        key.theme = key.theme + style
        key.setup(plot.guides)
    finally:
        for each, owner in owned:
            vars(each)["owner"] = owner


def figure_size(plot: ggplot) -> tuple[float, float, float]:
    """Return the width and height in inches, and the dpi, before the theme is set up."""
    size, dpi = map(plot.theme.themeables.get, ("figure_size", "dpi"))
    width, height = (6.4, 4.8) if size is None else size.properties["value"]
    return width, height, 100 if dpi is None else dpi.properties["value"]


def set_rc_params(look: theme, settings: Mapping[str, object]) -> None:
    """Give a theme some of matplotlib's settings, which hold while its plot is drawn or saved."""
    look._rcParams.update(settings)


def axis_titles(look: theme, page: str) -> list[Text]:
    """Return the drawn titles of the x or the y axis. plotnine 0.16 has one for each side."""
    drawn = vars(look.targets).items()
    return [text for name, text in drawn if name.startswith(f"axis_title_{page}") and text]


def span_strips(look: theme, ax: Axes, top: Bbox, right: Bbox) -> None:
    """Lay a panel's strips along the top of one part of it and the right of another.

    The parts are given as shares of the panel's size.
    """
    drawn = vars(look.targets)
    for name, part in ("strip_text_x", top), ("strip_text_y", right):
        for text in drawn.get(name, ()):
            _span_before_drawing(text, ax, part)
    for name, part in ("strip_text_x_top", top), ("strip_text_y_right", right):
        for text in drawn.get(name, ()):
            _span_after_layout(text, ax, part)


def _span_before_drawing(text: Any, ax: Axes, part: Bbox) -> None:
    """In plotnine 0.15 a strip works out its place whenever it is drawn."""
    info = text.draw_info
    if info.ax is not ax:
        return
    x, y, width, height = vars(text).setdefault(
        "whole_strip", (info.bg_x, info.bg_y, info.bg_width, info.bg_height)
    )
    info.bg_x = part.x0 + x * part.width
    info.bg_y = part.y0 + y * part.height
    info.bg_width = width * part.width
    info.bg_height = height * part.height


def _span_after_layout(text: Any, ax: Axes, part: Bbox) -> None:
    """In plotnine 0.16 the layout gives a strip its place."""
    from matplotlib.transforms import Bbox

    if text.ax is not ax:
        return
    to_panel = text.patch.get_transform() - ax.transAxes
    old = Bbox.from_bounds(
        text.patch.get_x(), text.patch.get_y(), text.patch.get_width(), text.patch.get_height()
    ).transformed(to_panel)
    if text.position == "top":
        new = Bbox.from_bounds(part.x0, part.y1, part.width, old.height)
    else:
        new = Bbox.from_bounds(part.x1, part.y0, old.width, part.height)
    text.patch.set_bounds(*new.transformed(to_panel.inverted()).bounds)
    within = (text.get_position() - old.min) / old.size
    text.set_position(new.min + within * new.size)
