"""What a layer asks for, so that nothing else need look at the layer."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from plotnine import aes

from ...core.arrays import Array, index_type
from ...core.cohort.cohort import Cohort, RowOrder
from ...core.cohort.fold import Combiner
from ...core.cohort.kinds import Takes
from ...core.cohort.panel import Panel
from ...core.errors import count
from ...core.outcome import Outcome, encode_outcome
from ..auto_colour_scale import Pool
from ..compat import scale
from ..layer_table import Rows
from ..messages import caution
from ..number_labels import Labelling
from .records import Records


class Step(NamedTuple):
    """A stat's name, and what it does to the panels."""

    name: str
    arrange: Callable[[list[Panel]], list[Panel]]
    takes: Takes
    x_becomes: Literal["aligned", "spent"] | None = None


class Shown(NamedTuple):
    """An outcome, and the panels that show it. A plot without `facet_outcomes` has one."""

    panels: tuple[int, ...]
    discrete: bool = False  # its scale makes states of numbers
    find_cuts: Callable[[Pool], Array] | None = None  # the limits of its colours' classes
    name: str | None = None  # its expression, unless it is the one that the layer maps
    fill: scale | None = None  # the user's scale for that expression
    rows_from: int | None = None  # the panel of the first outcome, whose rows it shares
    title: str | None = None  # the user's, in place of its name


@dataclass(frozen=True, eq=False)
class Request:
    """Some records, how to fold them into panels, and the stats that follow."""

    name: str
    records: Records
    members: Mapping[int, Rows]  # each panel's records
    axis_groups: Mapping[int, int]  # the number of each panel's x scale
    fold: Callable[[Request], dict[int, Panel]]
    params: Mapping[str, Any]  # of the geom
    mapping: aes
    outcomes: tuple[Shown, ...]  # a fold gets one at a time
    outcome: str = "fill"  # the aesthetic that holds them
    traced: bool = False  # cells must know which record they came from
    steps: tuple[Step, ...] = ()
    has_stat: bool = False  # one that the user gave
    rows: RowOrder = "sorted"  # by a stat; else listed by the y scale, or perhaps dates
    x_scale: scale | None = None  # the user's
    y_scale: scale | None = None
    x_margin: float = 0.0  # share of the axis that is left free at each end
    x_room: float = 0.0  # and the part of a column
    facets: Mapping[int, tuple[Hashable, ...]] = field(default_factory=dict)  # name each panel
    labelling: Labelling | None = None
    summarise: Callable[[Request], Cohort] | None = None  # folds a lazy table and runs its steps

    @property
    def moves_time(self) -> bool:
        """Whether some step changes what x means."""
        return any(step.x_becomes for step in self.steps)

    @property
    def shown(self) -> Shown:
        """The outcome that is being folded."""
        [shown] = self.outcomes
        return shown

    def option(self, name: str) -> Any:
        """Return an option of the geom, which may be a dictionary by outcome."""
        return for_outcome(self.params.get(name), self.shown.name)

    @property
    def fun(self) -> Combiner | None:
        """How the values in one cell are combined."""
        return self.option("fun")

    @cached_property
    def values(self) -> pd.Series:
        """The outcome of each record. If none is mapped, it is that the record exists."""
        if self.shown.name is not None:
            return self.records.read(self.shown.name)
        if self.outcome in self.records.mapping:
            return self.records.read(self.records.mapping[self.outcome])
        return pd.Series(np.ones(len(self.records.frame), bool))

    def encode(self, values: pd.Series) -> tuple[Array, Outcome]:
        """Encode the outcome, and say so if it has values that no colour can show."""
        return self._encode(values, self.records.every_value, "values")

    def encode_combined(self, values: pd.Series) -> tuple[Array, Outcome]:
        """Encode the values that `fun=` has made."""
        census = self.records.census
        is_continuous = values.dtype.kind == "f" and not self.shown.discrete
        if census.has_everyone or values.dtype == "category" or is_continuous:
            return self._encode(values, None, "combined")
        distinct = frozenset(values.dropna().unique().tolist())
        distinct = census.merged("combined values", distinct, operator.or_)
        return self._encode(values, pd.Series(list(distinct), dtype=values.dtype), "combined")

    def _encode(
        self, values: pd.Series, others: pd.Series | None, name: str
    ) -> tuple[Array, Outcome]:
        """Encode some values as if the `others`, which other subjects have, were among them."""
        every = values if others is None else pd.concat([values, others], ignore_index=True)
        cells, outcome = encode_outcome(every, self.shown.discrete)
        cells = cells[: len(values)]
        if outcome.levels is None:
            infinite = int((cells == outcome.missing).sum() - values.isna().sum())
            report_infinite(self.name, self.records.census.total(("infinite", name), infinite))
        return cells, outcome

    def source(self, rows: Rows) -> Array | None:
        """Return the numbers of some records, if cells must know them."""
        n = len(self.records.frame)
        return np.arange(n, dtype=index_type(n))[rows] if self.traced else None


def for_outcome(option: Any, name: str | None) -> Any:
    """Return one outcome's value of an option that may be a dictionary by outcome."""
    return option.get(name) if isinstance(option, Mapping) else option


def report_infinite(name: str, n: int) -> None:
    """Say how many values no colour can show, if any."""
    if n > 0:
        remedy = "Clip or replace them to give them a colour."
        caution(name, f"drew {count(n, 'infinite value')} as missing. {remedy}")
