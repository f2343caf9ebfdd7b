"""A long table of subjects and times."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ..core.arrays import Array, index_type, lookup, occurs
from ..core.codes import drop_unused, encode, plain
from ..core.covariates import Covariates
from ..core.errors import InputError, count, show, show_some
from ..core.time.clock import Clock, encode_times
from .layer_table import Faceted, Rows
from .messages import caution


class SubjectRecords(Faceted):
    """Records that each have a subject and a time, as small codes."""

    subject: Array
    ids: pd.Index
    time: Array
    times: Array
    clock: Clock

    def covariates(self, rows: Rows) -> Covariates:
        """Return the view of some records that the stats use."""
        return Covariates(
            self.ids,
            self.subject[rows],
            self.time[rows],
            self.times,
            lambda expression: self.read(expression).iloc[rows],
            self.frame.columns,
        )

    def weights(self, covariates: Covariates, subjects: Array) -> Array:
        """Return the weight of each of these subjects."""
        if "weight" not in self.mapping:
            return np.ones(len(subjects))
        codes, levels = covariates.per_subject(self.mapping["weight"], "weight")
        if len(levels) and levels.dtype.kind not in "iufb":
            raise InputError(f"weight holds {show_some(levels, 3)}. Map it to numbers.")
        weights = np.append(levels.to_numpy(dtype=float), np.nan)[codes[subjects]]
        bad = ~(np.isfinite(weights) & (weights >= 0))
        if bad.any():
            raise InputError(
                f"subject {show(self.ids[subjects[bad.argmax()]])} has weight "
                f"{show(weights[bad.argmax()])} ({count(int(bad.sum()), 'such subject')}). "
                "Give every subject a finite weight of zero or more."
            )
        if not weights.any():
            raise InputError("every weight in a panel is zero. Give some subject a weight.")
        return weights


class Records(SubjectRecords):
    """Records with the subject on the y axis."""

    summarised = False  # by a query engine, in which the records stay

    def __init__(self, frame: pd.DataFrame, mapping: dict[str, Any], plot: Any, name: str) -> None:
        super().__init__(frame, mapping, plot, name)
        self.require(
            "xy", 'Map x to time and y to the subject, as in aes("time", "id", fill="state").'
        )
        self.subject, self.ids = encode(self.read(mapping["y"]), order=None)
        items = isinstance(plot.scales.x, scale_discrete)
        self.time, levels, self.clock = encode_times(self.read(mapping["x"]), items)
        self.doubt(self.ids, "y", numbers=False, case=False)
        chosen = items or isinstance(self.read(mapping["x"]).dtype, pd.CategoricalDtype)
        self.doubt(levels, "x", numbers=not chosen)
        self.unplaced = _count_missing(self.subject, self.time)
        if isinstance(plot.scales.y, scale_discrete):
            self.subject, self.ids = limited(self.subject, self.ids, plot.scales.y, "y")
        if self.clock.kind == "item":
            self.time, levels = limited(self.time, levels, plot.scales.x, "x")
            self.clock = Clock("item", items=levels)
        self.times = self.clock.numbers(levels)
        if _count_missing(self.subject, self.time):
            self.usable = (self.subject >= 0) & (self.time >= 0)

    def report_unplaced(self) -> None:
        """Say how many records have no subject or no time."""
        if self.unplaced:
            caution(
                self.name,
                f"left out {count(self.unplaced, 'record')} with a missing subject or a "
                "missing or infinite time. Fill them in, or silence this with na_rm=True.",
            )


def rows_of(subject: Array, n_ids: int) -> tuple[Array, Array]:
    """Return each record's row among the subjects present, and those subjects."""
    present = occurs(subject, n_ids)
    subjects = np.flatnonzero(present)
    if len(subjects) == n_ids:
        return subject, subjects
    return lookup((np.cumsum(present) - 1).astype(subject.dtype), subject), subjects


def _count_missing(subject: Array, time: Array) -> int:
    if min(subject.min(), time.min()) >= 0:
        return 0
    return int(np.count_nonzero((subject < 0) | (time < 0)))


def limited(codes: Array, levels: pd.Index, scale: Any, axis: str) -> tuple[Array, pd.Index]:
    """Choose and order levels as a discrete position scale asks."""
    limits = getattr(scale, "limits", None) if isinstance(scale, scale_discrete) else None
    if getattr(scale, "drop", True) and (limits is None or callable(limits)):
        codes, levels = drop_unused(codes, levels)
    if limits is None:
        return codes, levels
    wanted = plain(pd.Index(list(limits(list(levels)) if callable(limits) else limits)).unique())
    place = wanted.get_indexer(levels)
    if (place < 0).all():
        raise InputError(
            f"the limits of the {axis} scale are {show_some(wanted, 3)}, but {axis} holds "
            f"{show_some(levels, 3)}. List values that occur, and give dates as "
            "pd.Timestamp, not as text."
        )
    return lookup(np.append(place, -1).astype(index_type(len(wanted))), codes), wanted
