"""Seeded samples of subjects, which add up over batches.

Each subject has a priority: their weight, divided by a number from 0 to 1 that follows from their
id and the seed. A sample is the subjects of highest priority (Duffield, Lund and Thorup, 2007).
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.arrays import Array, occurs
from .passes import Batch
from .recipe import Recipe, sorted_ids

SUBJECTS_PER_BAND = 8
_MOST_RECORDS = 3_000_000  # in the sample from which the bands are cut, if it can be helped


@dataclass(frozen=True, eq=False)
class Draw:
    """The sample of one panel or block, and the size of what it was drawn from."""

    priorities: pd.Series  # by id, the highest first
    size: int
    subjects: int
    weight: float

    @classmethod
    def of(cls, ids: pd.Index, weights: Array, size: int, seed: int, by_weight: bool) -> Draw:
        """Draw from some subjects."""
        priorities = (weights if by_weight else 1) / _chances(ids, seed)
        best = np.argsort(-priorities)[:size]
        return cls(pd.Series(priorities[best], ids[best]), size, len(ids), float(weights.sum()))

    def __add__(self, other: Draw) -> Draw:
        size = min(self.size, other.size)
        both = pd.concat([self.priorities, other.priorities])
        best = both.sort_values(ascending=False, kind="stable").iloc[:size]
        return Draw(best, size, self.subjects + other.subjects, self.weight + other.weight)

    @property
    def ids(self) -> pd.Index:
        """The ids of those who were drawn."""
        return self.priorities.index

    @property
    def has_everyone(self) -> bool:
        """Whether nobody was left out."""
        return len(self.priorities) == self.subjects


@dataclass(frozen=True, eq=False)
class Sample:
    """The draws of some panels or blocks, with the records of all who were drawn."""

    draws: Mapping[Hashable, Draw]
    records: pd.DataFrame
    ids: pd.Index  # of each record, as the draws have them

    def __add__(self, other: Sample) -> Sample:
        draws = dict(self.draws)
        for key, draw in other.draws.items():
            draws[key] = draws[key] + draw if key in draws else draw
        records = pd.concat([self.records, other.records], ignore_index=True)
        return Sample(draws, records, self.ids.append(other.ids)).only()

    def only(self, first: int | None = None) -> Sample:
        """Keep the records of those who are still drawn, or of the first few of each draw."""
        drawn = [draw.ids[:first] for draw in self.draws.values()]
        is_drawn = self.ids.isin(drawn[0].append(drawn[1:]))
        return Sample(self.draws, self.records[is_drawn], self.ids[is_drawn])


def _chances(ids: pd.Index, seed: int) -> Array:
    """Return a number from 0 to 1 for each id, which looks random and is alike on every engine."""
    values = ids.to_numpy()
    if isinstance(ids, pd.DatetimeIndex | pd.TimedeltaIndex):
        values = ids.as_unit("us").asi8
    elif ids.dtype.kind in "iuf":
        values = values.astype(float if ids.dtype.kind == "f" else np.int64)
    salt = pd.util.hash_array(np.array([seed + 1], np.uint64))
    bits = pd.util.hash_array(pd.util.hash_array(values, categorize=False) ^ salt)
    return (bits.astype(float) + 1) / 2.0**64


def _sample_of(draws: Mapping[Hashable, Draw], ids: pd.Index, batch: Batch) -> Sample | None:
    if not draws:
        return None
    is_drawn = np.any([ids.isin(draw.ids) for draw in draws.values()], axis=0)
    rows = np.flatnonzero(is_drawn[batch.subject])
    return Sample(draws, batch.frame.iloc[rows], ids[batch.subject[rows]])


@dataclass(frozen=True, eq=False)
class FirstDraw:
    """Draws from each panel by weight, before anything is folded."""

    recipe: Recipe
    bands: int

    def is_enough(self, sample: Sample) -> bool:
        """Tell whether the other batches can be skipped, each being a random part of the table."""
        if "w" in self.recipe.texts:  # the heaviest must all be found
            return False
        is_full = [not draw.has_everyone for draw in sample.draws.values()]
        return sum(is_full) == len(self.recipe.panels)

    def __call__(self, records: pd.DataFrame) -> Sample | None:
        frame = self.recipe.prepared(records)
        subject, ids = sorted_ids(frame["id"], self.recipe.id_categories)
        weights = np.ones(len(ids))
        if "w" in frame:  # bad ones are refused later
            weights[:] = 0
            np.fmax.at(weights, subject, frame["w"].to_numpy())
        per_band = _MOST_RECORDS * len(ids) // max(len(frame) * len(self.recipe.panels), 1)
        size = int(np.clip(per_band // self.bands, 1, SUBJECTS_PER_BAND)) * self.bands + 1
        draws: dict[Hashable, Draw] = {}
        for number, rows in self.recipe.members(frame).items():
            own = occurs(subject[rows], len(ids))
            draws[number] = Draw.of(ids[own], weights[own], size, 0, by_weight=True)
        return _sample_of(draws, ids, Batch([], np.ones(len(ids), bool), frame, subject))


@dataclass(frozen=True, eq=False)
class PanelDraw:
    """Draws from each panel by weight, among those whom the steps have kept."""

    size: int

    def __call__(self, batch: Batch) -> Sample | None:
        draws: dict[Hashable, Draw] = {}
        ids = batch.panels[0].covariates.ids
        for panel in batch.panels:
            weights = np.concatenate([block.weights for block in panel.blocks])
            own = batch.counts[panel.subjects]
            if own.any():
                drawn_from = ids[panel.subjects[own]]
                draws[panel.number] = Draw.of(drawn_from, weights[own], self.size, 0, True)
        return _sample_of(draws, ids, batch)


@dataclass(frozen=True, eq=False)
class BlockDraw:
    """Draws from each block, with the same chance for everyone."""

    size: int
    seed: int

    def __call__(self, batch: Batch) -> Sample | None:
        draws: dict[Hashable, Draw] = {}
        ids = batch.panels[0].covariates.ids
        for panel in batch.panels:
            for block in panel.blocks:
                own = batch.counts[block.subjects]
                if own.any():
                    drawn_from = ids[block.subjects[own]]
                    draw = Draw.of(drawn_from, block.weights[own], self.size, self.seed, False)
                    draws[panel.key_of(block)] = draw
        return _sample_of(draws, ids, batch)
