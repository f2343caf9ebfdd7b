"""Rank a lazy cohort's subjects into bands, and count the values of each band and time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine import coord_flip

from ....core.codes import encode
from ....core.cohort.panel import Block, Panel
from ....core.cohort.sorting import sort_vertically
from ....core.cohort.stacks import Stacks
from ....core.errors import InputError
from ...compat import theme_setting
from ...lazy.engines import Frame
from ...lazy.query import SUBJECT, attach, join_keys, numbered
from .bands import body_of, with_extremes
from .subjects import Located
from .survey import LazyRecords

CLASSES, FINE_CLASSES = 24, 1024  # of continuous values: in a band, and in a vertical sort
_FEWER = "Lower bands= in lazy(), or coarsen time."


def summarise(layer: Any, plot: Any, axis_groups: Mapping[int, int]) -> dict[int, Panel]:
    """Return a layer's panels, already sorted."""
    with layer.records.work:
        return _Cohort(layer, plot, axis_groups).panels()


class _Cohort:
    def __init__(self, layer: Any, plot: Any, axis_groups: Mapping[int, int]) -> None:
        self.records: LazyRecords = layer.records
        self.work, self.query, self.steps = self.records.work, self.records.query, layer.steps
        self.axis_groups = axis_groups
        self.vertical = next((s for s in self.steps if not hasattr(s, "keys")), None)
        self.within = list(dict.fromkeys(name for step in self.steps for name in step.within))
        self.bands = self.records.table._bands or _pixels(plot)
        self.scale = plot.scales.get_scales("fill")
        self.located = Located(layer, axis_groups)

    def _banded(self) -> tuple[Frame, pd.DataFrame]:
        """Return each subject's block and band, and a row per block."""
        work, weight = self.work, nw.col("w")
        subjects, sums, scores = self.located.subjects(() if self.vertical else self.steps)
        names = [self.records.variables[text] for text in self.within]
        subjects, on = join_keys(subjects, names)
        on = ["panel", *on]
        sizes = subjects.group_by(*on, *names).agg(size=nw.len(), total=weight.sum())
        kept, blocks = numbered(work, sizes, on, "blocks")
        if blocks.empty:
            raise InputError("every record has a missing value that it needs. Check the mapping.")
        panels = blocks.groupby("panel")[["size", "total"]].transform("sum")
        if not panels["total"].all():
            raise InputError("every weight in a panel is zero. Give some subject a weight.")
        self.whole = not self.vertical and bool(panels["size"].max() <= self.bands)
        number = blocks["k"].to_numpy(np.int64)
        steps = {
            "k": number,
            "block": number.astype(np.int32),
            "step": panels["total"] / self.bands,
        }
        subjects = subjects.join(attach(work, kept, on, steps), on=on)
        for add in sums.later:
            subjects = add(subjects)
        order = {f"o{i}": s.cast(nw.Float64).fill_null(3e300) for i, s in enumerate(scores)}
        subjects = subjects.with_columns(one=nw.lit(1.0), **order)
        reached = (nw.col("one") if self.whole else weight).cum_sum()
        reached = reached.over("block", order_by=[*order, "id"])
        band = reached if self.whole else ((reached - weight / 2) / nw.col("step")).floor()
        band = (nw.lit(0) if self.vertical else band).cast(nw.Int32)
        subjects = subjects.with_columns(band=band)
        return work.keep(subjects.select(*SUBJECT, "block", "band", "w", "first", "last")), blocks

    def _counts(self, subjects: Frame, n_blocks: int) -> pd.DataFrame:
        """Return the weight of each block, band, column and value."""
        outcome, value, weight = self.records.values.outcome, nw.col("v"), nw.col("w")
        weighted, placed = "w" in self.query.texts, not self.located.plain
        # Every record passes through this join, so all else waits until they are counted.
        rows, on = (self.located.rows, SUBJECT) if placed else (self.query.rows, ["id"])
        time, stride = "col" if placed else "t", self.bands + 2
        wide = nw.Int32 if n_blocks * stride < 2**31 else nw.Int64
        slot = (nw.col("block").cast(wide) * stride + nw.col("band")).cast(wide).alias("slot")
        subjects = self.work.keep(subjects.select(*on, slot, *["w"] * weighted))
        rows = rows.select(*on, time, "v").join(subjects, on=on)
        totals = {"w": weight.sum() if weighted else nw.len()}
        if outcome.levels is None and not self.whole:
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

    def _classes(self) -> Any:
        """Cut continuous values into narrow classes, each of which is drawn as its mean."""
        value, ends = nw.col("v").cast(nw.Float64), np.nan_to_num(self.records.values.range)
        if not getattr(self.scale, "is_linear_scale", True):
            shift = 0.0 if ends[0] > 0 else 1 - float(ends[0])
            value, ends = (value + shift).log(), np.log(ends + shift)
        width = float(np.ptp(ends) or 1) / (FINE_CLASSES if self.vertical else CLASSES)
        return ((value - float(ends[0])) / width).floor().cast(nw.Int32)

    def panels(self) -> dict[int, Panel]:
        work, records, axis_groups = self.work, self.records, self.axis_groups
        subjects, blocks = self._banded()
        stays = subjects.group_by("block", "band", "first", "last", *["id"] * self.whole)
        stays = work.fetch(stays.agg(nw.col("w").sum()), "counts", _FEWER)
        stays = stays.sort_values(["block", "band"], ignore_index=True)
        counts = self._counts(subjects, len(blocks))
        if self.whole:
            stays["subject"], records.ids = encode(self.query.values("id", stays), None)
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
            body, heights = body_of(cells, own, columns, records.values.outcome, self.whole)
            if isinstance(body, Stacks) and body.outcome.levels is None and not counts.empty:
                body = with_extremes(body, *records.values.range)
            named = {t: None if c[k] < 0 else levels[c[k]] for t, (c, levels) in labels.items()}
            block = Block(body, np.empty(0, np.intp), np.empty(0), named, heights)
            block = replace(block, counted=int(blocks["size"][k]), banded=not self.vertical)
            if self.whole:
                block = Block(body, own["subject"].to_numpy(np.intp), heights, named)
            made.setdefault(int(blocks["panel"][k]), []).append(block)
        covariates = records.covariates(slice(0))
        panels = {
            n: Panel(tuple(own), records.clock, covariates, n, axis_groups[n])
            for n, own in made.items()
        }
        if step := self.vertical:
            return {
                n: sort_vertically(p, step.ascending, step.normalize) for n, p in panels.items()
            }
        return panels


def _pixels(plot: Any) -> int:
    """Return the figure's size along the subjects' axis."""
    size = theme_setting(plot, "figure_size", (6.4, 4.8))
    inches = size[0] if isinstance(plot.coordinates, coord_flip) else size[1]
    return int(inches * theme_setting(plot, "dpi", 100))
