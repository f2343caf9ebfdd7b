"""What the layers' queries share: the mapped columns, codes for them, and their checks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotnine import ggplot

from ...core.arrays import Array
from ...core.errors import InputError, show
from ..layer_table import facet_names
from ..records import refuse_weight
from .engines import Frame, Work
from .expressions import Translator
from .source import SAMPLE, lazy

SUBJECT = ["panel", "id"]
MOST_LEVELS = 1_000_000
GLANCE = 200_000  # records that are looked at before any pass
EXACT_BITS = 50  # whole numbers of this size add up exactly as floats, on every engine

Tally = tuple[pd.DataFrame, dict[str, object]]  # a small table, and the mapping that reads it


def refuse(what: str) -> NoReturn:
    """Say that something cannot be pushed down."""
    raise InputError(f"{what} cannot run in the engine of a lazy table. {SAMPLE}")


class Query:
    """The columns that a layer maps, under short names. Facets are f0, f1 and so on."""

    def __init__(
        self, table: lazy, plot: ggplot, mapped: Mapping[str, Any], unknown: bool = False
    ) -> None:
        self.engine = table._engine
        self.translator = Translator(self.engine, plot.environment, unknown)
        facets = dict(enumerate(dict.fromkeys(facet_names(plot.facet))))
        self.facets = [f"f{i}" for i in facets]
        self.texts = {name: text for name, text in mapped.items() if text is not None}
        self.texts |= {f"f{i}": text for i, text in facets.items()}
        columns = {name: self.translator.read(text) for name, text in self.texts.items()}
        with self.engine.working():
            rows = self.engine.frame
            for name, step in self.translator.steps.items():
                rows = rows.with_columns(step.alias(name))
            self.rows: Frame = rows.with_columns(**columns).select(*columns)
            self.schema = self.rows.collect_schema()
        self.weight = ["w"] if "w" in columns else []  # the name of that column, if it is mapped
        if self.weight:
            self.rows = self.rows.with_columns(w=self.number("w", "weight"))
        raw = self.engine.schema.get(self.engine.names.get(self.texts.get("id", ""), ""))
        if raw == nw.Decimal:
            with self.engine.working() as work:
                if len(work.some(self.rows.head(GLANCE).filter(nw.col("id").abs() >= 1e15))):
                    raise InputError(
                        "the ids are decimals too long to tell apart. Cast them to text."
                    )

    def history(self, work: Work) -> tuple[Array, pd.Series]:
        """Return the subjects and the times of the first records, in the table's own order."""
        found = work.fetch(self.rows.head(GLANCE).select("id", "t", *self.facets), "records", "")
        subject = found.groupby(["id", *self.facets], dropna=False, sort=False).ngroup()
        return subject.to_numpy(), self.values("t", found)

    def number(self, name: str, role: str) -> nw.Expr:
        """Return a column as floats."""
        if not (self.schema[name].is_numeric() or self.schema[name] == nw.Boolean):
            raise InputError(
                f"{role} is {self.texts[name]!r}, of type {self.schema[name]}. Map it to numbers."
            )
        return nw.col(name).cast(nw.Float64)

    def values(self, name: str, found: pd.DataFrame) -> pd.Series:
        """Return a fetched column as the user's expression would give it."""
        return self.translator.finish(self.texts[name], found[name])

    def facet_frame(self, found: pd.DataFrame) -> pd.DataFrame:
        """Return the facets' columns under the names that plotnine looks for."""
        columns = {self.texts[name]: self.values(name, found) for name in self.facets}
        return pd.DataFrame(columns, index=found.index)


def join_keys(frame: Frame, names: Sequence[str]) -> tuple[Frame, list[str]]:
    """Add columns to join on, in which missing values match each other."""
    keys, schema = {}, frame.collect_schema() if names else {}
    for name in names:
        column = nw.col(name)
        keys[f"{name}_null"] = column.is_null()
        # Writing every record's number as text would cost more than the join.
        whole = schema[name].is_integer()
        keys[f"{name}_key"] = column.fill_null(0) if whole else column.cast(nw.String).fill_null("")
    return frame.with_columns(**keys) if keys else frame, list(keys)


def numbered(work: Work, frame: Frame, by: list[str], what: str) -> tuple[Frame, pd.DataFrame]:
    """Number the rows of a small table as `k`, in the engine and in Python alike."""
    kept = work.keep(frame.head(MOST_LEVELS + 1).with_row_index("k", order_by=by))
    found = work.fetch(kept, what, "Round or group them in the table first.", MOST_LEVELS)
    return kept, found.sort_values("k", ignore_index=True)


def attach(work: Work, kept: Frame, on: list[str], columns: Mapping[str, ArrayLike]) -> Frame:
    """Return the keys of a numbered table with some columns from Python, which include `k`."""
    return work.keep(kept.select(*on, "k").join(work.table(columns), on="k").drop("k"))


def least_and_most(names: Sequence[str]) -> dict[str, nw.Expr]:
    """Return aggregates that give each subject's value of some columns, and check it."""
    least = {name: nw.col(name).min() for name in names}
    return least | {f"{name}_most": nw.col(name).max() for name in names}


def check_subjects(work: Work, subjects: Frame, query: Query, names: Sequence[str]) -> None:
    """Refuse subject-level variables that vary, and weights that are none."""
    for name in names:
        if len(odd := work.some(subjects.filter(nw.col(name) != nw.col(f"{name}_most")))):
            subject, low, high = (show(odd[c].iloc[0]) for c in ("id", name, f"{name}_most"))
            raise InputError(
                f"{query.texts[name]!r} varies within subject {subject}, which has both {low} "
                f"and {high}. Give each subject one value."
            )
    if "w" in names and len(odd := work.some(subjects.filter(not_an_amount("w")))):
        refuse_weight(odd["id"].iloc[0], odd["w"].iloc[0])


def not_an_amount(name: str) -> nw.Expr:
    """Test for a missing, infinite or negative number."""
    return ~(nw.col(name).is_finite() & (nw.col(name) >= 0)).fill_null(False)


def digits_per_key(base: int) -> int:
    """Return how many symbols fit in one number."""
    return max(int(EXACT_BITS / math.log2(max(base, 2))), 1)


def packed_symbols(work: Work, symbols: Frame, by: list[str], base: int) -> tuple[Frame, list[str]]:
    """Pack each subject's `symbol`s, from 1 up and at places `j` from 0, into a few numbers.

    The numbers sort as the sequences do in a dictionary.
    """
    symbols = work.keep(symbols.select(*by, nw.col("j").cast(nw.Int64), "symbol"))
    longest = work.some(symbols.select(nw.col("j").max())).iloc[0, 0]
    places, size = np.arange(1 if pd.isna(longest) else longest + 1), digits_per_key(base)
    names = [f"word{i}" for i in range(places[-1] // size + 1)]
    if len(names) > 400:
        refuse(f"a sequence of {len(places):,} steps")
    powers = (base ** (size - 1 - places % size)).astype(float)
    symbols = symbols.join(work.table({"j": places, "word": places // size, "p": powers}), on="j")
    term = nw.col("symbol") * nw.col("p")
    terms = {n: nw.when(nw.col("word") == i).then(term).otherwise(0.0) for i, n in enumerate(names)}
    return symbols.with_columns(**terms).group_by(*by).agg(nw.col(*names).sum()), names
