"""The second pass over a lazy cohort: a row for each subject, with all that the keys sum."""

from collections.abc import Mapping, Sequence

import narwhals as nw
import numpy as np

from ....core.arrays import Array
from ...lazy.engines import Frame
from ...lazy.query import EXACT_BITS, SUBJECT, attach, check_subjects, join_keys, least_and_most
from ..bases import RowSort
from ..request import Request
from .combining import combined
from .keys import scores_of
from .sums import Sums
from .survey import LazyRecords
from .timeline import Timeline
from .values import Values


class Located:
    """The records with their panels and columns, which a join `on` some names gives them."""

    def __init__(self, records: LazyRecords, request: Request) -> None:
        self.records = records
        query, params, axes = records.query, request.params, request.axis_groups
        every = np.arange(len(records.found))
        members = {panel: every[rows] for panel, rows in request.members.items()}
        self.timeline = Timeline(records.times, self._used(members, axes), records.clock, params)
        rows, keys = join_keys(query.rows.drop_nulls(["id", "t"]), query.facets)
        self.on = [*keys, "t"]
        found = np.concatenate(list(members.values()))
        slots = [self.timeline.slots[axes[n]][records.time[own]] for n, own in members.items()]
        places = records.found.iloc[found].assign(
            panel=np.repeat(list(members), list(map(len, slots))).astype(np.int32),
            col=np.concatenate(slots),
            moment=records.time[found].astype(np.int32),
        )
        self.counts = places.groupby(["panel", "col"])["n"].sum()  # of the records
        places = places.drop_duplicates([*self.on, "panel"]).astype({"k": np.int64})
        known = {name: places[name] for name in ("k", "panel", "col", "moment")}
        self.places = attach(records.work, records.values.kept, self.on, known)
        self.unplaced = rows
        self.plain = not query.facets  # one panel, and the table's own records
        if params["fun"] is not None:
            self.combine(params["fun"])

    def _used(self, members: Mapping[int, Array], axes: Mapping[int, int]) -> dict[int, Array]:
        """Return the times of each x axis."""
        records, used = self.records, {}
        for axis in dict.fromkeys(axes[panel] for panel in members):
            own = [rows for panel, rows in members.items() if axes[panel] == axis]
            used[axis] = np.unique(records.time[np.concatenate(own)])
            if records.clock.kind == "item" and len(set(axes.values())) == 1:
                used[axis] = np.arange(len(records.times))
        return used

    @property
    def rows(self) -> Frame:
        """The records, without codes."""
        return self.unplaced.join(self.places, on=self.on)

    def combine(self, fun: str | None) -> None:
        """Put one record for each cell in the place of the table's."""
        records, work = self.records, self.records.work
        cells = combined(records, self.rows, fun)
        if fun is not None:
            records.survey_combined(cells, fun)
        self.unplaced, self.on, self.plain = records.values.finite(cells), ["panel", "col"], False
        self.places = work.keep(self.places.select(*self.on).unique())

    def subjects(self, steps: Sequence[RowSort]) -> tuple[Frame, Sums, list[nw.Expr]]:
        """Return a row per panel and subject, what is yet to be added, and the sort keys."""
        records, work, column = self.records, self.records.work, nw.col("col")
        values: Values = records.values
        sums = Sums(work, values.coded(self.rows), self.timeline, values.outcome)
        scores = scores_of(steps, records, sums)
        index = np.arange(len(self.timeline), dtype=np.int32)
        repeated = _repeat_test(sums)
        lookup = work.keep(self.places.join(work.table({"col": index, **sums.by_column}), on="col"))
        stay = {"n": nw.len(), "first": column.min(), "last": column.max()}
        subjects = (
            values.coded(self.unplaced)
            .join(lookup, on=self.on)
            .with_columns(**sums.terms)
            .group_by(*(["id"] if self.plain else SUBJECT))
            .agg(**stay, **sums.totals, **least_and_most(records.per_subject))
        )
        if self.plain:
            subjects = subjects.with_columns(panel=nw.lit(1, nw.Int32))
        subjects = work.keep(subjects)
        for end, table in (("first", sums.by_first), ("last", sums.by_last)):
            subjects = subjects.join(work.table({end: index, **table}), on=end)
        check_subjects(work, subjects, records.query, records.per_subject)
        if len(work.some(subjects.filter(repeated[0]).filter(repeated[1]))):
            self.combine(None)
            return self.subjects(steps)
        if "w" not in records.per_subject:
            subjects = subjects.with_columns(w=nw.lit(1.0))
        return subjects, sums, scores


def _repeat_test(sums: Sums) -> tuple[nw.Expr, nw.Expr]:
    """Return a quick test and a sure one for a subject with several records in a cell.

    Each time adds its own bit to a sum, so a repeat leaves fewer bits than records.
    """
    places = np.arange(len(sums.timeline))
    marks = [
        np.where(places // EXACT_BITS == i, 2.0 ** (places % EXACT_BITS), 0)
        for i in range(places[-1] // EXACT_BITS + 1)
    ]
    totals = [sums.total(sums.each(sums.by_column, mark)) for mark in marks]
    gapless = [t + sums.outside(m) == m.sum() for t, m in zip(totals, marks, strict=True)]
    full = nw.col("n") == nw.col("last") - nw.col("first") + 1
    halves = range(1, min(len(places), EXACT_BITS) + 3)
    ones = [t - nw.sum_horizontal((t / 2.0**k).floor() for k in halves) for t in totals]
    return ~nw.all_horizontal(full, *gapless, ignore_nulls=False), nw.sum_horizontal(ones) < nw.col(
        "n"
    )
