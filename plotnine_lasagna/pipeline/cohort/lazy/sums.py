"""What sort keys ask of a lazy cohort, gathered so that one pass serves them all.

A record has `col`, its column, and `v`, its value. If the values are few it also has `code`, their
rank, with the number of values standing for a missing one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import narwhals as nw
import numpy as np

from ....core.arrays import Array
from ....core.outcome import Outcome
from ...lazy.engines import Frame, Work
from ...lazy.query import SUBJECT
from .runs import runs_of
from .timeline import Timeline


@dataclass
class Sums:
    """The tables and terms of each stage."""

    work: Work
    rows: Frame
    timeline: Timeline
    outcome: Outcome
    by_column: dict[str, Array] = field(default_factory=dict)  # joined to the records
    by_first: dict[str, Array] = field(default_factory=dict)  # joined to the subjects
    by_last: dict[str, Array] = field(default_factory=dict)
    terms: dict[str, nw.Expr] = field(default_factory=dict)  # of each record
    totals: dict[str, nw.Expr] = field(default_factory=dict)  # of each subject's terms
    later: list[Callable[[Frame], Frame]] = field(default_factory=list)  # once in blocks
    made: int = 0

    @property
    def real(self) -> nw.Expr:
        """The test for a record that has a value."""
        if self.outcome.levels is None:
            return ~nw.col("v").is_null()
        return nw.col("code") < self.outcome.missing

    @cached_property
    def runs(self) -> Frame:
        """The spells, which cost a sort of the records."""
        return runs_of(self.work, self.rows, self.outcome)

    def name(self) -> str:
        """Return a new name for a column."""
        self.made += 1
        return f"x{self.made}"

    def total(self, term: nw.Expr, how: str = "sum") -> nw.Expr:
        """Aggregate a term over each subject's records."""
        name = self.name()
        self.terms[name], self.totals[name] = term, getattr(nw.col(name), how)()
        return nw.col(name)

    def each(self, table: dict[str, Array], values: Array) -> nw.Expr:
        """Look up a number by the column of a record, or of a subject's entry or exit."""
        table[name := self.name()] = values.astype(float)
        return nw.col(name)

    def outside(self, values: Array) -> nw.Expr:
        """Sum a number over the columns before a subject's entry and after their exit."""
        running = np.cumsum(values)
        before = self.each(self.by_first, running - values)
        return before + self.each(self.by_last, running[-1] - running)

    def apart(self, rows: Frame, terms: Sequence[nw.Expr], how: str) -> list[nw.Expr]:
        """Aggregate terms over other rows than the records. A subject with none gets null."""
        named = {self.name(): term for term in terms}
        if named:
            totals = [getattr(nw.col(name), how)() for name in named]
            found = rows.with_columns(**named).group_by(*SUBJECT).agg(*totals)
            self.later.append(lambda subjects: subjects.join(found, on=SUBJECT, how="left"))
        return [nw.col(name) for name in named]
