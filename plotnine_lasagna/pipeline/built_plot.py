"""Build a copy of a plot and read its arrangement."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.mapping import Environment

from ..core.cohort.panel import Panel
from .cohort import result_tables
from .cohort.fold_grid import Request, fold_grids
from .cohort.layer import cohort_layer
from .compat import build
from .layer_table import as_frame, facet_names
from .messages import PlotnineError, blame
from .records import Records
from .steps import layer_class


def read_plot(plot: Any, name: str, framer: result_tables.Framer) -> pd.DataFrame:
    """Return a table of the layer that sets the row order, after the facet columns."""
    complaint = "has no rows of subjects. Add geom_lasagna() or geom_hline_states()"
    built = _built(plot, name, cohort_layer, complaint)
    scene = next(layer.scene for layer in built.layers if isinstance(layer, cohort_layer))
    with blame(name):
        return with_facets(result_tables.gather(scene.leader, framer), built)


def read_layer(plot: Any, name: str, family: str, geoms: str) -> pd.DataFrame:
    """Return the table of a plot's last layer of a family, after the facet columns."""
    built = _built(plot, name, layer_class(family), f"has nothing to list. Add {geoms}")
    layer = [each for each in built.layers if isinstance(each, layer_class(family))][-1]
    return with_facets(vars(layer)["built"].table(), built)


def _built(plot: Any, name: str, kind: type, complaint: str) -> Any:
    if not isinstance(plot, ggplot):
        raise PlotnineError(f"{name}: got a {type(plot).__name__}. Give it one ggplot.")
    if not any(isinstance(layer, kind) for layer in plot.layers):
        raise PlotnineError(f"{name}: the plot {complaint}.")
    return build(plot)


def read_cohort(data: Any, mapping: dict[str, Any], name: str, binwidth: Any) -> Panel:
    """Fold a long table as `geom_lasagna` would, without a plot."""
    bare = ggplot()
    bare.environment = Environment([{"np": np, "pd": pd}])
    records = Records(as_frame(data), mapping, bare, name)
    records.report_unplaced()
    members = records.by_panel(records.groups.assign(PANEL=1))
    request = Request(records, members, {1: 1}, records.read(mapping["fill"]), False, False)
    return fold_grids(request, {} if binwidth is None else {"binwidth": binwidth, "fun": "last"})[1]


def with_facets(table: pd.DataFrame, built: Any) -> pd.DataFrame:
    """Replace the number of the panel by its facet values."""
    panels = table.pop("PANEL").to_numpy() - 1
    facets = built.layout.layout[facet_names(built.facet)].iloc[panels].reset_index(drop=True)
    facets = facets.rename(columns={name: f"facet_{name}" for name in table})
    return pd.concat([facets, table], axis=1)
