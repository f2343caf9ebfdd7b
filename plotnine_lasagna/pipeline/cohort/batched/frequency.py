"""`key.frequency()` for a lazy table: the weight of each pattern is counted before the sort."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.arrays import Array, denoise, run_starts
from ....core.cohort.panel import Block, BlockKey, Panel
from ....core.cohort.sort_keys import Frequency, Scorer
from ....core.errors import InputError
from .passes import Batch

MOST_PATTERNS = 10_000_000


def fingerprints(block: Block) -> Array:
    """Return a number of 64 bits for each row, which only identical rows share."""
    spells = block.in_rows()[1].as_spells()
    spells = spells.where(spells.end > spells.start).merged()
    marks = np.zeros(len(spells.cells), np.uint64)
    for field in spells.cells, spells.start, spells.end:
        marks = pd.util.hash_array(marks ^ pd.util.hash_array(field.astype(float) + 0.0))
    prints = np.zeros(len(spells), np.uint64)
    np.add.at(prints, spells.rows, marks)
    return prints


@dataclass(frozen=True, eq=False)
class Patterns:
    """The patterns of a block: in each batch, their weight and the id of their first subject."""

    parts: list[pd.DataFrame]

    def __add__(self, other: Patterns) -> Patterns:
        both = Patterns(self.parts + other.parts)
        if sum(map(len, both.parts)) <= 2 * MOST_PATTERNS:
            return both
        return Patterns([both.table().reset_index()])

    def table(self) -> pd.DataFrame:
        """Return a row for each pattern, in the order of their first subjects."""
        rows = pd.concat(self.parts).sort_values("id", kind="stable")
        table = rows.groupby("pattern", sort=False).agg({"weight": "sum", "id": "first"})
        if len(table) > MOST_PATTERNS:
            raise InputError(
                f"key.frequency() counts up to {MOST_PATTERNS:,} distinct patterns of a lazy "
                "table, and it has more. Coarsen time, or sort by another key."
            )
        return table


def count_patterns(batch: Batch) -> dict[BlockKey, Patterns]:
    """Find the patterns of each block."""
    found = {}
    for panel in batch.panels:
        for block in panel.blocks:
            own = np.flatnonzero(batch.counts[block.subjects])
            prints = fingerprints(block)[own]
            order = np.lexsort([block.subjects[own], prints])
            is_first = run_starts(prints[order])
            firsts = order[is_first]
            weights = np.bincount(np.cumsum(is_first) - 1, block.weights[own][order])
            ids = panel.covariates.ids[block.subjects[own][firsts]]
            table = pd.DataFrame({"pattern": prints[firsts], "weight": weights, "id": ids})
            found[panel.key_of(block)] = Patterns([table])
    return found


@dataclass(frozen=True, eq=False)
class CountedFrequency(Frequency):
    """Looks up how common each row is among everyone."""

    patterns: Mapping[BlockKey, tuple[Array, Array, Array]]  # sorted, with weight and first place

    @classmethod
    def of(cls, counted: Mapping[BlockKey, Patterns]) -> CountedFrequency:
        """Make the key from the sum of the batches."""
        patterns = {}
        for key, own in counted.items():
            table = own.table()
            order = table.index.argsort()
            weights = denoise(table["weight"].to_numpy())
            patterns[key] = table.index.to_numpy()[order], weights[order], order
        return cls(patterns)

    def _look_up(self, panel: Panel, block: Block) -> tuple[Array, Array]:
        known, weights, places = self.patterns[panel.key_of(block)]
        found = np.searchsorted(known, fingerprints(block))
        return weights[found], places[found]

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        """Score rows by the weight of their pattern."""
        return lambda block: self._look_up(panel, block)[0] * (1 if ascending else -1)

    def last_resort(self, panel: Panel, block: Block) -> Array:
        """Keep equally frequent patterns apart, in the order of their first subjects."""
        return self._look_up(panel, block)[1]
