"""A zoom on y, for blocks that each run from 0% to 100%."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from plotnine import ggplot

from ...core.arrays import Array
from ...core.cohort.cohort import Cohort
from ...core.cohort.stacks import Stacks
from ..position_scales import Axis


class ShareZoom(NamedTuple):
    """The shares that every block shows, stretched over its whole height."""

    low: float
    high: float

    @classmethod
    def of(cls, plot: ggplot, cohort: Cohort, y: Axis) -> ShareZoom | None:
        """Return the zoom that the plot's coordinates ask for, if it has such blocks."""
        limits = getattr(getattr(plot.coordinates, "limits", None), "y", None)
        has_blocks = any(len(blocks) > 1 for blocks in cohort.placed.values())
        if cohort.first.curves is not None:
            return None
        if limits is None or not has_blocks or not cohort.first.shares:
            return None
        is_plain = plot.coordinates.is_linear and y.transform(np.ones(1))[0] == 1
        if not is_plain or not all(isinstance(p.block.body, Stacks) for *_, p in cohort.blocks()):
            return None
        low = 0 if limits[0] is None else max(limits[0], 0)
        high = 1 if limits[1] is None else min(limits[1], 1)
        return cls(low, high) if low < high else None

    def place(self, shares: Array) -> Array:
        """Return how far up a block some shares lie: below 0 or above 1 if out of view."""
        return (shares - self.low) / (self.high - self.low)
