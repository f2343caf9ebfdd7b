"""All the subjects of a lazy table, for the results that must go through them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ....core.arrays import Array
from ....core.cohort.panel import Block, BlockKey, Panel, Summary
from ....core.cohort.sort_keys import Feature, Frequency, Function, Key
from ....core.errors import InputError
from ...layer_table import NO_USABLE_ROWS
from ...lazy.batches import Batches
from ...lazy.engines import Spark
from ...lazy.query import Query
from ...lazy.spark_batches import SparkBatches
from ...messages import blame, muted
from ..bases import cohort_stat
from ..lazy.survey import EngineRecords
from ..request import Request, Step
from ..result_tables import concat
from ..summary_tables import key_columns
from .draws import BlockDraw, FirstDraw, Sample
from .frequency import CountedFrequency, count_patterns
from .passes import Batch, Passes, added
from .picture import Size
from .plan import Plan, splitting, step_of
from .recipe import Recipe

T = TypeVar("T")

_FIRST_GUESTS = 100  # of each panel. From them the census takes its first guesses.


class BatchRegister:
    """Nothing is read until it is needed, since a plot may get by on pure queries."""

    def __init__(
        self, request: Request, plan: Plan, query: Callable[[], Query], size: Size
    ) -> None:
        self.request = request
        self.plan = plan
        self.query = query
        self.size = size

    @cached_property
    def passes(self) -> Passes:
        """What runs jobs on the batches."""
        query, records = self.query(), self.request.records
        assert isinstance(records, EngineRecords)
        with query.engine.working() as work:
            recipe = Recipe.of(self.request, self.plan.geom, query, work)
        kind = SparkBatches if isinstance(query.engine, Spark) else Batches
        return Passes(recipe, kind(query.engine, query.rows.drop_nulls("id"), records.size))

    @cached_property
    def first_sample(self) -> Sample:
        """A sample of each panel by weight."""
        passes = self.passes
        job = FirstDraw(passes.recipe, self.size.default_bands)

        def draw() -> Sample | None:
            total = None
            for sample in passes.batches.map(job, "drawing a sample"):
                total = added(total, sample)
                if total is not None and job.is_enough(total):
                    break
            return total

        sample = passes.once(("first draw", job.bands), draw)
        if sample is None:
            raise InputError(NO_USABLE_ROWS)
        return sample

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """What each batch goes through. Steps that need everyone have by now got what they need."""
        self.passes.invite(self.first_sample.only(_FIRST_GUESTS).records)
        steps: tuple[Step, ...] = ()
        for stat in self.plan.each:
            with blame(type(stat).__name__):
                steps += self._steps_of(stat, steps)
        return (*steps, *self.plan.closing_steps())

    def _steps_of(self, stat: cohort_stat, before: tuple[Step, ...]) -> tuple[Step, ...]:
        name = type(stat).__name__
        split = splitting(name, getattr(stat, "within", []))
        if stat.in_batches() == "clusters":
            settings = vars(stat)["settings"]
            sample = self._sample((*before, split), settings.sample, settings.seed)
            return split, Step(name, stat.from_sample(sample), stat.takes)
        keys = getattr(stat, "keys", [])
        if not any(isinstance(key, Frequency) for key in keys):
            return (step_of(stat),)
        patterns = self._add_up((*before, split), count_patterns, "counting patterns")
        counted = CountedFrequency.of(patterns)
        return (step_of(stat, keys=[counted if isinstance(k, Frequency) else k for k in keys]),)

    def _add_up(self, steps: tuple[Step, ...], job: Callable[[Batch], T | None], stage: str) -> T:
        total = self.passes.add_up(steps, job, stage)
        if total is None:
            self.passes.settled(steps)  # the step that has left nobody says so
        assert total is not None
        return total

    def run(self, job: Callable[[Batch], T | None], stage: str) -> T:
        """Return the sum of what a job makes of each batch."""
        return self._add_up(self.steps, job, stage)

    def add_up(self, measure: Callable[..., T], *args: Any) -> dict[BlockKey, T]:
        """Return the sum of `measure(panel, block, *args)` over the batches, for each block."""
        return self.run(_EachBlock(measure, args), "adding up")

    def settle(self, judge: Callable[[Sequence[Panel]], T], panels: Sequence[Panel]) -> T:
        """Call a function on some panels of the guests, with a census that answers for everyone."""
        numbers = tuple(panel.number for panel in panels)
        self.run(_Rehearsal(judge, numbers), "checking")
        with muted():
            guests = self.passes.settled(self.steps).panels
        return judge([panel for panel in guests if panel.number in numbers])

    def sample(self, size: int, seed: int, within: Sequence[str]) -> list[Panel]:
        """Return a seeded sample of each block, with weights that stand for everyone."""
        steps = self.steps[:-1] if self.plan.closing_steps() else self.steps
        return self._sample((*steps, splitting(self.request.name, within)), size, seed)

    def _sample(self, steps: tuple[Step, ...], size: int, seed: int) -> list[Panel]:
        sample = self._add_up(steps, BlockDraw(size, seed), "drawing a sample")
        with muted():
            panels = self.passes.settled(steps, sample.records).panels

        def drawn(panel: Panel, block: Block) -> Block:
            draw = sample.draws[panel.key_of(block)]
            block = block.take(np.flatnonzero(panel.covariates.ids[block.subjects].isin(draw.ids)))
            factor = 1 if draw.has_everyone else draw.weight / (block.weights.sum() or 1)
            summary = Summary(draw.subjects, draw.weight)
            return replace(block, weights=block.weights * factor, summary=summary)

        return [replace(p, blocks=tuple(drawn(p, block) for block in p.blocks)) for p in panels]

    def subjects(self, keys: Mapping[str, Key]) -> Iterator[pd.DataFrame]:
        """Yield a row for every subject, with their panel and block, a batch at a time."""
        for name, key in keys.items():
            is_value = isinstance(key, Feature | Function) or getattr(key, "name", "") == "key.at()"
            if not is_value:
                raise InputError(
                    f"the key {name!r} is a rank or a column, which a lazy table cannot list. Give "
                    "features such as key.entropy(), and join any columns afterwards."
                )
        self.add_up(_size_of)  # which settles the census, if no picture has
        parts = self.passes.each(self.steps, partial(_list_subjects, keys), "listing the subjects")
        return (part for part in parts if part is not None)

    def release(self) -> None:
        """Give up the room that the batches take."""
        if "passes" in vars(self):
            self.passes.batches.release()


def _size_of(panel: Panel, block: Block) -> int:
    return block.size


def _only(block: Block, marked: Array) -> Block:
    """Let a block describe only some of its subjects. Results never read what is drawn."""
    results = {name: values[marked] for name, values in block.results.items()}
    return replace(
        block, subjects=block.subjects[marked], weights=block.weights[marked], results=results
    )


@dataclass(frozen=True, eq=False)
class _EachBlock:
    """Measures each block of a batch, without its guests."""

    measure: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, batch: Batch) -> dict[BlockKey, Any]:
        found = {}
        for panel in batch.panels:
            for block in panel.blocks:
                own = batch.counts[block.subjects]
                if own.any():
                    found[panel.key_of(block)] = self.measure(panel, _only(block, own), *self.args)
                else:  # the census must hear of every batch
                    self.measure(panel, block, *self.args)
        return found


@dataclass(frozen=True, eq=False)
class _Rehearsal:
    """Calls a function only for what it tells the census."""

    judge: Callable[[Sequence[Panel]], Any]
    numbers: tuple[int, ...]

    def __call__(self, batch: Batch) -> int:
        if panels := [panel for panel in batch.panels if panel.number in self.numbers]:
            self.judge(panels)
        return 0


def _list_subjects(keys: Mapping[str, Key], batch: Batch) -> pd.DataFrame:
    frames = []
    for panel in batch.panels:
        blocks = []
        for block in panel.blocks:
            rows = {"subject": panel.ids(block), "block": block.label, "weight": block.weights}
            clusters = {name: block.results[name] for name in ["cluster"] if name in block.results}
            blocks.append(pd.DataFrame(rows | clusters))
        frame = concat(blocks).assign(PANEL=panel.number)
        if keys:
            frame = frame.join(key_columns(keys, [panel], panel))
        frames.append(frame[batch.counts[panel.subjects]])
    return concat(frames)
