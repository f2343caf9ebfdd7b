"""A long table of subjects and times."""

from functools import partial
from typing import NoReturn

import numpy as np
import pandas as pd

from ..core.arrays import Array, index_type, lookup, occurs
from ..core.census import EVERYONE, Census
from ..core.codes import drop_unused, plain
from ..core.covariates import Covariates
from ..core.errors import InputError, count, show, show_some
from ..core.time.clock import Clock
from ..core.time.reader import end_with_the_data, ongoing, read_times
from .compat import scale, scale_discrete
from .layer_table import FacetedTable, Rows
from .messages import caution
from .position_scales import is_time_range

NO_WEIGHT = "every weight in a panel is zero. Give some subject a weight."


class TimedRecords(FacetedTable):
    """Records that each have a time."""

    time: Array  # each record's position in `times`, or -1
    times: Array
    clock: Clock
    unvoiced: str | None  # a doubt about the order of labels, which this picture does not need
    census: Census = EVERYONE

    def read_times(
        self, x_scale: scale | None, subject: Array, timed: bool = True, ends: object = None
    ) -> Array:
        """Read x as this scale asks. Return the codes as they were before its limits.

        `timed` says that the picture takes the order of the labels for that of time.
        """
        column = self.read(self.mapping["x"])
        given = None if ends is None else self.read(ends)
        items = isinstance(x_scale, scale_discrete) and not is_time_range(x_scale)
        found = read_times(column, given, partial(self.history, subject), items)
        self.time, levels, self.clock = found.codes, found.levels, found.clock
        self.warn_of_slips(levels, "x", numbers=not items and column.dtype != "category")
        as_items = isinstance(x_scale, scale_discrete) and self.clock.kind == "item"
        listed = x_scale is not None and as_items and x_scale.limits is not None
        self.unvoiced = None
        if found.doubt and not listed:
            if timed or not found.may_be_items:
                caution(self.name, found.doubt)
            else:
                self.unvoiced = found.doubt
        if self.clock.kind == "item":
            both = self.time if found.end_codes is None else np.append(self.time, found.end_codes)
            both, levels = within_limits(both, levels, x_scale, "x")
            self.time, self.clock = both[: len(self.time)], Clock("item", items=levels)
        self.times = self.clock.numbers(levels)
        dated = self.clock.kind == "date" and len(self.times) > 1
        if dated and ongoing(self.times[-1:], self.times[:-1], self.clock)[0]:
            raise InputError(
                f"x holds {self.clock.show(self.times[-1])}, far beyond its other times. If that "
                "is a code for no date, make it missing."
            )
        return found.codes

    def history(self, subject: Array) -> tuple[Array, pd.Series | None]:
        """Return whose records follow each other. A subject starts afresh in each facet."""
        if self.group is None:
            return subject, None
        return np.where(
            subject < 0, -1, subject.astype(np.int64) * len(self.groups) + self.group
        ), None

    def closed(self, ends: Array, role: str, census: Census) -> Array:
        """Return some ends, with codes for ongoing replaced by the latest time of the data."""
        ends, doubt = end_with_the_data(ends, self.times, self.clock, role, census)
        if doubt:
            caution(self.name, doubt)
        return ends


class SubjectRecords(TimedRecords):
    """Records that each have a subject and a time."""

    subject: Array  # each record's position in `ids`, or -1
    ids: pd.Index

    def covariates(self, rows: Rows) -> Covariates:
        """Return the view of some records that the stats use."""

        def read(expression: object) -> pd.Series:
            return self.read(expression).iloc[rows]

        subject, time = self.subject[rows], self.time[rows]
        return Covariates(self.ids, subject, time, self.times, read, self.column_names)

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
            others = f" ({count(int(bad.sum()), 'such subject')})"
            refuse_weight(self.ids[subjects[bad.argmax()]], weights[bad.argmax()], others)
        if not weights.any():
            raise InputError(NO_WEIGHT)
        return weights


def refuse_weight(subject: object, weight: float, others: str = "") -> NoReturn:
    """Say that a subject's weight is missing, infinite or negative."""
    raise InputError(
        f"subject {show(subject)} has weight {show(weight)}{others}. Give every subject a finite "
        "weight of zero or more."
    )


def rows_of(subject: Array, n_ids: int) -> tuple[Array, Array]:
    """Return each record's row among the subjects present, and those subjects."""
    present = occurs(subject, n_ids)
    subjects = np.flatnonzero(present)
    if len(subjects) == n_ids:
        return subject, subjects
    return lookup((np.cumsum(present) - 1).astype(subject.dtype), subject), subjects


def within_limits(
    codes: Array, levels: pd.Index, scale: scale | None, axis: str
) -> tuple[Array, pd.Index]:
    """Choose and order levels as a discrete position scale asks."""
    if not isinstance(scale, scale_discrete):
        return drop_unused(codes, levels)
    if scale.drop and (scale.limits is None or callable(scale.limits)):
        codes, levels = drop_unused(codes, levels)
    if (limits := scale.limits) is None:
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
