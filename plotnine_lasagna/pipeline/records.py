"""A layer's long table, evaluated once and kept out of plotnine's row-by-row pipeline."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.exceptions import PlotnineError
from plotnine.scales.scale_discrete import scale_discrete

from .. import key
from ..core.arrays import Array, index_type, lookup, occurs
from ..core.clock import Clock, encode_times
from ..core.codes import drop_unused, encode, plain
from ..core.covariates import Covariates
from ..core.errors import InputError, count, show, show_some
from .compat import BUILDS_IN_PLACE, eval_facet_vars, evaluate
from .messages import caution

GROUP = "_facet_group"

Rows = Array | slice


def as_frame(data: Any) -> pd.DataFrame:
    """Return any table as a pandas frame, without a copy if it is one."""
    if hasattr(data, "to_pandas"):
        try:
            data = data.to_pandas()
        except ModuleNotFoundError as error:
            raise InputError(
                f"reading a {type(data).__name__} needs pyarrow. Install it with "
                "pip install pyarrow."
            ) from error
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            f"the data is {'absent' if data is None else 'a ' + type(data).__name__}. Give "
            "a pandas or Polars frame with a row per subject and time."
        )
    return data


class Table:
    """A frame in which columns and expressions can be looked up, as in `aes`."""

    def __init__(self, frame: pd.DataFrame, environment: Any) -> None:
        self.frame = frame
        self.environment = environment
        self._read: dict[str, pd.Series] = {}

    def read(self, expression: Any) -> pd.Series:
        """Return the value of a column, an expression or an array for every record."""
        if not isinstance(expression, str):
            return self._evaluate(expression)
        if expression not in self._read:
            known = expression in self.frame
            column = self.frame[expression] if known else self._evaluate(expression)
            if isinstance(column, pd.DataFrame):
                raise InputError(f"the data has two columns called {expression!r}. Rename one.")
            self._read[expression] = column
        return self._read[expression]

    def _evaluate(self, expression: Any) -> pd.Series:
        try:
            column = evaluate({"value": expression}, self.frame, self.environment)["value"]
            if len(column) and callable(column.iloc[0]):
                raise TypeError("that is the name of a function")
        except (PlotnineError, TypeError, ValueError) as error:
            remedy = f"Name a column or an expression of them: {show_some(self.frame.columns, 12)}."
            if isinstance(expression, str) and expression in self.frame.index.names:
                remedy = "It is in the index: call reset_index() on the data."
            elif isinstance(expression, str) and expression in key.__all__:
                remedy += f" For the sort key, write key.{expression}(...)."
            raise InputError(
                f"cannot evaluate {show(expression)} ({error.__cause__ or error}). {remedy}"
            ) from error
        return column.rename(expression if isinstance(expression, str) else None)


class Records(Table):
    """Records with their subject, time and facet group as small codes."""

    def __init__(self, frame: pd.DataFrame, mapping: dict[str, Any], plot: Any, name: str) -> None:
        super().__init__(frame, plot.environment)
        self.name = name
        self.mapping = mapping
        if absent := [ae for ae in ("x", "y") if ae not in mapping]:
            raise InputError(
                f"there is no mapping for {' or '.join(absent)}. Map x to time and y to the "
                'subject, as in aes("time", "id", fill="state").'
            )
        if not len(frame):
            raise InputError("the data has no rows. Check the filter that made it.")
        self.subject, self.ids = encode(self.read(mapping["y"]), order=None)
        items = isinstance(plot.scales.x, scale_discrete)
        self.time, levels, self.clock = encode_times(self.read(mapping["x"]), items)
        self.unplaced = _count_missing(self.subject, self.time)
        if isinstance(plot.scales.y, scale_discrete):
            self.subject, self.ids = _limit(self.subject, self.ids, plot.scales.y, "y")
        if self.clock.kind == "item":
            self.time, levels = _limit(self.time, levels, plot.scales.x, "x")
            self.clock = Clock("item", items=levels)
        self.times = self.clock.numbers(levels)
        self.usable: Array | None = None
        if _count_missing(self.subject, self.time):
            self.usable = (self.subject >= 0) & (self.time >= 0)
        self.group, self.groups = self._facet_groups(plot.facet)

    def report_unplaced(self) -> None:
        """Say how many records have no subject or no time."""
        if self.unplaced:
            caution(
                self.name,
                f"left out {count(self.unplaced, 'record')} with a missing subject or a "
                "missing or infinite time. Fill them in, or silence this with na_rm=True.",
            )

    def by_panel(self, assigned: pd.DataFrame) -> dict[int, Rows]:
        """Return each panel's records, given the panels that plotnine gave the groups."""
        members: dict[int, Rows] = {}
        by_group = None
        for panel, part in assigned.groupby("PANEL", observed=True):
            groups = np.unique(part[GROUP])
            rows: Rows
            if self.group is None or len(groups) == len(self.groups):
                rows = slice(None) if self.usable is None else np.flatnonzero(self.usable)
            else:
                if by_group is None:
                    sizes = np.bincount(self.group)
                    by_group = np.split(np.argsort(self.group, kind="stable"), sizes.cumsum())
                own = by_group[groups[0]]
                if len(groups) > 1:
                    own = np.sort(np.concatenate([by_group[group] for group in groups]))
                rows = own if self.usable is None else own[self.usable[own]]
            if isinstance(rows, slice) or len(rows):
                members[int(panel)] = rows
        if not members:
            raise InputError("no record has both a subject and a time. Check x and y.")
        return members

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

    def _facet_groups(self, facet: Any) -> tuple[Array | None, pd.DataFrame]:
        """Return each record's combination of facet values, and a row per combination."""
        names = facet_names(facet)
        values = eval_facet_vars(self.frame, names, self.environment) if names else pd.DataFrame()
        if BUILDS_IN_PLACE and getattr(facet, "margins", False) and values.isna().any(axis=None):
            raise InputError(
                f"the facet {values.isna().any().idxmax()!r} has missing values, for which this "
                'version of plotnine cannot make margins. Name them, as with fillna("unknown").'
            )
        group, n = None, 1
        for _, column in values.items():
            codes, levels = encode(column, order=None)
            wide = codes.astype(index_type(n * (len(levels) + 1))) + 1
            if group is not None:
                wide += group.astype(wide.dtype) * (len(levels) + 1)
            group, found = encode(pd.Series(wide, copy=False))
            n = len(found)
        if group is None:
            return None, pd.DataFrame({GROUP: [0]})
        heads = np.flatnonzero(np.append(True, group[1:] != group[:-1]))
        example = np.empty(n, np.intp)
        example[group[heads]] = heads
        return group, values.iloc[example].reset_index(drop=True).assign(**{GROUP: np.arange(n)})


def facet_names(facet: Any) -> list[str]:
    """Return the columns and expressions that a facet splits by."""
    return [name for part in ("vars", "rows", "cols") for name in getattr(facet, part, ())]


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


def _limit(codes: Array, levels: pd.Index, scale: Any, axis: str) -> tuple[Array, pd.Index]:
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
