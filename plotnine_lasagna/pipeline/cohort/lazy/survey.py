"""The first pass over a lazy cohort: its facets, times and values."""

from __future__ import annotations

from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ....core.cohort.sort_keys import Variable
from ....core.errors import InputError
from ....stats.stat_sort_rows import stat_sort_rows
from ....stats.stat_vertical_sort import stat_vertical_sort
from ...lazy.engines import Frame, Work
from ...lazy.query import Query, join_keys, refuse
from ...lazy.source import lazy
from ...position_scales import time_axis
from ...records import Records
from ..fold_grid import takes_states
from .timeline import check_times
from .values import Values, check_states

_GLANCE = 200_000  # records


class LazyRecords(Records):
    """A row for each combination of facet values and time, in place of the records."""

    summarised = True

    def __init__(self, table: lazy, layer: Any, plot: Any, work: Work) -> None:
        mapping = self.mapping = layer.mapping._starting
        self.table, self.work = table, work
        self.require("xy", 'Map x to time and y to the subject, as in aes("time", "id").')
        _check(layer, plot)
        names = [name for step in layer.steps for name in step.within]
        keys = [key for step in layer.steps for key in getattr(step, "keys", ())]
        names += [key.name for key in keys if isinstance(key, Variable)]
        self.variables = {text: f"s{i}" for i, text in enumerate(dict.fromkeys(names))}
        mapped = {"t": mapping["x"], "id": mapping["y"], "v": mapping.get("fill", "True")}
        mapped |= {"w": mapping.get("weight")} | {s: text for text, s in self.variables.items()}
        self.query = query = Query(table, plot, mapped)
        self.fixed = [*self.variables.values(), *["w"] * ("w" in query.texts)]  # per subject
        self.discrete_scale = takes_states(plot.scales.get_scales("fill"))
        self.states = self.discrete_scale or query.translator.is_factor(mapped["v"])
        params = layer.geom.params
        self.binned = params["binwidth"] is not None
        self._glance(params, getattr(plot.facet, "free", {}).get("x", False))
        rows, keys = join_keys(query.rows, query.facets)
        if params["fun"] is not None:  # the values are known only once they are combined
            rows = rows.with_columns(v=nw.lit(0))
        by = [*query.facets, *keys, "t"]
        self.values = Values(work, query, rows, by, self.states and not params["fun"], layer.name)
        self.found = self.values.found
        query.rows = self.values.finite(query.rows)
        frame = query.facet_frame(self.found)
        frame[" time"], frame[" id"] = query.values("t", self.found), 0
        super().__init__(frame, {"x": " time", "y": " id"}, plot, layer.name)
        self.mapping = mapping
        nameless = work.count(query.rows.filter(nw.col("id").is_null(), ~nw.col("t").is_null()))
        self.unplaced = int(self.found["n"][self.time < 0].sum()) + nameless
        axis = time_axis(plot.scales.x, self.clock, self.clock.kind == "item", False)
        if np.isfinite(axis.limits()).any():
            raise InputError(
                "limits of the x scale cannot crop a lazy table. Filter the table, or zoom with "
                "coord_cartesian(xlim=...)."
            )

    def _glance(self, params: dict[str, Any], free: bool) -> None:
        """Most tables that are past a limit show it in their first records, without a pass."""
        query, time = self.query, nw.col("t")
        first = query.rows.head(_GLANCE)
        if not self.binned and not free:  # free axes each have the limit
            time = time.cast(nw.Float32) if query.schema["t"].is_float() else time  # no noise
            check_times(self.work.count(first.select(time).drop_nulls().unique()), at_least=True)
        if params["fun"] is None and (self.states or not query.schema["v"].is_numeric()):
            found = self.work.fetch(first.select("v").unique(), "values", "")
            check_states(query.values("v", found).nunique(), at_least=True)

    def survey_combined(self, cells: Frame, fun: str) -> None:
        """Take the values from the cells, in which `fun` has combined them."""
        if fun == "count":
            self.query.texts["v"], self.states = "0", self.discrete_scale  # no factor any more
        self.values = Values(self.work, self.query, cells, ["panel"], self.states, self.name)

    def read(self, expression: Any) -> pd.Series:
        """Refuse what would need the records themselves."""
        if not (isinstance(expression, str) and expression in (" time", " id")):
            refuse(f"reading {expression!r} for each subject")
        return super().read(expression)


def _check(layer: Any, plot: Any) -> None:
    if layer.name != "geom_lasagna":
        refuse("this geom, unlike geom_lasagna,")
    if callable(layer.geom.params["fun"]):
        refuse("a Python function as fun=")
    if "alpha" in layer.mapping or layer.mapping._calculated:
        refuse("a mapped alpha or after_stat")
    if getattr(plot.scales.get_scales("fill"), "bins", None):
        refuse("cutting at quantiles with bins=")
    layer.geom.check_outcome(layer.mapping)
    if isinstance(plot.scales.y, scale_discrete) and plot.scales.y.limits is not None:
        refuse("choosing subjects by the limits of the y scale")
    for i, step in enumerate(layer.steps):
        if not isinstance(step, stat_sort_rows | stat_vertical_sort):
            refuse(type(step).__name__)
        if isinstance(step, stat_vertical_sort) and i < len(layer.steps) - 1:
            refuse("a stat after stat_vertical_sort")
