"""A map of what is drawn on a panel, to find the clearest place for a label."""

import numpy as np

from ..core.arrays import Array

Box = tuple[float, float, float, float]  # left, bottom, right and top, in points

_MOST_CELLS = 1000  # along a side


class Ink:
    """How much it would cost to cover each square point. Infinite where nothing may lie."""

    def __init__(self, width: float, height: float) -> None:
        self.size = width, height
        self.cell = max(1.0, max(width, height) / _MOST_CELLS)
        self.costs = np.zeros((int(width / self.cell) + 1, int(height / self.cell) + 1))

    def add_boxes(self, low: Array, high: Array, cost: float) -> None:
        """Mark rectangles, given as rows of their lower left and upper right corners."""
        shape = np.array(self.costs.shape)
        (x0, y0), (x1, y1) = (
            np.clip(corner.reshape(-1, 2) // self.cell + past, 0, shape).astype(np.intp).T
            for past, corner in enumerate((low, high))
        )
        steps = np.zeros(shape + 1, np.int32)
        for x, y, sign in ((x0, y0, 1), (x1, y0, -1), (x0, y1, -1), (x1, y1, 1)):
            np.add.at(steps, (x, y), sign)
        covered = steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0
        np.maximum(self.costs, cost, out=self.costs, where=covered)

    def add_dots(self, centres: Array, widths: Array, cost: float) -> None:
        """Mark a square around each centre."""
        half = widths.reshape(-1, 1) / 2
        self.add_boxes(centres - half, centres + half, cost)

    def add_lines(self, lines: Array, widths: Array, cost: float) -> None:
        """Mark lines, given as lines by corners by x and y."""
        pieces = np.linspace(0, 1, max(120 // (lines.shape[1] - 1), 2))[:, None, None, None]
        points = lines[:, :-1] + pieces * np.diff(lines, axis=1)
        sizes = np.broadcast_to(widths[:, None], points.shape[:-1])
        self.add_dots(points.reshape(-1, 2), sizes.ravel(), cost)

    def cost(self, box: Box) -> float:
        """Return what a label would cover. It may not leave the panel."""
        if min(box[:2]) < 0 or box[2] > self.size[0] or box[3] > self.size[1]:
            return np.inf
        return float(self._under(box).sum() * self.cell**2)

    def take(self, box: Box) -> None:
        """Keep later labels out of a box."""
        self._under(box)[:] = np.inf

    def _under(self, box: Box) -> Array:
        x0, y0, x1, y1 = (max(round(edge / self.cell), 0) for edge in box)
        return self.costs[x0:x1, y0:y1]
