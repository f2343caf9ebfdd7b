"""Draw rectangles as paths."""

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from ..core.arrays import Array, run_starts
from .shapes import channels

_CODES = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY]


def outline(boxes: Array) -> Path:
    """Return one path of many rectangles, each given as x0, x1, y0, y1."""
    corners = np.stack([boxes[:, [0, 1, 1, 0, 0]], boxes[:, [2, 2, 3, 3, 2]]], axis=2)
    return Path(corners.reshape(-1, 2), np.tile(_CODES, len(boxes)))


def join(boxes: Array, colours: Array) -> tuple[Array, Array]:
    """Join successive rectangles of one colour that touch along a whole side."""
    for a, b in ((0, 2), (2, 0)):
        heads = run_starts(colours, boxes[:, b], boxes[:, b + 1])
        heads[1:] |= (boxes[1:, a] != boxes[:-1, a + 1]) & (boxes[1:, a + 1] != boxes[:-1, a])
        first = np.flatnonzero(heads)
        low = np.minimum.reduceat(boxes[:, a], first)
        high = np.maximum.reduceat(boxes[:, a + 1], first)
        boxes, colours = boxes[first], colours[first]
        boxes[:, a], boxes[:, a + 1] = low, high
    return boxes, colours


def fill(
    renderer: RendererBase, gc: GraphicsContextBase, boxes: Array, colours: Array, stroke: float = 0
) -> None:
    """Fill rectangles with one path per colour, in which viewers show no seams."""
    if not len(boxes):
        return
    boxes, colours = join(boxes, colours)
    order = np.argsort(colours, kind="stable")
    firsts = np.flatnonzero(run_starts(colours[order]))
    gc.set_linewidth(stroke)
    gc.set_joinstyle("miter")
    gc.set_snap(False)
    shades = channels(colours[order[firsts]]) / 255
    for members, rgba in zip(np.split(order, firsts[1:]), shades.tolist(), strict=True):
        gc.set_foreground(tuple(rgba))
        renderer.draw_path(gc, outline(boxes[members]), IdentityTransform(), tuple(rgba))
