"""The first pass over a lazy cohort: its facets, times and values."""

from __future__ import annotations

from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...core.errors import InputError, count
from ...core.keys import Variable
from ...core.outcome import Outcome, encode_outcome
from ...io.lazy import lazy
from ...stats.stat_sort_rows import stat_sort_rows
from ...stats.stat_vertical_sort import stat_vertical_sort
from ..colours import MOST_KEYS
from ..messages import caution
from ..positions import time_axis
from ..records import Records
from .engines import Frame, Work
from .query import Query, join_keys, numbered, refuse

MOST_EXACT = 64  # whole numbers of a wider range are treated as continuous


class LazyRecords(Records):
    """A row for each combination of facet values and time, in place of the records."""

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
        scale = plot.scales.get_scales("fill")
        states = isinstance(scale, scale_discrete) and not getattr(scale, "takes_numbers", False)
        states |= query.translator.is_factor(mapped["v"])
        self.found = self._survey(work, states, layer.name)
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

    def _survey(self, work: Work, states: bool, name: str) -> pd.DataFrame:
        query, value = self.query, nw.col("v")
        kind = query.schema["v"]
        numeric = kind.is_numeric() and not states
        rows, totals = query.rows, {"n": nw.len()}
        if numeric and kind.is_float():
            rows = rows.with_columns(infinite=(~value.is_finite()).cast(nw.Int64))
            rows = query.rows = rows.with_columns(v=nw.when(value.is_finite()).then(value))
            totals["infinite"] = nw.col("infinite").sum()
        if numeric:
            totals |= {"low": value.min(), "high": value.max()}
        rows, keys = join_keys(rows, query.facets)
        by = [*query.facets, *keys, "t", *["v"] * (not numeric)]
        order = [name for name in by if name not in query.facets]
        self.kept, found = numbered(
            work, rows.group_by(*by).agg(**totals), order, "times and states"
        )
        self.offset = None
        if not numeric:
            found["code"], self.outcome = encode_outcome(query.values("v", found), states)
            if self.outcome.missing > MOST_KEYS:
                raise InputError(
                    f"fill has {self.outcome.missing:,} distinct values, and a lazy table may have "
                    f"{MOST_KEYS}. Group them, or make numbers of them."
                )
            return found
        low, high = self.range = found["low"].astype(float).min(), found["high"].astype(float).max()
        self.outcome = Outcome(None)
        if kind.is_integer() and high - low < MOST_EXACT:
            self.offset, self.outcome = (
                int(low),
                Outcome(pd.Index(np.arange(int(low), int(high) + 1))),
            )
        if infinite := int(found["infinite"].sum()) if "infinite" in found else 0:
            caution(
                name,
                f"drew {count(infinite, 'infinite value')} as missing. Clip or replace them to "
                "give them a colour.",
            )
        return found

    def coded(self, rows: Frame) -> Frame:
        """Give each record the rank of its value as `code`, if the values are few."""
        value, missing = nw.col("v"), self.outcome.missing
        if self.outcome.levels is None:
            return rows.with_columns(value.cast(nw.Float64))
        if self.offset is not None:
            code = (value.cast(nw.Int64) - self.offset).cast(nw.Int32)
            return rows.with_columns(code=code.fill_null(missing))
        known = self.found[self.found["v"].notna()].drop_duplicates("v")
        if known.empty:
            return rows.with_columns(code=nw.lit(missing))
        values = known["v"].tolist()
        if self.query.schema["v"] == nw.Enum:
            value = value.cast(nw.String)
        codes = [
            nw.when(value == v).then(c) for v, c in zip(values, known["code"].tolist(), strict=True)
        ]
        return rows.with_columns(code=nw.coalesce(*codes, nw.lit(missing)).cast(nw.Int32))

    def read(self, expression: Any) -> pd.Series:
        """Refuse what would need the records themselves."""
        if not (isinstance(expression, str) and expression in (" time", " id")):
            refuse(f"reading {expression!r} for each subject")
        return super().read(expression)


def _check(layer: Any, plot: Any) -> None:
    if layer.name != "geom_lasagna":
        refuse("this geom, unlike geom_lasagna,")
    if layer.geom.params["fun"] is not None:
        refuse("fun=, unlike an aggregation of the table itself,")
    if "alpha" in layer.mapping or layer.mapping._calculated:
        refuse("a mapped alpha or after_stat")
    if getattr(plot.scales.get_scales("fill"), "bins", None):
        refuse("cutting at quantiles with bins=")
    if "color" in layer.mapping and "fill" not in layer.mapping:
        raise InputError("color is mapped, but cells are coloured by fill. Write aes(fill=...).")
    if isinstance(plot.scales.y, scale_discrete) and plot.scales.y.limits is not None:
        refuse("choosing subjects by the limits of the y scale")
    for i, step in enumerate(layer.steps):
        if not isinstance(step, stat_sort_rows | stat_vertical_sort):
            refuse(type(step).__name__)
        if isinstance(step, stat_vertical_sort) and i < len(layer.steps) - 1:
            refuse("a stat after stat_vertical_sort")
