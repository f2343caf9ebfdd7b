"""Go through a table's batches until the census is settled, and add up what a job makes of them.

Every batch is joined by a few *guests*: subjects who make sure that it has each panel and block,
and who mark where the bands of the picture begin. They count only in a batch of their own.
"""

from __future__ import annotations

import pickle
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ....core.arrays import Array
from ....core.census import NobodyLeft
from ....core.cohort.grid import Grid
from ....core.cohort.panel import Panel
from ....core.errors import InputError
from ....core.kept import kept
from ....core.progress import quietly, watching
from ...lazy.answers import name_of_work
from ...lazy.batches import Batches
from ...messages import PlotnineError, muted
from ..arrange import arrange
from ..lazy.timeline import check_times
from ..request import Step
from .census import BatchCensus, Facts, Log, Returns
from .recipe import Recipe

T = TypeVar("T")

MOST_CELLS = 8_000_000  # in a batch. One that would have more is cut up again.
_MOST_PASSES = 20  # each settles at least one more fact, of which a plot has far fewer


class Batch(NamedTuple):
    """Some subjects, after the steps."""

    panels: list[Panel]
    counts: Array  # marks the ids that count in this batch
    frame: pd.DataFrame  # the records
    subject: Array  # of each record

    def records_of(self, subjects: Array) -> pd.DataFrame:
        """Return all the records of some subjects."""
        is_chosen = np.zeros(len(self.counts), bool)
        is_chosen[subjects] = True
        return self.frame[is_chosen[self.subject]]


Job = Callable[[Batch], T]


class Report(NamedTuple):
    """What came of one batch."""

    log: Log
    result: Any = None
    error: Exception | None = None
    cells: int = 0  # in its grids


@dataclass(frozen=True, eq=False)
class Task:
    """What a worker does with a batch."""

    recipe: Recipe
    steps: tuple[Step, ...]
    job: Job[Any]
    guests: pd.DataFrame
    known: Facts
    cells_per_record: float = 0.0

    def __call__(self, records: pd.DataFrame) -> list[Report]:
        frame = self.recipe.prepared(records)
        frame = frame[~frame["id"].isin(self.guests["id"].unique()).to_numpy()]
        pieces = int(len(frame) * self.cells_per_record / MOST_CELLS) + 1
        parts = [frame]
        if pieces > 1:
            parts = [part for _, part in frame.groupby(pd.factorize(frame["id"])[0] % pieces)]
        return [self.with_guests(part) for part in parts if len(part)]

    def with_guests(self, own: pd.DataFrame | None = None) -> Report:
        """Run on some records and the guests or, without records, on the guests as their batch."""
        frame = self.guests if own is None else pd.concat([own, self.guests], ignore_index=True)
        census = BatchCensus(self.known)
        with muted(), quietly():
            try:
                batch = arranged(self.recipe, self.steps, frame, census)
                if own is not None:
                    batch.counts[batch.subject[len(own) :]] = False
                with _of_some_subjects():
                    return Report(census.log, self.job(batch), cells=_cells_of(batch))
            except NobodyLeft:
                return Report(census.log)
            except (InputError, PlotnineError) as error:
                return Report(census.log, error=error)


def arranged(
    recipe: Recipe, steps: tuple[Step, ...], frame: pd.DataFrame, census: BatchCensus
) -> Batch:
    """Fold some records, and run the steps."""
    request = recipe.request(frame, steps, census)
    with _of_some_subjects():
        panels = arrange(request).panels.values()
    records = request.records
    after = [replace(panel, census=census.of("job")) for panel in panels]
    return Batch(after, np.ones(len(records.ids), bool), frame, records.subject)


def _cells_of(batch: Batch) -> int:
    grids = [p.history.cells for p in batch.panels if isinstance(p.history.cells, Grid)]
    for grid in grids:
        if not grid.columns.held:
            check_times(len(grid.columns))
    return sum(grid.cells.size for grid in grids)


class Passes:
    """Runs jobs on one table. Each is run once, and for Parquet files it is kept."""

    def __init__(self, recipe: Recipe, batches: Batches) -> None:
        self.recipe = recipe
        self.batches = batches
        self.guests = pd.DataFrame()
        self.known: Facts = {}  # from the jobs so far, and a first guess for the next
        self._done: dict[str, Any] = {}

    def invite(self, records: pd.DataFrame) -> None:
        """Make guests of some more subjects."""
        self.guests = with_guests(records, self.guests)

    def once(self, work: object, compute: Callable[[], T]) -> T:
        """Return the result of some work, which is computed unless it is known."""
        # Within one plot, even a function of the user's is not called again.
        name = name_of_work(work, users_code=True)
        if name in self._done:
            return self._done[name][1]
        with watching(self.recipe.name):
            result = self._kept(work, compute)
        if name is not None:
            self._done[name] = work, result  # the work stays, so that no other gets its identity
        return result

    def _kept(self, work: object, compute: Callable[[], T]) -> T:
        content = self.batches.engine.content_of(self.batches.rows.to_native())
        name = content and name_of_work((self.recipe.as_counted(), work))
        if not name:
            return compute()

        def packed() -> Array:
            return np.frombuffer(pickle.dumps(compute(), protocol=5), np.uint8)

        return pickle.loads(kept(("batches", content, name), packed).data)

    def add_up(self, steps: tuple[Step, ...], job: Job[T], stage: str) -> T | None:
        """Return the sum of a job's results, or None if the steps leave nobody."""
        result, facts = self.once((steps, job), lambda: self._settle(steps, job, stage))
        self.known = self.known | facts
        return result

    def _settle(self, steps: tuple[Step, ...], job: Job[T], stage: str) -> tuple[T | None, Facts]:
        known = self.known
        for _ in range(_MOST_PASSES):
            task = Task(self.recipe, steps, job, self.guests, known)
            first = task.with_guests()
            returns = Returns(first.log)
            total, error = first.result, first.error
            for report in self._reports(replace(task, known=returns.facts | known), first, stage):
                returns.add(report.log)
                error = error or report.error
                if returns.agree:  # or the results may not even be of one shape
                    total = added(total, report.result)
            known = known | returns.facts
            if returns.are_right(replace(task, known=known).with_guests().log):
                if error is not None:
                    raise error
                return total, returns.facts
        raise AssertionError("the census does not settle")

    def _reports(self, task: Task, first: Report, stage: str) -> Iterator[Report]:
        task = replace(task, cells_per_record=first.cells / len(self.guests))
        for reports in self.batches.map(task, stage):
            yield from reports

    def each(self, steps: tuple[Step, ...], job: Job[T], stage: str) -> Iterator[T]:
        """Yield a job's result for each batch. It must ask the census nothing new."""
        task = Task(self.recipe, steps, job, self.guests, self.known)
        first = task.with_guests()
        with watching(self.recipe.name):
            for report in chain([first], self._reports(task, first, stage)):
                if report.error is not None:
                    raise report.error
                yield report.result

    def settled(self, steps: tuple[Step, ...], frame: pd.DataFrame | None = None) -> Batch:
        """Run the steps on the guests and any other records, with the facts of everyone."""
        frame = self.guests if frame is None else with_guests(frame, self.guests)
        return arranged(self.recipe, steps, frame, BatchCensus(self.known, is_settled=True))


def with_guests(records: pd.DataFrame, guests: pd.DataFrame) -> pd.DataFrame:
    """Join the records of two sets of subjects, who may overlap."""
    if guests.empty:
        return records.reset_index(drop=True)
    others = records[~records["id"].isin(guests["id"].unique())]
    return pd.concat([others, guests], ignore_index=True) if len(others) else guests


def added(one: Any, other: Any) -> Any:
    """Add two results: things that add, or tuples or dictionaries of such. None is nothing."""
    if one is None or other is None:
        return other if one is None else one
    if isinstance(one, dict):
        return {key: added(one.get(key), other.get(key)) for key in one | other}
    if isinstance(one, tuple):
        sums = [added(*pair) for pair in zip(one, other, strict=True)]
        return tuple(sums) if type(one) is tuple else type(one)(*sums)
    return one + other


@contextmanager
def _of_some_subjects() -> Iterator[None]:
    """Say that the number of faults in a message is that of a part of the table."""
    try:
        yield
    except (InputError, PlotnineError) as error:
        message = re.sub(r"\((?=[\d,]+ such )", "(at least ", str(error))
        kind = PlotnineError if isinstance(error, PlotnineError) else InputError
        raise kind(message) from error.__cause__
