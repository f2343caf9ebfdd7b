"""What differs between plotnine 0.15 and 0.16, and the private names that we need."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from copy import deepcopy
from typing import Any

import pandas as pd
from plotnine import ggplot
from plotnine._utils.registry import Registry
from plotnine.facets.facet import eval_facet_vars
from plotnine.facets.layout import Layout
from plotnine.geoms.geom import geom
from plotnine.layer import layer
from plotnine.mapping.evaluation import evaluate

__all__ = ["Registry", "build", "eval_facet_vars", "evaluate", "given_arguments", "stock_layer"]

BUILDS_IN_PLACE = not hasattr(ggplot, "build")


def stock_layer(of: geom) -> layer:
    """Return the layer that plotnine would make for a geom."""
    make: Callable[..., layer] = getattr(layer, "from_geom", layer)
    return make(geom=of)


def given_arguments(of: Any) -> dict[str, Any]:
    """Return the arguments that a geom was made with."""
    return dict(of._kwargs if BUILDS_IN_PLACE else of._raw_kwargs)


def build(plot: Any) -> Any:
    """Build a copy of a plot, short of drawing. The result has `layers` and `layout`."""
    # Layers count on copy-on-write, which drawing turns on for pandas 2.
    old = pd.__version__.startswith("2.")
    with pd.option_context("mode.copy_on_write", True) if old else nullcontext():
        if not BUILDS_IN_PLACE:
            return plot.build()
        plot = deepcopy(plot)
        plot.layout = Layout()
        plot._build()
        return plot


def trained(plot: Any) -> tuple[Any, Any]:
    """Return the scales and the labels of a plot that is being drawn."""
    built = plot if BUILDS_IN_PLACE else plot.built
    return built.scales, built.labels


def theme_setting(plot: Any, name: str, default: Any) -> Any:
    """Return a plain value of the theme, such as `dpi`, before the theme is set up."""
    found = plot.theme.themeables.get(name)
    return default if found is None else found.properties["value"]
