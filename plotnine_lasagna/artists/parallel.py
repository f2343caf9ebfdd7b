"""Zones, squares and lines whose sizes are shares of a grid step, whatever its shape."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from ..core.arrays import Array, chunks, ranges, run_starts
from ..core.types import Colour
from .shapes import channels

_THINNEST = 0.6  # points; a thinner line is drawn fainter instead
_PATHS = 120  # for the faint marks, which add up only where they are in different paths
_BUNDLE = 8 / 255  # the opacity of a bundle of hairlines
_MOST_MARKS = 500  # in a path; Agg slows down on many long edges
_CODES = np.tile([Path.MOVETO, *[Path.LINETO] * 3, Path.CLOSEPOLY], _MOST_MARKS)


@dataclass(frozen=True, eq=False)
class Marks:
    """Squares, or segments if they have an `end`. Later marks lie on top.

    Points are in data coordinates; `offset` and `size` are in grid steps.
    """

    point: Array
    offset: Array
    size: Array
    colours: Array  # RGBA bytes in a uint32
    end: Array | None = None
    petals: Array | None = None  # squares with two or more get a sunflower
    prominent: bool = False  # its squares are outlined, and it fades only so far
    end_offset: Array | None = None  # if it differs from `offset`


class ParallelArtist(Artist):
    """Draws marks in order. A grid step is the shorter of `step`'s two sides on the page."""

    def __init__(self, marks: list[Marks], step: tuple[float, float]) -> None:
        super().__init__()
        self.marks, self.step = marks, step
        self.set_in_layout(False)

    def unit(self) -> float:
        """Return the length of a grid step on the device."""
        corners = self.get_transform().transform([(0, 0), self.step])
        return float(np.abs(corners[1] - corners[0]).min())

    def corners(self, marks: Marks, point: float) -> Array:
        """Return the four corners of each mark on the device."""
        unit, transform = self.unit(), self.get_transform()
        start = transform.transform(marks.point) + marks.offset * unit
        if marks.end is None:
            half = np.maximum(marks.size * unit, 0.9 * point) / 2
            return start[:, None] + half[:, None, None] * [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        offset = marks.offset if marks.end_offset is None else marks.end_offset
        end = transform.transform(marks.end) + offset * unit
        return _bars(start, end, np.maximum(marks.size * unit, _THINNEST * point))

    def colours(self, marks: Marks, point: float) -> Array:
        """Return each mark's RGBA, faded by as much as the mark is drawn too large."""
        rgba, size = channels(marks.colours) / 255, marks.size * self.unit() / point
        true = (size / 0.9) ** 2 if marks.end is None else size / _THINNEST
        faintest = 0.4 * marks.prominent  # or its colour could not be found in the legend
        alpha = rgba[:, 3] * np.clip(true, faintest, 1)
        if marks.end is not None and not marks.prominent:
            alpha = _bundled(alpha, np.column_stack([marks.point, marks.end]))
        # Few enough levels to share paths.
        steps = 1.1 ** np.round(np.log(np.maximum(alpha, 1 / 255)) / np.log(1.1)) * (alpha > 0)
        rgba[:, 3] = np.where(alpha != rgba[:, 3], np.minimum(steps, 1), alpha)
        return rgba

    def draw(self, renderer: RendererBase) -> None:
        """Fill one path for each run of marks of one colour."""
        # While a figure is only being laid out, matplotlib overrides this method with a no-op.
        if not self.get_visible() or "open_group" in vars(renderer):
            return
        renderer.open_group("cparallel", self.get_gid())
        point = cast(float, renderer.points_to_pixels(1.0))
        gc = renderer.new_gc()
        gc.set_clip_rectangle(self.axes.bbox if self.axes else None)
        gc.set_snap(False)
        gc.set_joinstyle("miter")
        for marks in self.marks:
            if not len(marks.size):
                continue
            corners = boxes = self.corners(marks, point)
            gc.set_linewidth(0.5 * (marks.prominent and marks.end is None))
            colours = self.colours(marks, point)
            if not marks.prominent:  # of one grey, so their order does not show
                order = np.argsort(colours[:, 3], kind="stable")[(colours[:, 3] == 0).sum() :]
                corners, colours = corners[order], colours[order]
            # Squares never overlap, and a few successive segments seldom do.
            most = max(len(colours) // _PATHS, 1 if marks.prominent else 8)
            part = np.arange(len(colours)) // most * (colours[:, 3] < 1) * (marks.end is not None)
            firsts = np.flatnonzero(run_starts(part, *colours.T))
            for own, rgba in zip(np.split(corners, firsts[1:]), colours[firsts], strict=True):
                gc.set_foreground(tuple(rgba * [0.55, 0.55, 0.55, 1]))
                _fill(renderer, gc, own, tuple(rgba))
            if marks.petals is not None and (marks.petals > 1).any():
                gc.set_linewidth(0)
                # Petals that outgrow their square would give a rare pattern much ink.
                faint = (marks.size * self.unit() < 3 * point) & (not marks.prominent)
                for own, alpha in (faint, 0.25), (~faint, 1):
                    petals = _sunflowers(boxes[own], marks.petals[own], point)
                    _fill(renderer, gc, petals, (0.1, 0.1, 0.1, alpha))
        gc.restore()
        renderer.close_group("cparallel")
        self.stale = False


def _bundled(alpha: Array, ends: Array) -> Array:
    """Let one of several hairlines between two zones carry the ink of all.

    Eight bits a channel would round each one's ink up, or away.
    """
    faint = np.flatnonzero(alpha < _BUNDLE / 3)
    faint = faint[np.lexsort(ends[faint].T)]
    heads = np.flatnonzero(run_starts(*ends[faint].T, np.cumsum(alpha[faint]) // _BUNDLE))
    inks, alpha = np.add.reduceat(alpha[faint], heads), alpha.copy()
    alpha[faint], alpha[faint[heads]] = 0, inks
    return alpha


def _fill(renderer: RendererBase, gc: GraphicsContextBase, corners: Array, colour: Colour) -> None:
    for part in chunks(len(corners), _MOST_MARKS):
        closed = corners[part][:, [0, 1, 2, 3, 0]]
        path = Path(closed.reshape(-1, 2), _CODES[: 5 * len(closed)])
        renderer.draw_path(gc, path, IdentityTransform(), colour)


def _bars(start: Array, end: Array, width: Array) -> Array:
    along = end - start
    aside = along[:, ::-1] * [-1, 1] * (width / 2 / np.maximum(np.hypot(*along.T), 1e-9))[:, None]
    return np.stack([start - aside, end - aside, end + aside, start + aside], axis=1)


def _sunflowers(corners: Array, petals: Array, point: float) -> Array:
    """Return a petal for each repeat, out from the middle of its square."""
    counts = np.where(petals > 1, petals, 0)
    own = np.repeat(np.arange(len(counts)), counts)
    angle = 2 * np.pi * ranges(np.zeros_like(counts), counts) / counts[own]
    middle = corners[own].mean(axis=1)
    radius = np.maximum(0.42 * (corners[own, 1, 0] - corners[own, 0, 0]), 2 * point)
    tips = middle + radius[:, None] * np.stack([np.sin(angle), np.cos(angle)], axis=1)
    return _bars(middle, tips, np.clip(radius / 5, 0.5 * point, 1.2 * point))
