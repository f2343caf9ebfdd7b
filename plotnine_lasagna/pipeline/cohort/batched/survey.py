"""What the engine tells of a table before it is cut into batches: its facets and its times."""

import ast
from collections.abc import Container, Mapping

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine import aes, ggplot

from ....core.arrays import Array
from ....core.errors import InputError
from ....core.time.reader import IN_ENGINE
from ...compat import from_data
from ...layer_table import NO_ROWS
from ...lazy.engines import Work
from ...lazy.query import GLANCE, MOST_LEVELS, Query
from ...lazy.source import lazy
from ..lazy.survey import EngineRecords, check_layer, refuse_limits
from .plan import Plan


def batch_query(table: lazy, mapping: Mapping[str, object], plan: Plan, plot: ggplot) -> Query:
    """Return the columns that the batches need. Subject-level ones are s0, s1 and so on."""
    colour = next((ae for ae in plan.geom.OUTCOME_AES if ae in mapping), None)
    mapped = {"t": mapping["x"], "id": mapping["y"], "e": mapping.get("xend")}
    mapped |= {"v": mapping.get(colour or ""), "w": mapping.get("weight")}
    variables = plan.variables()
    if _reads_a_column(last := plan.geom.params.get("last"), table.columns):
        variables.append(str(last))
    mapped |= {f"s{i}": text for i, text in enumerate(dict.fromkeys(variables))}
    return Query(table, plot, mapped)


def _reads_a_column(text: object, columns: Container[str]) -> bool:
    """Tell a column or an expression of them from a date or a length of time."""
    if not isinstance(text, str):
        return False
    try:
        names = [node.id for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)]
    except SyntaxError:
        names = []
    return any(name in columns for name in [text, *names])


class BatchedSurvey(EngineRecords):
    """A row for each facet group and for each distinct time, in place of the records."""

    def __init__(self, table: lazy, mapping: aes, plan: Plan, plot: ggplot) -> None:
        mapped = from_data(mapping)
        check_layer(mapping, plan.geom, plot)
        self.query = query = batch_query(table, mapped, plan, plot)
        with table._engine.working() as work:
            times = self._times(work)
            self.found, self._subjects = self._examples(work, times)
        frame = query.facet_frame(self.found)
        frame[" time"] = query.values("t", self.found)
        frame[" id"] = 0
        own = {"x": " time", "y": " id"}
        if "e" in self.found:
            frame[" end"] = query.values("e", self.found)
            own["xend"] = " end"
        frame.attrs[IN_ENGINE] = query.texts["t"]
        stats = [*plan.each, *filter(None, [plan.last])]
        timed = plan.geom.reads_spells(mapped) or plan.geom.READS_TIME
        timed = timed or any(stat.reads_time for stat in stats)
        super().__init__(frame, own, plot, type(plan.geom).__name__, timed, "xend" in own)
        self.listed = query.translator.is_factor(query.texts["id"])
        self.mapping = mapped
        self.size = int(times["named"].sum())
        is_placed = ~times["t"].isna() & ~times["t"].isin([np.inf, -np.inf])
        self.unplaced = int(times["n"].sum() - times["named"][is_placed].sum())
        refuse_limits(plot, self.clock, any(stat.x_becomes for stat in stats))

    @property
    def _has_labels(self) -> bool:
        """Whether the times may be labels, whose order the records and their ends bear on."""
        kind = self.query.schema["t"]
        is_plain = kind.is_numeric() or kind in (nw.Date, nw.Datetime, nw.Duration)
        return not is_plain or self.query.translator.is_factor(self.query.texts["t"])

    def _times(self, work: Work) -> pd.DataFrame:
        """Count the records at each time, and those of them that have a subject."""
        by = ["t", "e"] if self._has_labels and "e" in self.query.texts else ["t"]
        counted = self.query.rows.group_by(*by).agg(n=nw.len(), named=nw.col("id").count())
        remedy = "Round them in the table first, as to days."
        times = work.fetch(counted, "distinct times", remedy, MOST_LEVELS)
        if times.empty:
            raise InputError(NO_ROWS)
        return times.sort_values(by, ignore_index=True)

    def _examples(self, work: Work, times: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
        """Return rows that have every facet group and every time, and each row's subject or -1."""
        query, facets = self.query, self.query.facets
        times = times.drop(columns=["n", "named"])
        parts = [times]
        if facets:
            groups = query.rows.select(*facets).unique()
            found = work.fetch(groups, "facet groups", "Use fewer facets.", MOST_LEVELS)
            found = found.sort_values(facets, ignore_index=True)
            usable = times[times["t"].notna() & ~times["t"].isin([np.inf, -np.inf])]
            parts = [found.merge(usable[:1], how="cross"), times.merge(found[:1], how="cross")]
        subjects = np.full(sum(map(len, parts)), -1)
        if self._has_labels:
            first = work.fetch(query.rows.head(GLANCE).select("id", *parts[0]), "records", "")
            own = first.groupby(["id", *facets], dropna=False, sort=False).ngroup()
            parts.append(first.drop(columns="id"))
            subjects = np.append(subjects, own)
        return pd.concat(parts, ignore_index=True), subjects

    def history(self, subject: Array) -> tuple[Array, pd.Series | None]:
        """Take the order of the times from the table's first records."""
        return self._subjects, None
