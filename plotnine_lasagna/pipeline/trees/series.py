"""Draw a panel's series and boxes."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from ...artists.crowd import Crowd
from ...artists.labels import box
from ...core.arrays import Array
from ..canvas import Canvas, Name
from ..steps import POINTS_PER_SIZE
from .look import TreeScene, add_nodes, node_colours

MOST_STROKES = 200_000  # points; more are drawn as an image


def draw_series(scene: TreeScene, canvas: Canvas, number: int) -> None:
    """Draw the faded series, then the selected ones, then the boxes."""
    built, look = scene.nodes, scene.look
    panel, tree = built.panels[number], built.records.tree
    x = canvas.project("x", scene.x.transform(panel.times))
    y = canvas.project("y", scene.heights(panel.series))
    broken = ~np.isfinite(y) & ~np.isnan(panel.series)
    broken.reshape(-1)[panel.gaps] = True
    kept = np.isfinite(x)
    x, y = x[kept], bridged(x[kept], np.where(broken, np.nan, y)[:, kept], broken[:, kept])
    colours = node_colours(scene, number, canvas.dark)
    inner = np.zeros(built.n, bool) if tree is None else ~tree.is_tip
    rest = panel.shown & ~panel.selected
    groups = [rest & ~inner, rest & inner, panel.selected & ~inner, panel.selected & inner]
    for order, nodes in zip((0, 0, 1, 2), groups, strict=True):
        if not (n := int(nodes.sum())):
            continue
        own = colours[nodes] if order else np.tile((*canvas.tint(0.3), 1), (n, 1))
        alpha = float(
            np.clip((5 if order else 6) / np.sqrt(n), 0.08 if order else 0.2, 1 if order else 0.6)
        )
        own[:, 3] *= look.get("alpha", alpha) if order else alpha
        width = float(np.clip(2.4 / n**0.22, 0.5, 1.3)) * (0.7, 1, 1.25)[order]
        width = look["size"] * POINTS_PER_SIZE if "size" in look else width
        _add_lines(canvas, x, y[nodes], own, width, scene.zorder + order / 10)
    for edges in built.boxes:
        _add_box(scene, canvas, edges)


def bridged(x: Array, y: Array, broken: Array) -> Array:
    """Carry lines straight across times with no record, but not across missing values."""
    absent = np.isnan(y) & ~broken
    if not absent.any():
        return y
    places = np.arange(len(x), dtype=np.int32)
    before = np.maximum.accumulate(np.where(absent, 0, places), axis=1)
    after = np.minimum.accumulate(np.where(absent, len(x) - 1, places)[:, ::-1], axis=1)[:, ::-1]
    low, high = np.take_along_axis(y, before, 1), np.take_along_axis(y, after, 1)
    with np.errstate(all="ignore"):
        return np.where(absent, low + (high - low) * (x - x[before]) / (x[after] - x[before]), y)


def _add_lines(
    canvas: Canvas, x: Array, y: Array, colours: Array, width: float, zorder: float
) -> None:
    if y.size > MOST_STROKES and len(x) > 1:
        crowd = Crowd(x, y, colours, width, canvas.flipped)
        crowd.set_zorder(zorder)
        canvas.ax.add_artist(crowd)
    else:
        points = np.stack(canvas.pair(np.broadcast_to(x, y.shape), y), axis=-1)
        lines = LineCollection(list(points), colors=colours, linewidths=width, zorder=zorder)
        canvas.ax.add_collection(lines, autolim=False)
    seen = np.pad(~np.isnan(y), ((0, 0), (1, 1)))
    row, column = np.nonzero(seen[:, 1:-1] & ~seen[:, :-2] & ~seen[:, 2:])
    if len(row):  # a point with no neighbour makes no line
        xy = np.column_stack(canvas.pair(x[column], y[row, column]))
        add_nodes(canvas, xy, np.full(len(row), 2.5 * width), colours[row], zorder)


def _add_box(scene: TreeScene, canvas: Canvas, edges: Array) -> None:
    placed = []
    for name, own, transform in (
        ("x", edges[:2], scene.x.transform),
        ("y", edges[2:], scene.heights),
    ):
        axis: Name = "x" if name == "x" else "y"
        low, high = canvas.window[axis]
        rising = np.diff(canvas.project(axis, transform(np.array([1.0, 2.0]))))[0] > 0
        at = canvas.project(axis, transform(np.where(np.isfinite(own), own, np.nan)))
        beyond = [2 * low - high, 2 * high - low][:: 1 if rising else -1]
        placed.append(np.where(np.isfinite(at), at, beyond).tolist())
    ink = to_rgba(canvas.ink())[:3]
    style: dict[str, Any] = {"facecolor": (*ink, 0.07), "edgecolor": ink, "linewidth": 0.9}
    canvas.ax.add_artist(box(*canvas.pair(*placed), zorder=scene.zorder + 0.5, **style))
