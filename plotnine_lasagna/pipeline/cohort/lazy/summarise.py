"""Rank a lazy cohort's subjects into bands, and count the values of each band and time."""

from dataclasses import replace

import narwhals as nw
import numpy as np
import pandas as pd

from ....core.codes import encode
from ....core.cohort.bodies import joined
from ....core.cohort.fold import check_stays
from ....core.cohort.grid import Grid
from ....core.cohort.history import Form, History
from ....core.cohort.kinds import Kind
from ....core.cohort.panel import Block, Panel, Register, Tally
from ....core.cohort.sorting import sort_vertically
from ....core.cohort.spells import Spells
from ....core.cohort.stacks import Stacks
from ....core.errors import InputError
from ...layer_table import NO_USABLE_ROWS
from ...lazy.engines import Frame
from ...lazy.query import SUBJECT, attach, join_keys, numbered
from ...records import NO_WEIGHT
from ..histories import of_cells
from ..request import Request
from .bands import body_of, with_extremes
from .subjects import Located
from .survey import LazyRecords

CLASSES, FINE_CLASSES = 24, 1024  # of continuous values: in a band, and in a vertical sort
MOST_DAYS = 50_000  # rows of a calendar
_FEWER = "Lower bands= in lazy(), or coarsen time."


def summarise(records: LazyRecords, request: Request, register: Register) -> dict[int, Panel]:
    """Return a layer's panels, already sorted."""
    with records.work:
        return _Summary(records, request).panels(register)


class _Summary:
    def __init__(self, records: LazyRecords, request: Request) -> None:
        self.records, self.request, self.axis_groups = records, request, request.axis_groups
        self.work, self.query, self.bands = records.work, records.query, records.bands
        self.vertical, self.within = records.vertical, records.within
        self.located = Located(records, request)

    def _banded(self) -> tuple[Frame, pd.DataFrame]:
        """Return each subject's block and band, and a row per block."""
        work, weight = self.work, nw.col("w")
        subjects, sums, scores = self.located.subjects(
            () if self.vertical else self.records.row_sorts
        )
        names = [self.records.variables[text] for text in self.within]
        subjects, on = join_keys(subjects, names)
        on = ["panel", *on]
        sizes = subjects.group_by(*on, *names).agg(size=nw.len(), total=weight.sum())
        kept, blocks = numbered(work, sizes, on, "blocks")
        if blocks.empty:
            raise InputError(NO_USABLE_ROWS)
        panels = blocks.groupby("panel")[["size", "total"]].transform("sum")
        if not panels["total"].all():
            raise InputError(NO_WEIGHT)
        days = (
            self.request.rows == "calendar" and self.query.schema["id"].is_temporal()
        )  # bands have no gaps
        most = max(self.bands, MOST_DAYS) if days else self.bands
        self.subject_rows = not self.vertical and bool(panels["size"].max() <= most)
        self.stride = (most if self.subject_rows else self.bands) + 2
        number = blocks["k"].to_numpy(np.int64)
        step = panels["total"] / self.bands
        steps = {"k": number, "block": number.astype(np.int32), "step": step}
        subjects = subjects.join(attach(work, kept, on, steps), on=on)
        for add in sums.later:
            subjects = add(subjects)
        order = {f"o{i}": s.cast(nw.Float64).fill_null(3e300) for i, s in enumerate(scores)}
        subjects = subjects.with_columns(one=nw.lit(1.0), **order)
        reached = (nw.col("one") if self.subject_rows else weight).cum_sum()
        reached = reached.over("block", order_by=[*order, "id"])
        band = reached if self.subject_rows else ((reached - weight / 2) / nw.col("step")).floor()
        band = (nw.lit(0) if self.vertical else band).cast(nw.Int32)
        subjects = subjects.with_columns(band=band)
        return work.keep(subjects.select(*SUBJECT, "block", "band", "w", "first", "last")), blocks

    def _counts(self, subjects: Frame, n_blocks: int) -> pd.DataFrame:
        """Return the weight of each block, band, column and value."""
        outcome, value, weight = self.records.values.outcome, nw.col("v"), nw.col("w")
        weighted, placed = self.query.weight, not self.located.plain
        # Every record passes through this join, so all else waits until they are counted.
        rows, on = (self.located.rows, SUBJECT) if placed else (self.query.rows, ["id"])
        time, stride = "col" if placed else "t", self.stride
        wide = nw.Int32 if n_blocks * stride < 2**31 else nw.Int64
        slot = (nw.col("block").cast(wide) * stride + nw.col("band")).cast(wide).alias("slot")
        subjects = self.work.keep(subjects.select(*on, slot, *weighted))
        rows = rows.select(*on, time, "v").join(subjects, on=on)
        totals = {"w": weight.sum() if weighted else nw.len()}
        if outcome.levels is None and not self.subject_rows:
            value = value.cast(nw.Float64)
            rows = rows.with_columns(v=self._classes(), part=value * weight if weighted else value)
            totals["part"] = nw.col("part").sum()
        counts = rows.group_by("slot", time, "v").agg(**totals).drop_nulls("v")
        if not placed:
            counts = counts.join(self.located.places, on="t")
        cell = nw.col("v" if outcome.levels is None else "code").alias("cell")
        counts = self.records.values.coded(counts).select("slot", "col", cell, *totals)
        with self.query.engine.counting():
            found = self.work.fetch(counts, "counts", _FEWER)
        found = found[found["cell"] < outcome.missing]
        found = found.assign(block=found["slot"] // stride, band=found["slot"] % stride)
        if "part" in found:
            found = found[found["w"] > 0]
            found = found.assign(cell=(found["part"] / found["w"]).clip(*self.records.values.range))
        return found

    def _classes(self) -> nw.Expr:
        """Cut continuous values into narrow classes, each of which is drawn as its mean."""
        value, ends = nw.col("v").cast(nw.Float64), np.nan_to_num(self.records.values.range)
        if not self.records.linear:
            shift = 0.0 if ends[0] > 0 else 1 - float(ends[0])
            value, ends = (value + shift).log(), np.log(ends + shift)
        width = float(np.ptp(ends) or 1) / (FINE_CLASSES if self.vertical else CLASSES)
        return ((value - float(ends[0])) / width).floor().cast(nw.Int32)

    def _check_times(self, stays: pd.DataFrame, blocks: pd.DataFrame) -> None:
        """Refuse times that differ from subject to subject, as a table in memory is refused."""
        params = self.request.params
        if params["width"] is not None or self.records.binned or self.records.clock.kind == "item":
            return
        for panel, own in stays.groupby(blocks["panel"].to_numpy()[stays["block"]]):
            start, columns = self.located.timeline.axes[self.axis_groups[panel]]
            records = self.located.counts[panel].reindex(
                start + np.arange(len(columns)), fill_value=0
            )
            entries, exits = (
                np.bincount(own[end] - start, own["n"], len(columns)) for end in ("first", "last")
            )
            check_stays(records.to_numpy(int), entries, exits, columns)

    def _history(self, number: int, blocks: list[Block]) -> History:
        """Return a panel's subjects or, if they stayed in the engine, only its columns."""
        start, columns = self.located.timeline.axes[self.axis_groups[number]]
        outcome = self.records.values.outcome
        grid: Grid | Spells = Grid(np.empty((0, len(columns)), int), columns, outcome)
        if self.subject_rows:
            grid = joined([block.in_rows()[1] for block in blocks], blank_row=False)
        assert isinstance(grid, Grid)
        subjects = np.concatenate([block.subjects for block in blocks])
        weights = np.concatenate([block.weights for block in blocks])
        attended = np.isin(start + np.arange(len(columns)), self.located.counts[number].index)
        gaps = [(block.body.cells == outcome.missing).any(axis=0) for block in blocks]
        skipped = ~attended & np.any(gaps, axis=0)
        form = Form.BINNED_WAVES if self.records.binned else Form.WAVES
        return of_cells(grid, subjects, weights, self.records.clock, form, skipped)

    def panels(self, register: Register) -> dict[int, Panel]:
        work, records, axis_groups = self.work, self.records, self.axis_groups
        subjects, blocks = self._banded()
        named = ["id"] if self.subject_rows else []
        stays = subjects.group_by("block", "band", "first", "last", *named)
        stays = work.fetch(stays.agg(nw.col("w").sum(), n=nw.len()), "counts", _FEWER)
        stays = stays.sort_values(["block", "band"], ignore_index=True)
        self._check_times(stays, blocks)
        counts = self._counts(subjects, len(blocks))
        covariates = records.covariates(slice(0))
        if self.subject_rows:
            stays["subject"], ids = encode(self.query.values("id", stays), None)
            covariates = replace(covariates, ids=ids)
        labels = {
            text: encode(self.query.values(records.variables[text], blocks)) for text in self.within
        }
        ranks = [np.where(c < 0, len(levels), c) for c, levels in reversed(labels.values())]
        where = [each.groupby("block").indices for each in (counts, stays)]
        made: dict[int, list[Block]] = {}
        for k in np.lexsort([*ranks, blocks["panel"]]).tolist():
            start, columns = self.located.timeline.axes[axis_groups[int(blocks["panel"][k])]]
            own, cells = stays.iloc[where[1][k]], counts.iloc[where[0].get(k, [])]
            own = own.assign(first=own["first"] - start, last=own["last"] - start)
            cells = cells.assign(col=cells["col"] - start)
            body, heights = body_of(cells, own, columns, records.values.outcome, self.subject_rows)
            if isinstance(body, Stacks) and body.outcome.levels is None and not counts.empty:
                body = with_extremes(body, *records.values.range)
            label = {t: None if c[k] < 0 else levels[c[k]] for t, (c, levels) in labels.items()}
            if self.subject_rows:
                block = Block(body, own["subject"].to_numpy(np.intp), heights, label)
            else:
                assert isinstance(body, Stacks)
                nobody = np.empty(0, np.intp)
                tally = Tally(int(blocks["size"][k]), float(heights.sum()), register, body)
                block = Block(
                    body, nobody, np.empty(0), label, Kind.LAZY_BANDS, heights, tally=tally
                )
            made.setdefault(int(blocks["panel"][k]), []).append(block)
        panels = {
            n: Panel(
                tuple(own), self._history(n, own), records.clock, covariates, n, axis_groups[n]
            )
            for n, own in made.items()
        }
        if step := self.vertical:
            return {
                n: sort_vertically(p, step.ascending, step.normalize) for n, p in panels.items()
            }
        return panels
