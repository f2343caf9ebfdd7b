"""The labels of a diagram's cells, and its footnote."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.words import Words, fields_of
from ..number_labels import percent, share_decimals, write_labels
from ..text import with_same_decimals
from .diagrams import Diagrams

NO_AREA = 1e-6


@dataclass(frozen=True, eq=False)
class Texts:
    """What is written in every panel of one figure."""

    diagrams: Diagrams
    template: str | None
    words: Words
    weighted: bool

    def labelled(self, number: int) -> pd.DataFrame:
        """Return the cells of a panel that have a label, from the smallest up."""
        cells = self.diagrams.cells[number]
        shown = cells[(cells["area"] > NO_AREA) & (cells["count"] > 0)]
        return shown.sort_values("area", kind="stable")[: None if self.template else 0]

    @cached_property
    def decimals(self) -> int:
        """The decimals of every share."""
        cells = pd.concat(self.diagrams.cells.values())
        return share_decimals(cells["share"].to_numpy(float))

    def labels(self, cells: pd.DataFrame) -> list[str]:
        """Write the label of each of some cells."""
        if self.template is None:
            return []
        sets = self.diagrams.records.labels
        names = [
            " & ".join(name for i, name in enumerate(sets) if mask >> i & 1)
            or self.words("in_no_set")
            for mask in cells.index
        ]
        means = (
            {"mean": with_same_decimals(cells["mean"].to_numpy(float))} if "mean" in cells else {}
        )
        counts, shares = cells[["count", "share"]].to_numpy(float).T
        return write_labels(self.template, names, counts, shares, self.decimals, **means)

    def footnote(
        self, number: int, has_border: bool, has_brackets: bool, pooled: Sequence[int]
    ) -> list[str]:
        """Return what the reader of a panel must know. `pooled` cells have no label."""
        words = self.words
        cells = self.diagrams.cells[number]
        is_last = number == max(self.diagrams.cells)  # what holds for all is said once
        parts = []
        if absent := [
            name for name in self.diagrams.records.labels if not cells["count"][cells[name]].any()
        ]:
            parts.append(words("empty_sets", sets=", ".join(absent)))
        if len(pooled):
            parts.append(self._total("small_cells", cells.loc[list(pooled)]))
        unseen = cells[(cells["area"] <= NO_AREA) & (cells["count"] > 0)]
        if len(unseen):
            parts.append(self._total("no_area", unseen))
        if has_border and is_last:
            parts.append(words("border_shade"))
        if has_brackets:
            parts.append(words("repeated_label"))
        has_counts = "count" in fields_of(self.template or "") or len(pooled) or len(unseen)
        if self.weighted and has_counts and is_last:
            parts.append(words("weighted_counts"))
        error = self.diagrams.error(number)
        if error >= 0.0005:
            decimals = 1 + (error < 0.1) + (error < 0.01)
            parts.append(words("area_error", error=f"{error:.{decimals}f}%"))
        return [part for part in parts if part]

    def _total(self, word: str, cells: pd.DataFrame) -> str:
        [count] = with_same_decimals(np.array([cells["count"].sum()], float))
        return self.words(word, count=count, share=percent(cells["share"].sum(), self.decimals))
