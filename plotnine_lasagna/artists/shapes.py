"""Coloured rectangles, arranged in lanes that do not overlap."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array, Edges


@dataclass(frozen=True, eq=False)
class Shapes:
    """Cells in lanes: the rows of a plot or, if `upright`, its columns.

    Without `lane`, `colours` is a matrix and all lanes share the edges `along`. With
    it, every cell has its own edges and names its lane.
    """

    across: Edges
    along: Edges
    colours: Array  # RGBA bytes in a uint32; 0 draws nothing
    lane: Array | None = None
    strong: Array | None = None  # cells that must stay visible
    upright: bool = False
    instants: bool = False  # cells have no length, and are drawn as ticks on top

    @property
    def x(self) -> Edges:
        """The horizontal edges."""
        return self.across if self.upright else self.along

    @property
    def y(self) -> Edges:
        """The vertical edges."""
        return self.along if self.upright else self.across

    def mapped(self, fx: Callable[[Edges], Edges], fy: Callable[[Edges], Edges]) -> Shapes:
        """Move the edges."""
        x, y = fx(self.x), fy(self.y)
        return (
            replace(self, across=x, along=y) if self.upright else replace(self, across=y, along=x)
        )

    def rectangles(self, keep: Array | None = None) -> tuple[Array, Array]:
        """Return x0, x1, y0, y1 and the colour of each cell that shows."""
        drawn = self.colours != 0 if keep is None else keep & (self.colours != 0)
        if self.lane is None:
            lane, cell = np.nonzero(drawn)
        else:
            lane, cell = self.lane[drawn], np.flatnonzero(drawn)
        across, along = [e[lane] for e in self.across], [e[cell] for e in self.along]
        boxes = np.stack(across + along if self.upright else along + across, axis=1)
        shows = (boxes[:, 0] != boxes[:, 1]) & (boxes[:, 2] != boxes[:, 3])
        return boxes[shows], self.colours[drawn][shows]


def channels(colours: Array) -> Array:
    """View packed colours as RGBA bytes along a new last axis."""
    return np.ascontiguousarray(colours).view(np.uint8).reshape(*colours.shape, 4)


def with_alpha(colours: Array, alpha: float) -> Array:
    """Scale the opacity of packed colours."""
    return (channels(colours) * [1, 1, 1, alpha]).astype(np.uint8).view(np.uint32)[:, 0]
