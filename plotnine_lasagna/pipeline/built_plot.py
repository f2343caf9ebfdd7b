"""Build a copy of a plot, to read the numbers behind it."""

from typing import TypeVar

import pandas as pd
from plotnine import ggplot

from .compat import Layout, build_copy, layer
from .layer_table import facet_names
from .messages import PlotnineError

Layer = TypeVar("Layer", bound=layer)


def last_layer(plot: ggplot, name: str, kind: type[Layer], lacking: str) -> tuple[Layer, Layout]:
    """Return the last layer of a kind, built. `lacking` says what to do if there is none."""
    if not isinstance(plot, ggplot):
        raise PlotnineError(f"{name}: got a {type(plot).__name__}. Give it one ggplot.")
    if not any(isinstance(each, kind) for each in plot.layers):
        raise PlotnineError(f"{name}: the plot {lacking}.")
    layers, layout = build_copy(plot)
    return [each for each in layers if isinstance(each, kind)][-1], layout


def with_facets(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Replace the number of the panel by its facet values."""
    panels = table.pop("PANEL").to_numpy() - 1
    facets = layout.layout[facet_names(layout.facet)].iloc[panels].reset_index(drop=True)
    facets = facets.rename(columns={name: f"facet_{name}" for name in table})
    return pd.concat([facets, table], axis=1)
