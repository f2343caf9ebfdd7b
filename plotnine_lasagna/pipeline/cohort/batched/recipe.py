"""Turn the columns of a batch into records, as if they had been a table in memory."""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine import aes

from ....core.arrays import Array, index_type, lookup
from ....core.census import Census
from ....core.codes import encode, natural, plain, select
from ....core.time.clock import Clock
from ...layer_table import Rows
from ...lazy.column_types import restored
from ...lazy.engines import Work
from ...lazy.query import MOST_LEVELS, Query, refuse
from ..bases import cohort_geom
from ..lazy.keys import categories_of_ids
from ..lazy.survey import EngineRecords
from ..lazy.values import MOST_EXACT, check_states
from ..records import Records
from ..request import Request, Shown, Step
from .plan import bare_geom


class Known(NamedTuple):
    """The distinct values that the engine has for a column."""

    raw: pd.Index  # without a missing one

    @classmethod
    def of(cls, column: pd.Series) -> Known:
        """Note the values of a column."""
        return cls(plain(pd.Index(column.dropna().unique())))

    def places(self, column: pd.Series) -> Array:
        """Return the place of each value among them. A missing one comes after the last."""
        codes, levels = encode(column, natural if column.dtype.kind in "iu" else None)
        places = np.append(self.raw.get_indexer(levels), len(self.raw))
        return lookup(places.astype(index_type(len(self.raw))), codes)

    def rows_in(self, column: pd.Series) -> Array:
        """Return a row of that column for each place. Without a missing value, the last is any."""
        rows = np.zeros(len(self.raw) + 1, np.intp)
        rows[self.places(column)] = np.arange(len(column))
        return rows


class Listed(NamedTuple):
    """A column whose type depends on all its values, as that of a factor does."""

    known: Known
    values: pd.Series  # for each place

    def read(self, column: pd.Series) -> pd.Series:
        """Return a batch's values as the user's expression would give them."""
        return pd.Series(self.values.array.take(self.known.places(column)), dtype=self.values.dtype)


class Continuous:
    """Whole numbers of a range so wide that they are drawn as a quantity."""

    def read(self, column: pd.Series) -> pd.Series:
        """Return a batch's values as floats."""
        return column.astype(float)


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that a worker must know of a layer, its table and its panels."""

    name: str
    geom: cohort_geom
    mapping: Mapping[str, object]
    outcome: str  # the aesthetic
    discrete: bool  # its scale makes states of numbers
    names: frozenset[str]  # of the table's columns
    texts: Mapping[str, str]  # of the fetched ones
    types: Mapping[str, object]  # of those, in memory, or else their `Listed` values
    id_categories: pd.Index
    raw_times: Known
    time_codes: Array  # for each of their places
    times: Array
    clock: Clock
    facets: Mapping[str, Known]
    groups: pd.Index  # a number for each combination of their places that occurs
    panels: Mapping[int, Array]  # marks for the groups in each
    axis_groups: Mapping[int, int]
    facet_values: Mapping[int, tuple[Hashable, ...]]

    @classmethod
    def of(cls, request: Request, geom: cohort_geom, query: Query, work: Work) -> Recipe:
        """Gather it from a layer's survey, and ask the engine for the values of any factors."""
        records = request.records
        assert isinstance(records, EngineRecords)
        found = records.found
        raw_times = Known.of(found["t"])
        time_codes = records.time[raw_times.rows_in(found["t"])]
        time_codes[-1] = -1
        facets = {name: Known.of(found[name]) for name in query.facets}
        group, groups = pd.factorize(_combinations(facets, found))
        every = np.arange(len(groups))
        discrete = request.shown.discrete
        read = [name for name in query.texts if name not in ("t", *query.facets)]
        return cls(
            request.name,
            bare_geom(geom),
            dict(records.mapping),
            request.outcome,
            discrete,
            frozenset(query.engine.names),
            {name: query.texts[name] for name in read},
            {name: _type_of(name, query, work, discrete, geom) for name in read},
            categories_of_ids(query),
            raw_times,
            time_codes,
            records.times,
            records.clock,
            facets,
            pd.Index(groups),
            {n: np.isin(every, group[rows]) for n, rows in request.members.items()},
            dict(request.axis_groups),
            dict(request.facets),
        )

    def as_counted(self) -> Recipe:
        """Leave out what changes no count: a discrete scale for values that are states anyway."""
        values = self.types.get("v")
        are_states = isinstance(values, Listed) and values.values.dtype.kind == "O"
        return replace(self, discrete=False) if are_states else self

    def prepared(self, batch: pd.DataFrame) -> pd.DataFrame:
        """Give a batch's columns their types, and its times and facet groups their codes."""
        columns = {"time": lookup(self.time_codes, self.raw_times.places(batch["t"]))}
        if self.facets:
            columns["group"] = self.groups.get_indexer(_combinations(self.facets, batch))
        for name, kind in self.types.items():
            if isinstance(kind, Listed | Continuous):
                columns[name] = kind.read(batch[name])
            else:
                columns[name] = restored(batch[name], kind)
        frame = pd.DataFrame(columns, copy=False)
        is_usable = frame["time"].to_numpy() >= 0
        if len(self.id_categories):
            frame["id"] = frame["id"].astype(object)
            is_usable &= frame["id"].isin(self.id_categories).to_numpy()
        return frame if is_usable.all() else frame[is_usable].reset_index(drop=True)

    def members(self, frame: pd.DataFrame) -> dict[int, Rows]:
        """Return the records of each panel that has some."""
        if not self.facets:
            return dict.fromkeys(self.panels, slice(None)) if len(frame) else {}
        group = frame["group"].to_numpy()
        rows = {number: np.flatnonzero(own[group]) for number, own in self.panels.items()}
        return {number: own for number, own in rows.items() if len(own)}

    def request(self, frame: pd.DataFrame, steps: tuple[Step, ...], census: Census) -> Request:
        """Return what the layer would ask for, if these were its records."""
        members = self.members(frame)
        return Request(
            self.name,
            BatchRecords(self, frame, census),
            members,
            self.axis_groups,
            self.geom.fold,
            self.geom.params,
            aes(),
            (Shown(tuple(members), self.discrete),),
            self.outcome,
            steps=steps,
            facets=self.facet_values,
        )


def _combinations(facets: Mapping[str, Known], frame: pd.DataFrame) -> Array:
    """Return one number for each record's values of all facets."""
    number = np.zeros(len(frame), np.int64)
    for name, known in facets.items():
        number = number * (len(known.raw) + 1) + known.places(frame[name])
    return number


def _type_of(name: str, query: Query, work: Work, discrete: bool, geom: cohort_geom) -> object:
    """Return a column's type or, if a batch could not tell it, its `Listed` values."""
    text, kind = query.texts[name], query.schema[name]
    is_factor = query.translator.is_factor(text)
    is_outcome = name == "v"
    are_states = is_factor or (is_outcome and discrete) or not kind.is_numeric()
    if name == "w":
        return np.dtype(float)
    if name == "id" or not (is_factor or (is_outcome and (are_states or kind.is_integer()))):
        dtype = query.translator.dtypes[text]
        return None if isinstance(dtype, pd.CategoricalDtype) else dtype
    distinct = query.rows.select(nw.col(name)).unique()
    if not are_states:
        distinct = distinct.head(MOST_EXACT + 2)
    found = work.fetch(distinct, f"values of {text!r}", "Group them first.", MOST_LEVELS)
    found = found.sort_values(name, ignore_index=True)
    if not are_states and not np.ptp(found[name].astype(float).dropna().tolist() or 0) < MOST_EXACT:
        return Continuous()
    values = query.values(name, found)
    if is_outcome and geom.params.get("fun") is None:
        check_states(values.nunique())
    known = Known.of(found[name])
    return Listed(known, values.take(known.rows_in(found[name])).reset_index(drop=True))


class BatchRecords(Records):
    """Some subjects' records, with the times of the whole table. Ids are in their sorted order."""

    def __init__(self, recipe: Recipe, frame: pd.DataFrame, census: Census) -> None:
        # The survey has already read and checked what a table in memory would now.
        self.recipe = recipe
        self.name = recipe.name
        self.mapping = recipe.mapping
        self.frame = frame
        self.census = census
        self.subject, self.ids = sorted_ids(frame["id"], recipe.id_categories)
        self.time = frame["time"].to_numpy()
        self.times = recipe.times
        self.clock = recipe.clock
        if isinstance(values := recipe.types.get("v"), Listed):
            self.every_value = values.values

    @property
    def column_names(self) -> Container[str]:
        """The names of the table's columns."""
        return self.recipe.names

    def read(self, expression: object) -> pd.Series:
        """Return one of the fetched columns."""
        for name, text in self.recipe.texts.items():
            if isinstance(expression, str) and text == expression:
                return self.frame[name].rename(text)
        return refuse(f"reading {expression!r} for each subject")


def sorted_ids(ids: pd.Series, categories: pd.Index) -> tuple[Array, pd.Index]:
    """Return each record's subject, and the ids in an order that all batches share."""
    codes, levels = encode(ids, None)
    order = categories.get_indexer(levels).argsort() if len(categories) else levels.argsort()
    return select(codes, levels, order)
