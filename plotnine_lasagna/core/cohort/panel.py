"""What the stats work on: one facet panel's rows, in blocks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
import pandas as pd

from ..arrays import Array, index_type
from ..census import EVERYONE, Census
from ..codes import as_text, decode
from ..covariates import Covariates
from ..errors import InputError
from ..outcome import Outcome
from ..row_tree import RowTree
from ..time.clock import Clock
from ..words import Phrase, Words, is_bare
from .bodies import Body, take_or_blank
from .estimate import Estimate
from .grid import Grid
from .history import History
from .kinds import LAZY, WHOLE_ROWS, Kind, Takes, TimeAxis
from .spells import Spells
from .stacks import Stacks

T = TypeVar("T")

BlockKey = tuple[Hashable, ...]  # names a block alike in every batch of a lazy table

_SPLIT = Takes(WHOLE_ROWS - {Kind.PATTERNS}, can_come_first=True)
_NO_LONGER_TIME = {"spent": "it is time spent", "sorted": "the columns are out of order"}


class Members(NamedTuple):
    """The subjects whom some rows stand for."""

    subjects: Array
    weights: Array
    shown_by: Array  # for each, the subject whose row is drawn


class Summary(NamedTuple):
    """How many subjects some patterns or medoids were drawn from, and how well they do."""

    size: int
    weight: float
    coverage: float | None = None  # of patterns: the share of the weight that has one of them
    pseudo_r2: float | None = None  # of medoids


class Register(Protocol):
    """All the subjects of a lazy table, which can be gone through again in batches."""

    def add_up(self, measure: Callable[..., T], *args: Any) -> dict[BlockKey, T]:
        """Return the sum of `measure(panel, block, *args)` over the batches, for each block."""

    def settle(self, judge: Callable[[Sequence[Panel]], T], panels: Sequence[Panel]) -> T:
        """Call a function on some panels of a sample, with a census that answers for everyone."""

    def sample(self, size: int, seed: int, within: Sequence[str]) -> list[Panel]:
        """Return a seeded sample of each block, with weights that stand for everyone."""

    def subjects(self, keys: Mapping[str, Any]) -> Iterator[pd.DataFrame]:
        """Yield a row for every subject, with their panel and block, a batch at a time."""

    def release(self) -> None:
        """Give up the room that the batches take."""


class Tally(NamedTuple):
    """What has been counted of a block's subjects."""

    subjects: int
    weight: float
    register: Register
    counts: Stacks | None = None  # the weight of each value in each column, if that is exact


@dataclass(frozen=True, eq=False)
class Block:
    """Rows that are drawn together, from top to bottom. `kind` says what they are."""

    body: Body  # as it is drawn
    subjects: Array  # positions in the layer's ids
    weights: Array  # of the subjects
    labels: Mapping[str, Hashable] = field(default_factory=dict)  # what sets the block apart
    kind: Kind = Kind.SUBJECTS
    row_heights: Array | None = None  # where they are not the weights
    results: Mapping[str, Array] = field(default_factory=dict)  # of the stats, for each subject
    reached_zero: bool = True  # false if its subjects never reached the time zero of the others
    summary: Summary | None = None  # of those whom its rows stand for, if they are not subjects
    # What results need besides the panel's history:
    members: Members | None = None  # of patterns
    estimate: Estimate | None = None  # of probabilities
    totals: Array | None = None  # of each column of stacks, before they were made shares
    tally: Tally | None = None  # of a lazy table

    @property
    def subject_rows(self) -> bool:
        """Whether each row is still one subject's trajectory."""
        return self.kind in WHOLE_ROWS

    @property
    def heights(self) -> Array:
        """The height of each row."""
        return self.weights if self.row_heights is None else self.row_heights

    @property
    def row_weights(self) -> Array:
        """How much each row counts. A subject counts the same on a row of any height."""
        return self.weights if self.kind is Kind.SUBJECTS else self.heights

    @property
    def size(self) -> int:
        """The number of subjects, without those whose row is only kept for another panel."""
        if self.tally is not None:
            return self.tally.subjects
        present = self.results.get("present")
        return len(self.subjects) if present is None else int(present.sum())

    @property
    def total_weight(self) -> float:
        """The weight of those whom `size` counts."""
        if self.tally is not None:
            return self.tally.weight
        present = self.results.get("present")
        return float(self.weights.sum() if present is None else self.weights[present].sum())

    @property
    def label(self) -> Hashable:
        """The value that names the block, or None if the panel is not split."""
        values = [str(v) if isinstance(v, Phrase) else v for v in self.labels.values()]
        return " / ".join(map(as_text, values)) if len(values) > 1 else next(iter(values), None)

    def value_names(self, words: Words) -> list[str]:
        """Return the values that set the block apart, as text."""

        def write(value: Hashable) -> str:
            if value is None:
                return words("missing")
            return words.say(value) if isinstance(value, Phrase) else as_text(value)

        return [write(value) for value in self.labels.values()]

    def title(self, words: Words) -> str:
        """Return the block's name as text. A bare number, yes or no would not say of what."""
        lines = []
        for name, text in zip(self.labels, self.value_names(words), strict=True):
            if not is_bare(text):
                lines.append(text)
            elif isinstance(name, Phrase) or name == "cluster":
                lines.append(f"{words.say(name)} {text}".strip())
            else:
                lines.append(f"{name}: {text}")
        return "\n".join(filter(None, lines))

    def title_in_one_line(self, words: Words) -> str:
        """Return that name for a place that has no room for a second line."""
        return self.title(words).replace("\n", ", ")

    def in_rows(self) -> tuple[Block, Grid | Spells]:
        """Return the block and its body in a form that has rows."""
        if isinstance(self.body, Stacks):
            grid, heights = self.body.as_grid()
            return replace(self, body=grid, row_heights=heights), grid
        return self, self.body

    def take(self, rows: Array) -> Block:
        """Return some of the rows, in this order."""
        block, body = self.in_rows()
        heights = None if block.row_heights is None else block.row_heights[rows]
        block = replace(block, body=body.take(rows), row_heights=heights)
        if not self.subject_rows:
            return block
        results = {name: values[rows] for name, values in self.results.items()}
        return replace(
            block, subjects=self.subjects[rows], weights=self.weights[rows], results=results
        )


@dataclass(frozen=True, eq=False)
class Alignment:
    """How the times of the data were shifted."""

    zeros: Array  # for each id, on the data's clock
    clock: Clock  # the data's
    size: float  # of a unit of the new axis, on that clock
    name: str

    def shift(self, times: Array, subjects: Array | slice = slice(None)) -> Array:
        """Move some subjects' times to the new axis."""
        return (times - self.zeros[subjects]) / self.size


@dataclass(frozen=True, eq=False)
class Panel:
    """The blocks of one facet panel, and what its axes now mean."""

    blocks: tuple[Block, ...]
    history: History  # what was observed, however the blocks now draw it
    clock: Clock
    covariates: Covariates
    number: int
    axis_group: int  # panels that share an x axis have the same one
    gridded: bool = True  # every subject was seen at each step of one schedule
    alignment: Alignment | None = None
    trees: tuple[RowTree, ...] = ()
    axis: TimeAxis = "time"
    unit: str | None = None  # of x, where a stat has changed it
    shares: bool = False  # heights are shares of each block
    cuts: Array | None = None  # the limits of the classes, if numbers are drawn as such
    curves: Array | None = None  # the states drawn as curves, for which the blocks are overlaid
    facet: tuple[Hashable, ...] = ()  # the values that name it
    outcome_name: str | None = None  # as facet_outcomes was given it
    title: str | None = None  # of that outcome
    rows_from: int | None = None  # the first panel of these rows, if this is a further outcome
    changed_by: Mapping[str, str] = field(default_factory=dict)  # who set "kind", "axis", "trees"
    census: Census = EVERYONE  # of the whole layer, for the step that is running

    @property
    def kind(self) -> Kind:
        """What the rows of every block are."""
        return self.blocks[0].kind

    @property
    def is_lazy(self) -> bool:
        """Whether the subjects stayed in an engine. Its history is then only that of a sample."""
        return self.blocks[0].tally is not None

    @property
    def named_columns(self) -> bool:
        """Whether the x axis names each column, and is no scale of time."""
        return self.axis == "sorted" or self.clock.kind == "item"

    @property
    def subjects(self) -> Array:
        """The subjects of all blocks, from top to bottom."""
        return np.concatenate([block.subjects for block in self.blocks])

    def each(self, change: Callable[[Block], Block]) -> Panel:
        """Change every block."""
        return replace(self, blocks=tuple(change(block) for block in self.blocks))

    def split(self, name: str) -> Panel:
        """Split every block by a subject-level variable. Missing values come last."""
        if name in self.blocks[0].labels:
            return self
        self.require(_SPLIT, f"within={name!r}")
        codes, levels = self.covariates.per_subject(name, "within")
        codes = np.where(codes < 0, len(levels), codes.astype(np.intp))
        values = [*levels, None]
        blocks = []
        for block in self.blocks:
            own = codes[block.subjects]
            order = np.argsort(own, kind="stable")
            found, firsts = np.unique(own[order], return_index=True)
            for code, rows in zip(found, np.split(order, firsts[1:]), strict=True):
                labels = {**block.labels, name: values[code]}
                blocks.append(replace(block.take(rows), labels=labels))
        return replace(self, blocks=tuple(blocks))

    def as_drawn(self, body: Grid | Spells) -> list[Grid | Spells]:
        """Return a body's classes, if it is drawn as such, and then the body itself."""
        if self.cuts is None:
            return [body]
        n, outcome = len(self.cuts) + 1, body.outcome
        classes = np.searchsorted(self.cuts, outcome.numbers(body.cells, "bins="))
        cells = np.where(body.cells < outcome.missing, classes, n + (body.cells == outcome.blank))
        return [
            replace(body, cells=cells.astype(index_type(n + 1)), outcome=Outcome(pd.RangeIndex(n))),
            body,
        ]

    def require(self, takes: Takes, purpose: str = "it") -> None:
        """Refuse rows or an axis that a step does not take, and name the step that made them."""
        if not takes.kinds & LAZY:
            self.require_subjects(purpose)
        if self.kind not in takes.kinds:
            step = "the vertical sort" if self.kind is Kind.STACKS else self.changed_by["kind"]
            problem = f"{purpose} needs whole subjects, and {self.why_no_rows}"
        elif self.axis not in takes.axes:
            step = self.changed_by["axis"]
            problem = f"{purpose} needs a time axis, and {self.why_no_time}"
        else:
            return
        if takes.can_come_first:
            raise InputError(f"{problem}. Put it before {step}, or leave one of them out.")
        raise InputError(f"{problem}. Leave one of them out.")

    def require_subjects(self, purpose: str = "it") -> None:
        """Refuse a lazy table's counts."""
        if self.is_lazy:
            raise InputError(
                f"{purpose} needs single subjects, and a lazy table gives only counts of them. "
                'Draw a seeded sample instead: lazy(...).sample(5000, by="id", seed=0).'
            )

    @property
    def why_no_rows(self) -> str:
        """Say which step has replaced the subjects' rows, and by what."""
        if self.kind in LAZY:
            return self.kind.value
        joint = "in" if self.kind is Kind.FLOWS else "after"
        return f"{joint} {self.changed_by['kind']} {self.kind.value}"

    @property
    def why_no_time(self) -> str:
        """Say which step has changed the meaning of x."""
        return f"after {self.changed_by['axis']} x is no longer time: {_NO_LONGER_TIME[self.axis]}"

    def require_states(self, purpose: str) -> None:
        """Refuse an outcome that is a quantity."""
        outcome = self.blocks[0].body.outcome
        values = "the values" if self.outcome_name is None else f"those of {self.outcome_name!r}"
        if not outcome.missing:
            raise InputError(f"{purpose} needs states, but every value is missing. Check fill.")
        if not outcome.discrete:
            raise InputError(
                f"{purpose} needs states, but {values} are numbers. If they are codes, map "
                "factor(...) of them; if not, cut them into classes with pd.cut."
            )

    def ids(self, block: Block) -> pd.Series:
        """Return the ids of a block's subjects."""
        return decode(block.subjects, self.covariates.ids)

    def as_times(self, start: Array, end: Array) -> tuple[pd.Index, pd.Index]:
        """Return when some spells start and end, in the type of the x axis."""
        clock = Clock() if self.axis == "sorted" else self.clock
        # Both are converted together, so that they have one type.
        times = pd.Index(clock.times(np.append(start, end)))
        return times[: len(start)], times[len(start) :]

    def described(self, block: Block) -> tuple[Array, Array]:
        """Return the rows of the history that a block's results describe, and their weights."""
        self.require_subjects()
        subjects, weights = block.subjects, block.weights
        if block.members is not None:
            shown = np.isin(block.members.shown_by, block.subjects)
            subjects, weights = block.members.subjects[shown], block.members.weights[shown]
        rows = self.history.rows_of(subjects)
        return rows[rows >= 0], weights[rows >= 0]

    def key_of(self, block: Block) -> BlockKey:
        """Name one of the blocks alike in every batch of a lazy table."""
        return self.number, *block.labels.items()

    def add_up(self, block: Block, measure: Callable[..., T], *args: Any) -> T:
        """Return `measure(panel, block, *args)` or, for a lazy table, its sum over the batches.

        The result must be something that adds, or a tuple of such things.
        """
        if block.tally is None:
            return measure(self, block, *args)
        return block.tally.register.add_up(measure, *args)[self.key_of(block)]

    def without_absent(self) -> Panel:
        """Drop the empty rows that `follow=` keeps, and give the others their own height."""
        if self.kind is not Kind.SUBJECTS or self.blocks[0].row_heights is None:
            return self
        blocks = []
        for block in self.blocks:
            present = np.flatnonzero(self.history.rows_of(block.subjects) >= 0)
            if len(present):
                blocks.append(replace(block.take(present), row_heights=None))
        return replace(self, blocks=tuple(blocks))

    def showing(self, history: History) -> Panel:
        """Return the same subjects, each on a row that shows this history in order of time."""
        self.require_subjects()

        def redraw(block: Block) -> Block:
            body = take_or_blank(history.cells, history.rows_of(block.subjects))
            if block.subject_rows:
                return replace(block, body=body)
            return replace(block, body=body, kind=Kind.SUBJECTS, row_heights=None)

        timed = replace(self, history=history, clock=history.clock, unit=history.unit, axis="time")
        return timed.each(redraw)

    def as_recorded(self) -> Panel:
        """Undo every sort of cells and columns, and any stacking."""
        if self.kind in WHOLE_ROWS and self.axis == "time":
            return self
        return self.showing(self.history)
