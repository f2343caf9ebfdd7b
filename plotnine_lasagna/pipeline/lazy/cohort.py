"""Rank a lazy cohort's subjects into bands, and count the values of each band and time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine import coord_flip

from ...core.codes import encode
from ...core.errors import InputError, show
from ...core.keys import Frequency, Variable
from ...core.panel import Block, Panel
from ...core.schedule import plan_columns
from ...core.sorting import sort_vertically
from ...core.stacks import Stacks
from ..compat import theme_setting
from .bands import body_of, with_extremes
from .engines import Frame, Work
from .keys import SUBJECT, Keys
from .query import EXACT_BITS, attach, both_ends, check_subjects, join_keys, numbered, refuse
from .survey import LazyRecords

MOST_TIMES = 5_000
CLASSES, FINE_CLASSES = 24, 1024  # of continuous values: in a band, and in a vertical sort
_FEWER = "Lower bands= in lazy(), or coarsen time."


def summarise(layer: Any, plot: Any, axis_groups: Mapping[int, int]) -> dict[int, Panel]:
    """Return a layer's panels, already sorted."""
    with layer.records.work as work:
        return _Cohort(layer, plot, work).panels(axis_groups)


class _Cohort:
    def __init__(self, layer: Any, plot: Any, work: Work) -> None:
        self.records: LazyRecords = layer.records
        self.work, self.query, self.steps = work, self.records.query, layer.steps
        records, params = self.records, layer.geom.params
        self.members = records.by_panel(layer.data)
        self.columns, self.slots = plan_columns(
            records.times, records.clock, params["width"], params["binwidth"]
        )
        if len(self.columns) > MOST_TIMES:
            raise InputError(
                f"there are {len(self.columns):,} times, and a lazy table may have "
                f"{MOST_TIMES:,}. Coarsen time in the table first."
            )
        self.vertical = next((s for s in self.steps if not hasattr(s, "keys")), None)
        self.within = list(dict.fromkeys(name for step in self.steps for name in step.within))
        self.bands = records.table._bands or _pixels(plot)
        self.scale = plot.scales.get_scales("fill")
        self.rows = self._locate()

    def _locate(self) -> Frame:
        """Return the records with their panels and columns."""
        work, records, query = self.work, self.records, self.query
        rows, on = join_keys(query.rows.drop_nulls(["id", "t"]), query.facets)
        every = np.arange(len(records.found))
        own = [every[rows] for rows in self.members.values()]
        places = records.found.iloc[np.concatenate(own)].assign(
            panel=np.repeat(list(self.members), [len(each) for each in own]).astype(np.int32),
            col=self.slots[records.time[np.concatenate(own)]].astype(np.int32),
        )
        places = places.drop_duplicates([*on, "t", "panel"])
        self.on = [*on, "t"]
        known = {"k": places["k"].astype(np.int64), "panel": places["panel"], "col": places["col"]}
        self.places = attach(work, records.kept, self.on, known)
        self.located = records.coded(rows)
        return self.located.join(self.places, on=self.on)

    def _subjects(self) -> tuple[Frame, Keys, list[Any]]:
        """Return a row per panel and subject, with all that the keys sum."""
        work, records = self.work, self.records
        keys = Keys(work, self.rows, self.columns, records.clock, records.outcome)
        scores = self._scores(keys)
        places = np.arange(len(self.columns))
        marks = [
            np.where(places // EXACT_BITS == i, 2.0 ** (places % EXACT_BITS), 0)
            for i in range(places[-1] // EXACT_BITS + 1)
        ]
        sums = [keys.total(keys.each(keys.by_column, mark)) for mark in marks]
        gapless = [s + keys.outside(m) == m.sum() for s, m in zip(sums, marks, strict=True)]
        fixed = [*records.variables.values(), *["w"] * ("w" in self.query.texts)]
        index = places.astype(np.int32)
        lookup = work.keep(self.places.join(work.table({"col": index, **keys.by_column}), on="col"))
        column = nw.col("col")
        by = SUBJECT if self.query.facets else ["id"]
        subjects = (
            self.located.join(lookup, on=self.on)
            .with_columns(**keys.terms)
            .group_by(*by)
            .agg(
                n=nw.len(), first=column.min(), last=column.max(), **keys.totals, **both_ends(fixed)
            )
        )
        if "panel" not in by:
            subjects = subjects.with_columns(panel=nw.lit(1, nw.Int32))
        subjects = work.keep(subjects)
        for end, table in (("first", keys.by_first), ("last", keys.by_last)):
            subjects = subjects.join(work.table({end: index, **table}), on=end)
        check_subjects(work, subjects, self.query, fixed)
        full = nw.col("n") == nw.col("last") - nw.col("first") + 1
        self._check_repeats(
            subjects.filter(~nw.all_horizontal(full, *gapless, ignore_nulls=False)), sums
        )
        return subjects if "w" in fixed else subjects.with_columns(w=nw.lit(1.0)), keys, scores

    def _check_repeats(self, subjects: Frame, sums: list[Any]) -> None:
        """Each time adds its own bit to a sum, so a repeat leaves fewer bits than records."""
        halves = range(1, min(len(self.columns), EXACT_BITS) + 3)
        ones = [s - nw.sum_horizontal((s / 2.0**k).floor() for k in halves) for s in sums]
        if len(odd := self.work.some(subjects.filter(nw.sum_horizontal(ones) < nw.col("n")))):
            raise InputError(
                f"subject {show(odd['id'].iloc[0])} has several records at one time. Remove or "
                "combine the duplicates in the table first."
            )

    def _scores(self, keys: Keys) -> list[Any]:
        """Return what subjects sort by. Sorts are stable, so the latest comes first."""
        scores = []
        for step in () if self.vertical else reversed(self.steps):
            ties: list[Any] = []
            for key, up in zip(step.keys, step.ascending, strict=True):
                if isinstance(key, Variable):
                    scores.append(self._variable(key.name, up))
                elif isinstance(key, Frequency):
                    weight, kind = keys.frequency(up)
                    scores, ties = [*scores, weight], [*ties, kind]
                else:
                    scores += keys.scores(key, up)
            scores += ties
        return scores

    def _variable(self, text: str, ascending: bool) -> Any:
        name = self.records.variables[text]
        column, kind = nw.col(name), self.query.schema[name]
        if self.query.translator.is_factor(text):
            refuse(f"sorting by {text!r}, unlike by the column itself,")
        if kind == nw.String:
            column = column.str.to_lowercase()
        if not kind.is_numeric():
            column = column.rank("dense")
        return column.cast(nw.Float64) * (1 if ascending else -1)

    def _banded(self) -> tuple[Frame, pd.DataFrame]:
        """Return each subject's block and band, and a row per block."""
        work, weight = self.work, nw.col("w")
        subjects, keys, scores = self._subjects()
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
        for add in keys.later:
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
        outcome, value, weight = self.records.outcome, nw.col("v"), nw.col("w")
        weighted, faceted = "w" in self.query.texts, bool(self.query.facets)
        # Every record passes through this join, so all else waits until they are counted.
        rows, on = (self.rows, SUBJECT) if faceted else (self.query.rows, ["id"])
        time, stride = "col" if faceted else "t", self.bands + 2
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
        if not faceted:
            counts = counts.join(self.places, on="t")
        cell = nw.col("v" if outcome.levels is None else "code").alias("cell")
        counts = self.records.coded(counts).select("slot", "col", cell, *totals)
        found = self.work.fetch(counts, "counts", _FEWER)
        found = found[found["cell"] < outcome.missing]
        found = found.assign(block=found["slot"] // stride, band=found["slot"] % stride)
        if "part" in found:
            found = found[found["w"] > 0]
            found = found.assign(cell=(found["part"] / found["w"]).clip(*self.records.range))
        return found

    def _classes(self) -> Any:
        """Cut continuous values into narrow classes, each of which is drawn as its mean."""
        value, ends = nw.col("v").cast(nw.Float64), np.nan_to_num(self.records.range)
        if not getattr(self.scale, "is_linear_scale", True):
            shift = 0.0 if ends[0] > 0 else 1 - float(ends[0])
            value, ends = (value + shift).log(), np.log(ends + shift)
        width = float(np.ptp(ends) or 1) / (FINE_CLASSES if self.vertical else CLASSES)
        return ((value - float(ends[0])) / width).floor().cast(nw.Int32)

    def panels(self, axis_groups: Mapping[int, int]) -> dict[int, Panel]:
        work, records = self.work, self.records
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
        group = blocks["panel"].map(axis_groups)
        for k in np.lexsort([*ranks, blocks["panel"]]).tolist():
            own = stays.iloc[where[1][k]]
            body, heights = body_of(
                counts.iloc[where[0].get(k, [])], own, self.columns, records.outcome, self.whole
            )
            if len(set(axis_groups.values())) > 1:
                alike = stays[stays["block"].isin(np.flatnonzero(group == group[k]))]
                body = body.take_columns(slice(alike["first"].min(), alike["last"].max() + 1))
            if isinstance(body, Stacks) and body.outcome.levels is None and not counts.empty:
                body = with_extremes(body, *records.range)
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
