"""The values of a lazy cohort: which there are, and codes for them if they are few."""

import narwhals as nw
import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.outcome import Outcome, encode_outcome
from ...colours import MOST_KEYS
from ...lazy.engines import Frame, Work
from ...lazy.query import Query, numbered
from ..request import report_infinite

MOST_EXACT = 64  # whole numbers of a wider range are treated as continuous


def check_states(n: int, at_least: bool = False) -> None:
    """Refuse too many states."""
    if n > MOST_KEYS:
        raise InputError(
            f"fill has {'at least ' * at_least}{n:,} distinct values, and a lazy table may have "
            f"{MOST_KEYS}. Group them, or make numbers of them."
        )


class Values:
    """One pass over the column `v`, which also counts the records `by` some other columns."""

    def __init__(
        self, work: Work, query: Query, rows: Frame, by: list[str], states: bool, name: str
    ) -> None:
        value, totals = nw.col("v"), {"n": nw.len()}
        kind = self.kind = rows.collect_schema()["v"]
        self.numeric = numeric = kind.is_numeric() and not states
        self.offset: int | None = None
        if numeric and kind.is_float():
            rows = self.finite(rows.with_columns(infinite=(~value.is_finite()).cast(nw.Int64)))
            totals["infinite"] = nw.col("infinite").sum()
        if numeric:
            totals |= {"low": value.min(), "high": value.max()}
        by = by if numeric else [*by, "v"]
        order = [each for each in by if each not in query.facets]
        counted = rows.group_by(*by).agg(**totals)
        self.kept, self.found = numbered(work, counted, order, "times and states")
        found = self.found
        if not numeric:
            found["code"], self.outcome = encode_outcome(query.values("v", found), states)
            check_states(self.outcome.missing)
            known = found[found["v"].notna()]
            if kind.is_integer() and len(known) and known["v"].astype(float).abs().max() < 2**31:
                shifts = known["v"].to_numpy(np.int64) - known["code"].to_numpy(np.int64)
                if not np.ptp(shifts):  # states numbered in a row need no search
                    self.offset = int(shifts[0])
            return
        low, high = self.range = found["low"].astype(float).min(), found["high"].astype(float).max()
        self.outcome = Outcome(None)
        if kind.is_integer() and high - low < MOST_EXACT:
            self.offset = int(low)
            self.outcome = Outcome(pd.Index(np.arange(int(low), int(high) + 1)))
        report_infinite(name, int(found["infinite"].sum()) if "infinite" in found else 0)

    def finite(self, rows: Frame) -> Frame:
        """Make infinite values missing."""
        if not (self.numeric and self.kind.is_float()):
            return rows
        return rows.with_columns(v=nw.when(nw.col("v").is_finite()).then(nw.col("v")))

    def coded(self, rows: Frame) -> Frame:
        """Give each record the rank of its value as `code`, if the values are few."""
        value: nw.Expr = nw.col("v")
        missing = self.outcome.missing
        if self.outcome.levels is None:
            return rows.with_columns(value.cast(nw.Float64))
        if self.offset is not None:
            code = (value.cast(nw.Int64) - self.offset).cast(nw.Int32)
            return rows.with_columns(code=code.fill_null(missing))
        known = self.found[self.found["v"].notna()].drop_duplicates("v")
        if known.empty:
            return rows.with_columns(code=nw.lit(missing))
        pairs = zip(known["v"].tolist(), known["code"].tolist(), strict=True)
        codes = [nw.when(value == v).then(code) for v, code in pairs]
        return rows.with_columns(code=nw.coalesce(*codes, nw.lit(missing)).cast(nw.Int32))
