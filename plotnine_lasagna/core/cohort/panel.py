"""What the stats work on: one facet panel's rows, in blocks."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Array, index_type, occurs
from ..codes import as_text, decode
from ..covariates import Covariates
from ..errors import InputError
from ..outcome import Outcome
from ..row_tree import RowTree
from ..time.clock import DAY, MONTH, Clock
from .grid import Grid
from .spells import Spells
from .stacks import Stacks

Body = Grid | Spells | Stacks


@dataclass(frozen=True, eq=False)
class Block:
    """Rows that are drawn together, from top to bottom."""

    body: Body
    subjects: Array  # positions in the layer's ids
    weights: Array  # of the subjects
    labels: Mapping[str, Hashable] = field(default_factory=dict)  # what sets the block apart
    row_heights: Array | None = None  # once the rows are no longer subjects
    results: Mapping[str, Array] = field(default_factory=dict)  # of the stats, for each subject
    reached_zero: bool = True  # false if its subjects never reached the time zero of the others
    note: str = ""  # shown under the block's name
    lazy_size: int | None = None  # the number of subjects, if they stayed in a query engine
    banded: bool = False  # rows are bands of such subjects, in their sorted order
    medoids: bool = False  # each row stands for a band of subjects who are like it
    observed: Body | None = None  # the body as it was observed, once its rows are dealt anew
    estimated: bool = False  # the body is probabilities, and `observed` only those at risk

    @property
    def subject_rows(self) -> bool:
        """Whether each row is still one subject."""
        return self.row_heights is None

    @property
    def heights(self) -> Array:
        """The height of each row."""
        return self.weights if self.row_heights is None else self.row_heights

    @property
    def size(self) -> int:
        """The number of subjects, without those whose row is only kept for another panel."""
        present = self.results.get("present")
        return self.lazy_size or (len(self.subjects) if present is None else int(present.sum()))

    @property
    def label(self) -> Hashable:
        """The value that names the block, or None if the panel is not split."""
        values = list(self.labels.values())
        return " / ".join(map(as_text, values)) if len(values) > 1 else next(iter(values), None)

    @property
    def title(self) -> str:
        """The block's name as text. A bare number, yes or no would not say of what."""
        lines = []
        for name, value in self.labels.items():
            text = as_text(value)
            bare = re.fullmatch(r"true|false|yes|no|-?[\d.]+", text.lower())
            lines.append(f"{name}{'' if name == 'cluster' else ':'} {text}" if bare else text)
        return "\n".join(filter(None, [*lines, self.note]))

    def records(self) -> tuple[Body, Array]:
        """Return what was observed, however it is now drawn, and the weights of its rows."""
        return (self.body, self.heights) if self.observed is None else (self.observed, self.weights)

    def subjects_records(self) -> tuple[Grid | Spells, Array]:
        """Return a row for each subject, and their weights, or refuse."""
        if self.estimated:
            raise InputError("stat_state_probability has replaced the records. Leave it out.")
        if isinstance(self.observed, Grid | Spells):
            return self.observed, self.weights
        require_subjects(self, "it")
        return self.in_rows()[1], self.weights

    def in_rows(self) -> tuple[Block, Grid | Spells]:
        """Return the block and its body in a form that has rows."""
        if isinstance(self.body, Stacks):
            grid, heights = self.body.as_grid()
            return replace(self, body=grid, row_heights=heights), grid
        return self, self.body

    def take(self, rows: Array) -> Block:
        """Return some of the rows, in this order."""
        block, body = self.in_rows()
        if block.row_heights is not None:
            return replace(block, body=body.take(rows), row_heights=block.row_heights[rows])
        results = {name: values[rows] for name, values in self.results.items()}
        block = replace(block, subjects=self.subjects[rows], weights=self.weights[rows])
        return replace(block, body=body.take(rows), results=results)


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
    clock: Clock
    covariates: Covariates
    number: int
    axis_group: int  # panels that share an x axis have the same one
    gridded: bool = True  # every subject was seen at each step of one schedule
    alignment: Alignment | None = None
    trees: tuple[RowTree, ...] = ()
    axis: Literal["time", "spent", "sorted"] = "time"
    unit: str | None = None  # of x, where a stat has changed it
    shares: bool = False  # heights are shares of each block
    cuts: Array | None = None  # the limits of the classes, if numbers are drawn as such
    facet: tuple[Hashable, ...] = ()  # the values that name it
    outcome_name: str | None = None  # if the panels are several outcomes of the same rows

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
        require_subjects(self.blocks[0], f"within={name!r}")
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

    def require_states(self, purpose: str) -> None:
        """Refuse an outcome that is a quantity."""
        if not self.blocks[0].body.outcome.missing:
            raise InputError(f"{purpose} needs states, but every value is missing. Check fill.")
        if not self.blocks[0].body.outcome.discrete:
            raise InputError(
                f"{purpose} needs states, but the values are numbers. If they are codes, map "
                "factor(...) of them; if not, cut them into classes with pd.cut."
            )

    def momentary_states(self) -> pd.Series:
        """Return the states that are only ever held for no time, as death often is."""
        bodies = [block.body for block in self.blocks if isinstance(block.body, Spells)]
        if not bodies or not (outcome := bodies[0].outcome).discrete:
            return pd.Series([], dtype=object)
        instants = np.concatenate([body.cells[body.start == body.end] for body in bodies])
        cells = np.unique(instants[instants < outcome.missing])
        for body in bodies if len(cells) else ():
            cells = cells[~occurs(body.cells[body.start < body.end], outcome.blank + 1)[cells]]
        return outcome.values(cells)

    def unit_of_time(self, body: Grid | Spells) -> tuple[str | None, float]:
        """Return the name and the length of the unit in which tables give lengths of time."""
        if self.clock.kind in ("number", "item"):
            return self.unit, 1.0
        return (
            ("months", MONTH) if isinstance(body, Grid) and body.columns.monthly else ("days", DAY)
        )

    def ids(self, block: Block) -> pd.Series:
        """Return the ids of a block's subjects."""
        return decode(block.subjects, self.covariates.ids)


def require_subjects(block: Block, purpose: str) -> None:
    """Refuse to look up subjects once their cells have been dealt to other rows."""
    if block.lazy_size is not None:
        raise InputError(
            f"{purpose} needs single subjects, and a lazy table gives only counts of them. Draw "
            'a seeded sample instead: lazy(...).sample(5000, by="id", seed=0).'
        )
    if block.estimated:
        raise InputError(
            f"{purpose} needs whole subjects, and stat_state_probability leaves none. "
            "Put this step before it, or leave it out."
        )
    if not block.subject_rows:
        raise InputError(
            f"{purpose} needs whole subjects, and after stat_vertical_sort a row is no "
            "longer one. Put a stat before the vertical sort, and leave a geom out."
        )
