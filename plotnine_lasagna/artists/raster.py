"""Reduce rectangles to pixels, each the area-weighted blend of all that it covers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..core.arrays import Array, Edges, chunks, index_type, offsets_of, ranges
from .shapes import Shapes, channels

# Coverage below this, in 255ths of a pixel, is rounding error.
_TRACE = 1e-7


def rasterize(shapes: Sequence[Shapes], width: int, height: int) -> Array:
    """Return RGBA bytes, bottom row first, for shapes given in pixels."""
    total = _coverage([s for s in shapes if not s.instants], width, height)
    if ticks := [s for s in shapes if s.instants]:
        front = _coverage(ticks, width, height)
        total = front + total * np.maximum(1 - front[..., 3:] / 255, 0)
    marked = [(s, s.strong) for s in shapes if s.strong is not None and s.strong.any()]
    strong = [replace(s, colours=s.colours * marks) for s, marks in marked]
    if strong:
        front = _coverage(strong, width, height)
        touched = front[..., 3] > _TRACE
        total[touched] = front[touched] * (255 / front[touched, 3:])
    alpha = total[..., 3].copy()
    total *= (255 / np.maximum(alpha, _TRACE))[..., None]
    total[..., 3] = alpha
    total += 0.5
    return np.clip(total, 0, 255, out=total).astype(np.uint8)


def _coverage(shapes: Sequence[Shapes], width: int, height: int) -> Array:
    """Add up colour times opacity times area."""
    total = np.zeros((height, width, 4), np.float32)
    for shape in _pooled(shapes, width, height):
        canvas = total.swapaxes(0, 1) if shape.upright else total
        across, along = _clip(shape.across, canvas.shape[0]), _clip(shape.along, canvas.shape[1])
        if shape.lane is not None:
            _add_runs(canvas, across, along, shape.lane, shape.colours)
        elif len(along[0]) / canvas.shape[1] > max(len(across[0]) / canvas.shape[0], 2):
            _add_matrix(canvas.swapaxes(0, 1), along, across, shape.colours.T)
        else:
            _add_matrix(canvas, across, along, shape.colours)
    return total


def _pooled(shapes: Sequence[Shapes], width: int, height: int) -> Sequence[Shapes]:
    """Join the shapes that have few runs in many thin rows: each costs a pass over the pixels."""
    few = [
        s
        for s in shapes
        if s.lane is not None
        and not s.upright
        and len(s.across[0]) > 2 * height
        and len(s.lane) < width * height
    ]
    if len(few) < 3:
        return shapes
    firsts = offsets_of(np.array([len(s.across[0]) for s in few]))
    lane = np.concatenate([s.lane + first for s, first in zip(few, firsts, strict=False)])
    low, high = (np.concatenate([s.across[i] for s in few]) for i in (0, 1))
    pixel_row = np.clip(low, 0, height).astype(index_type(height + 1))
    order = np.argsort(pixel_row[lane], kind="stable")
    start, end = (np.concatenate([s.along[i] for s in few])[order] for i in (0, 1))
    colours = np.concatenate([s.colours for s in few])[order]
    joined = Shapes((low, high), (start, end), colours, lane[order])
    return [joined, *(s for s in shapes if s not in few)]


def _add_matrix(canvas: Array, rows: Edges, columns: Edges, colours: Array) -> None:
    """Blend rows into pixel rows, then columns into pixel columns."""
    down, top = _overlap(*rows)
    right, left = _overlap(*columns)
    n_columns = colours.shape[1]
    blended = np.zeros((down.shape[0], n_columns * 4), np.float32)
    for part in chunks(len(colours), (1 << 17) // n_columns):
        piece, first = _overlap(rows[0][part], rows[1][part])
        if piece.nnz:
            values = _premultiplied(colours[part], np.float32).reshape(-1, n_columns * 4)
            blended[first - top : first - top + piece.shape[0]] += piece @ values
    turned = _transposed(blended.reshape(-1, n_columns, 4)).reshape(n_columns, -1)
    pixels = (right @ turned).reshape(right.shape[0], down.shape[0], 4)
    canvas[top : top + down.shape[0], left : left + right.shape[0]] += _transposed(pixels)


def _add_runs(canvas: Array, lanes: Edges, runs: Edges, lane: Array, colours: Array) -> None:
    """Note each change of colour along the lanes, and add the changes up."""
    low, high = lanes
    # Lanes inside one pixel row share a band, so bands number at most twice those rows.
    thin = np.ceil(high) - np.floor(low) <= 1
    # Bands are in order of place, so that a batch of runs touches only a few neighbours.
    names = np.floor(low) + np.where(thin, 0, np.arange(1, len(low) + 1) / (len(low) + 1))
    _, member, band = np.unique(names, return_index=True, return_inverse=True)
    floor = np.minimum(np.floor(low[member]), canvas.shape[0] - 1)
    spread, top = _overlap(
        np.where(thin[member], floor, low[member]), np.where(thin[member], floor + 1, high[member])
    )
    share = np.where(thin, high - low, 1.0)
    stride = canvas.shape[1] + 2
    base = band * stride
    changes = np.zeros((len(member) * stride, 4))

    def note(own: Array, edge: Array, change: Array) -> None:
        """Share a change of colour between the pixel that it falls in and the next."""
        own, pixel = own.astype(np.intp), edge.astype(np.intp)
        weight = share.take(own)
        places, amounts = np.empty((len(own), 2), np.int32), np.empty((len(own), 2))
        amounts[:, 1] = (edge - pixel) * weight
        amounts[:, 0] = weight - amounts[:, 1]
        pixel += base.take(own)
        first, stop = int(pixel.min()), int(pixel.max()) + 2
        places[:, 0], places[:, 1] = pixel - first, pixel - (first - 1)
        starts = np.arange(0, places.size + 1, 2, dtype=np.int32)
        matrix = sparse.csc_array(
            (amounts.ravel(), places.ravel(), starts), (stop - first, len(own))
        )
        changes[first:stop] += matrix @ change

    for part in chunks(len(colours), 1 << 14):
        own, start, end = lane[part], runs[0][part], runs[1][part]
        # Where one run ends as the next starts, a single change does for both.
        alone = np.flatnonzero(np.append((own[1:] != own[:-1]) | (start[1:] != end[:-1]), True))
        before = np.roll(colours[part], 1)
        before[0] = before[alone[:-1] + 1] = 0
        change = _premultiplied(colours[part], np.float64)
        change -= _premultiplied(before, np.float64)
        note(own, start, change)
        note(own[alone], end[alone], -_premultiplied(colours[part][alone], np.float64))
    pixels = (spread @ changes.reshape(len(member), -1)).reshape(-1, stride, 4).cumsum(axis=1)
    canvas[top : top + len(pixels)] += pixels[:, :-2]


def _overlap(low: Array, high: Array) -> tuple[sparse.csc_array, int]:
    """Return how much of each pixel each interval covers, and the first such pixel."""
    first = np.floor(low).astype(np.intp)
    counts = np.where(high > low, np.ceil(high).astype(np.intp) - first, 0)
    pixel = ranges(first, counts)
    cover = np.minimum(np.repeat(high, counts), pixel + 1) - np.maximum(
        np.repeat(low, counts), pixel
    )
    start, stop = (int(pixel.min()), int(pixel.max()) + 1) if len(pixel) else (0, 1)
    parts = cover.astype(np.float32), pixel - start, offsets_of(counts)
    return sparse.csc_array(parts, (stop - start, len(low))), start


def _premultiplied(colours: Array, dtype: type) -> Array:
    rgba = channels(colours)
    values: Array = rgba.astype(dtype)
    # Adding 1 wraps 255 round to 0, so only partial opacity exceeds 1.
    if (rgba[..., 3] + np.uint8(1)).max(initial=0) > 1:
        values[..., :3] *= values[..., 3:] / 255
    return values


def _transposed(image: Array) -> Array:
    """Swap the first two axes, moving each pixel's four floats as one item."""
    packed = np.ascontiguousarray(image).view(np.complex128)[..., 0]
    return np.ascontiguousarray(packed.T)[..., None].view(np.float32)


def _clip(edges: Edges, size: int) -> Edges:
    return np.clip(edges[0], 0, size), np.clip(edges[1], 0, size)
