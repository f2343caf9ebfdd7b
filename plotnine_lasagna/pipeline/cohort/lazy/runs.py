"""Each subject's spells, in the engine: one `cell` from column `a` to column `b`."""

import narwhals as nw
import numpy as np

from ....core.arrays import Array
from ....core.outcome import Outcome
from ...lazy.engines import Frame, Work
from ...lazy.query import SUBJECT

MISSING, BLANK = 1e300, 2e300  # as continuous cells


def missing_cell(outcome: Outcome) -> float:
    """Return the cell of a spell that has no value."""
    return MISSING if outcome.levels is None else float(outcome.missing)


def runs_of(work: Work, rows: Frame, outcome: Outcome) -> Frame:
    """Return the spells of some records. A gap between two records is a missing spell."""
    missing, cell, a = missing_cell(outcome), nw.col("cell"), nw.col("a")
    value = nw.col("v" if outcome.levels is None else "code").cast(nw.Float64).fill_null(missing)
    rows = rows.select(*SUBJECT, cell=value, a=nw.col("col").cast(nw.Int64))
    rows = rows.with_columns(after=_shifted(a, 1) + 1, held=_shifted(cell, 1), next=_shifted(a, -1))
    gap = nw.col("after") < a
    kept = (gap | (cell != nw.col("held"))).fill_null(True) | nw.col("next").is_null()
    heads = work.keep(rows.filter(kept))
    gaps = heads.filter(gap).with_columns(cell=nw.lit(missing, nw.Float64), a=nw.col("after"))
    heads = nw.concat([each.select(*SUBJECT, "cell", "a") for each in (heads, gaps)])
    return work.keep(_merged(heads.with_columns(end=a.max().over(*SUBJECT))))


def without_short(work: Work, runs: Frame, span: Array, least: float) -> Frame:
    """Give the time of short spells to the one before, or at the start to the next."""
    a, lasted, reached = nw.col("a"), nw.col("lasted"), np.cumsum(span)
    index = np.arange(len(span))
    runs = runs.join(work.table({"a": index, "since": reached - span}), on="a")
    runs = runs.join(work.table({"b": index, "until": reached}), on="b")
    runs = runs.with_columns(lasted=nw.col("until") - nw.col("since"))
    runs = runs.with_columns(longest=lasted.max().over(*SUBJECT), entry=a.min().over(*SUBJECT))
    runs = runs.filter(lasted >= nw.col("longest").clip(None, float(least)) * (1 - 1e-9))
    runs = runs.with_columns(earliest=a.min().over(*SUBJECT))
    runs = runs.with_columns(a=nw.when(a == nw.col("earliest")).then("entry").otherwise(a))
    return work.keep(_merged(runs))


def changes(runs: Frame) -> Frame:
    """Keep the spells whose cell is not that of the one before, in the order of `a`."""
    cell = nw.col("cell")
    return runs.with_columns(new=(cell != _shifted(cell, 1)).fill_null(True)).filter("new")


def _merged(heads: Frame) -> Frame:
    """Let each spell last until the next cell that differs, or the subject's `end`."""
    runs = changes(heads).with_columns(b=_shifted(nw.col("a"), -1) - 1)
    return runs.select(*SUBJECT, "cell", "a", "end", b=nw.coalesce("b", "end"))


def _shifted(column: nw.Expr, steps: int) -> nw.Expr:
    return column.shift(steps).over(*SUBJECT, order_by="a")
