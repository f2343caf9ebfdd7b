"""Thousands of lines at the same times, drawn as the ink that they leave on each pixel."""

from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase

from ..core.arrays import Array, chunks


class Crowd(Artist):
    """Lines whose overlaps darken, and mix their colours, in no particular order."""

    def __init__(self, x: Array, y: Array, colours: Array, width: float, flipped: bool) -> None:
        super().__init__()
        self.x, self.y, self.colours, self.width, self.flipped = x, y, colours, width, flipped
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """Draw at the resolution of the device."""
        axes = cast(Axes, self.axes)
        if not self.get_visible():
            return
        zoom = renderer.get_image_magnification()
        corner = np.floor(axes.bbox.min)
        size = np.maximum(np.ceil((axes.bbox.max - corner) * zoom).astype(int), 1)
        origin, unit = (axes.transData.transform([(0, 0), (1, 1)]) - corner) * zoom
        along, up = (1, 0) if self.flipped else (0, 1)
        x = origin[along] + self.x * (unit - origin)[along]
        y = (origin[up] + self.y * (unit - origin)[up]).astype(np.float32)
        if x[0] > x[-1]:
            x, y = x[::-1], y[:, ::-1]
        width = cast(float, renderer.points_to_pixels(self.width)) * zoom
        image = rasterise(x, y, self.colours, width, size[along], size[up])
        gc = renderer.new_gc()
        gc.set_clip_rectangle(axes.bbox)
        image = np.ascontiguousarray(image if self.flipped else image.swapaxes(0, 1))
        renderer.draw_image(gc, corner[0], corner[1], image)
        gc.restore()


def rasterise(x: Array, y: Array, colours: Array, width: float, columns: int, rows: int) -> Array:
    """Return RGBA bytes by column and row, for lines given in pixels."""
    ink = np.zeros((4, columns * (rows + 1)))
    edges = np.arange(max(np.floor(x[0]), 0), min(np.ceil(x[-1]), columns) + 1)
    if len(edges) < 2:
        return np.zeros((columns, rows, 4), np.uint8)
    bounds = np.clip(edges, x[0], x[-1])
    knots = np.union1d(bounds, x[(x > bounds[0]) & (x < bounds[-1])])
    cuts = np.searchsorted(knots, bounds)
    before = np.clip(np.searchsorted(x, knots, "right") - 1, 0, len(x) - 2)
    share = ((knots - x[before]) / np.diff(x)[before]).astype(np.float32)[:, None]
    base = (edges[:-1].astype(np.int64) * (rows + 1))[:, None]
    plain = (colours == colours[0]).all()
    depth = -np.log1p(-np.minimum(colours[:, 3], 0.98)).astype(np.float32)
    for part in chunks(len(y), max(500_000 // len(knots), 1)):
        own = np.ascontiguousarray(y[part].T)
        at = own[before] + (own[before + 1] - own[before]) * share
        low, high = at[cuts[1:]], at[cuts[1:]]
        for step in range(np.diff(cuts).max()):
            inside = at[np.minimum(cuts[:-1] + step, cuts[1:])]
            np.fmin(low, inside, out=low)
            np.fmax(high, inside, out=high)
        absent = np.isnan(low)
        low[absent] = high[absent] = -9
        first = np.floor(low - np.float32(width / 2 - 0.5))
        last = np.maximum(np.floor(high + np.float32(width / 2 + 0.5)), first + 1)
        # The stretch in a column leaves its length times its width, spread over its rows.
        amount = np.hypot(high - low, 1) * (depth[part] * np.float32(width)) / (last - first)
        amount[absent] = 0
        starts, stops = ((base + e.clip(0, rows).astype(np.int64)).ravel() for e in (first, last))
        for channel in (3,) if plain else range(4):
            weights = (amount if channel == 3 else amount * colours[part, channel]).ravel()
            ink[channel] += np.bincount(starts, weights, ink.shape[1])
            ink[channel] -= np.bincount(stops, weights, ink.shape[1])
    ink = ink.reshape(4, columns, rows + 1).cumsum(axis=2)[..., :-1]
    ink[:3] = colours[0, :3, None, None] if plain else ink[:3] / np.maximum(ink[3], 1e-6)
    ink[3] = -np.expm1(-ink[3])
    return (np.moveaxis(ink, 0, -1).clip(0, 1) * 255 + 0.5).astype(np.uint8)
