"""The first pass over a lazy cohort: its facets, times and values."""

from collections.abc import Mapping, Sequence
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine import aes, coord_flip, ggplot

from ....core.arrays import Array
from ....core.cohort.sort_keys import Variable
from ....core.errors import InputError
from ....core.time.clock import Clock
from ....core.time.reader import IN_ENGINE
from ...auto_colour_scale import auto_colour_scale, takes_states
from ...compat import (
    figure_size,
    from_data,
    from_stat,
    geom,
    scale_continuous,
    scale_discrete,
)
from ...lazy.engines import Frame
from ...lazy.query import GLANCE, Query, join_keys, refuse
from ...lazy.source import lazy
from ...position_scales import time_axis
from ..bases import RowSort, VerticalSort, cohort_stat
from ..records import Records
from .timeline import check_times
from .values import Values, check_states


class EngineRecords(Records):
    """A few rows that have a lazy table's facet groups and times, in place of its records."""

    found: pd.DataFrame  # those rows, as the engine gave them
    size: int  # the number of records

    def read(self, expression: object) -> pd.Series:
        """Refuse what would need the records themselves."""
        if not (isinstance(expression, str) and expression in (" time", " id", " end")):
            refuse(f"reading {expression!r} for each subject")
        return super().read(expression)


class LazyRecords(EngineRecords):
    """A row for each combination of facet values and time, in place of the records."""

    def __init__(
        self, table: lazy, mapping: aes, geom: geom, steps: Sequence[cohort_stat], plot: ggplot
    ) -> None:
        fill = plot.scales.get_scales("fill")
        check_layer(mapping, geom, plot)
        self.row_sorts, self.vertical = _in_engine(steps)
        sorts: list[RowSort | VerticalSort] = [*self.row_sorts, *filter(None, [self.vertical])]
        self.within = list(dict.fromkeys(name for sort in sorts for name in sort.within))
        keys = [key.name for s in self.row_sorts for key in s.keys if isinstance(key, Variable)]
        self.variables = {text: f"s{i}" for i, text in enumerate(dict.fromkeys(self.within + keys))}
        width, height, dpi = figure_size(plot)
        pixels = int((width if isinstance(plot.coordinates, coord_flip) else height) * dpi)
        self.bands = table._bands or pixels
        self.linear = not isinstance(fill, scale_continuous) or fill.is_linear_scale
        self.discrete_scale, self.name = takes_states(fill), type(geom).__name__
        self.work = table._engine.working()
        with self.work.left_open():
            self._survey(table, from_data(mapping), geom.params, plot)

    def _survey(
        self, table: lazy, mapping: Mapping[str, object], params: Mapping[str, Any], plot: ggplot
    ) -> None:
        work = self.work
        mapped = {"t": mapping["x"], "id": mapping["y"], "v": mapping.get("fill", "True")}
        mapped |= {"w": mapping.get("weight")} | {s: text for text, s in self.variables.items()}
        self.query = query = Query(table, plot, mapped)
        self.per_subject = [*self.variables.values(), *query.weight]
        self.states = self.discrete_scale or query.translator.is_factor(query.texts["v"])
        self.binned = params["binwidth"] is not None
        self._glance(params, plot.facet.free["x"])
        rows, keys = join_keys(query.rows, query.facets)
        if params["fun"] is not None:  # the values are known only once they are combined
            rows = rows.with_columns(v=nw.lit(0))
        by = [*query.facets, *keys, "t"]
        self.values = Values(work, query, rows, by, self.states and not params["fun"], self.name)
        self.found = self.values.found
        query.rows = self.values.finite(query.rows)
        frame = query.facet_frame(self.found)
        frame[" time"], frame[" id"] = query.values("t", self.found), 0
        frame.attrs[IN_ENGINE] = query.texts["t"]
        timed = any(key.reads_time for sort in self.row_sorts for key in sort.keys)
        super().__init__(frame, {"x": " time", "y": " id"}, plot, self.name, timed)
        self.listed = query.translator.is_factor(query.texts["id"])
        self.mapping = mapping
        nameless = work.count(query.rows.filter(nw.col("id").is_null(), ~nw.col("t").is_null()))
        self.unplaced = int(self.found["n"][self.time < 0].sum()) + nameless
        self.size = int(self.found["n"].sum())
        refuse_limits(plot, self.clock)

    def _glance(self, params: Mapping[str, object], free: bool) -> None:
        """Most tables that are past a limit show it in their first records, without a pass."""
        query, time = self.query, nw.col("t")
        first = query.rows.head(GLANCE)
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

    def history(self, subject: Array) -> tuple[Array, pd.Series | None]:
        """Take the order of the times from the table's first records."""
        return self.query.history(self.work)


def refuse_limits(plot: ggplot, clock: Clock, moves_time: bool = False) -> None:
    """Refuse limits of the x scale. With `moves_time`, they are on another clock."""
    if moves_time:
        has_limits = getattr(plot.scales.x, "limits", None) is not None
    else:
        axis = time_axis(plot.scales.x, clock, clock.kind == "item")
        has_limits = bool(np.isfinite(axis.limits()).any())
    if has_limits:
        raise InputError(
            "limits of the x scale cannot crop a lazy table. Filter the table, or zoom with "
            "coord_cartesian(xlim=...)."
        )


def check_layer(mapping: aes, geom: geom, plot: ggplot) -> None:
    """Refuse what neither queries nor batches can do."""
    fill = plot.scales.get_scales("fill") or plot.scales.get_scales("color")
    y = plot.scales.y
    if callable(geom.params.get("fun")):
        refuse("a Python function as fun=")
    if "alpha" in mapping or from_stat(mapping):
        refuse("a mapped alpha or after_stat")
    if isinstance(fill, auto_colour_scale) and fill.bins:
        refuse("cutting at quantiles with bins=")
    if isinstance(y, scale_discrete) and y.limits is not None:
        refuse("choosing subjects by the limits of the y scale")


def _in_engine(steps: Sequence[cohort_stat]) -> tuple[list[RowSort], VerticalSort | None]:
    """Return the sorts of rows, and the vertical sort that may follow them."""
    rows, vertical = [], None
    for step in steps:
        sort = step.in_engine()
        if isinstance(sort, RowSort):
            rows.append(sort)
        else:
            vertical = sort
    return rows, vertical
