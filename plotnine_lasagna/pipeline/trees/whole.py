"""Draw a whole tree, from its root at the top."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.transforms import Bbox, offset_copy

from ...artists.labels import Font, spread
from ...core.arrays import Array
from ...core.trees.layout import across
from ..canvas import Canvas
from .look import add_nodes, diameters, faded, node_colours

if TYPE_CHECKING:
    from .layer import trees_layer

Way = tuple[int, int]  # from a node to its label: across the tree, and towards its root


def draw_whole(layer: trees_layer, canvas: Canvas, number: int) -> None:
    """Draw the edges, the nodes, and the names that fit."""
    built = layer.built
    panel, tree = built.panels[number], built.records.tree
    assert tree is not None
    font = canvas.font("axis_text_x")
    font = replace(font, size=0.9 * font.size, colour=canvas.ink(), angle=0)
    lit = panel.selected if built.choosing else np.ones(built.n, bool)
    every = len(tree.tips) * font.size < canvas.points["x"]
    hung = tree.tips if every else tree.tips[lit[tree.tips]]
    if not layer.geom.params["names"] or not (every or len(hung) <= 15):
        hung = hung[:0]
    tips = [font.cut(tree.names[i], 0.45 * canvas.points["y"]) for i in hung]
    ranks = (tree.height == np.where(tree.is_tip, 0, tree.depth.max() - tree.depth)).all()
    # Tips hang just below their parents, as edges down to the last rank would make a wall.
    height = -tree.depth if ranks and not every else tree.height
    low = min(
        (max(map(font.width, tips), default=0) + (10 if every else 18)) / canvas.points["y"], 0.6
    )
    high = 1 - min(12 / canvas.points["y"], 0.2)
    x = 0.02 + 0.96 * across(tree)
    y = low + (high - low) * (height - height.min()) / (np.ptp(height) or 1)
    colours = faded(canvas, node_colours(layer, number, canvas.dark), lit)
    colours[:, 3] *= layer.geom.aes_params.get("alpha", 1)
    up = tree.parent[1:]
    corners = ([x[up], x[1:]], [y[up], y[1:]])
    if not ranks:
        corners = ([x[up], x[1:], x[1:]], [y[up], y[up], y[1:]])
    edges = np.stack(canvas.pair(*corners), axis=-1).swapaxes(0, 1)
    _add_edges(layer, canvas, edges, colours[1:], lit[1:], tree.n_tips[1:])
    sizes = np.maximum(diameters(layer, panel.value), 3.5 * (lit & built.choosing))
    order = np.lexsort([-sizes, lit])
    order = order[~np.isnan(panel.value[order])]
    xy = np.column_stack(canvas.pair(x, y))
    add_nodes(canvas, xy[order], sizes[order], colours[order], layer.zorder + 0.3)
    labels: list[tuple[int, str, Way]] = [(i, t, (0, -1)) for i, t in zip(hung, tips, strict=True)]
    if len(hung) and not every:
        apart = spread(x[hung], np.full(len(hung), 1.1 * font.size / canvas.points["x"]), 0, 1)
        below = np.full(len(hung), y[hung].min() - 9 * canvas.point("y"))
        ends = np.column_stack(canvas.pair(apart, below))
        leaders = LineCollection(list(np.stack([xy[hung], ends], axis=1)), zorder=layer.zorder)
        leaders.set(color=canvas.ink(), linewidth=0.5, linestyle=":")
        canvas.ax.add_collection(leaders, autolim=False)
        xy[hung], sizes[hung] = ends, 0
    if layer.geom.params["names"]:
        wanted = np.flatnonzero(~tree.is_tip & (lit | (tree.depth <= 1)))
        wanted = wanted[np.lexsort([-sizes[wanted], tree.depth[wanted], ~lit[wanted]])][:60]
        at = np.column_stack([x * canvas.points["x"], y * canvas.points["y"]])
        named = [i for i in wanted.tolist() if not _made_up(tree.names[i])]
        labels += _apart(canvas, font, named, tree.names, at, sizes)
    for node, text, way in labels:
        own = font if lit[node] else replace(font, colour=canvas.tint(0.5))
        _write(canvas, own, xy[node], text, way, sizes[node] / 2 + 2, layer.zorder + 0.2)


def _add_edges(
    layer: trees_layer, canvas: Canvas, edges: Array, colours: Array, lit: Array, tips: Array
) -> None:
    width = np.clip(0.7 * canvas.points["x"] * tips / max(len(edges), 1), 0.15, 0.7)
    if not layer.built.choosing and layer.channel is None:
        lit = np.zeros_like(lit)
    grey = [canvas.tint(0.22 if layer.built.choosing else 0.4)]
    bold = np.maximum(width[lit], 0.7 if lit.sum() < 100 else 0.3)
    for lines, colour, own in ((edges[~lit], grey, width[~lit]), (edges[lit], colours[lit], bold)):
        drawn = LineCollection(list(lines), colors=colour, linewidths=own, zorder=layer.zorder)
        canvas.ax.add_collection(drawn, autolim=False)


def _write(
    canvas: Canvas, font: Font, xy: Array, text: str, way: Way, shift: float, zorder: float
) -> None:
    ax, (right, up) = canvas.ax, canvas.pair(*way)
    ground = {"facecolor": (*canvas.paper, 0.8), "linewidth": 0, "pad": 0.6}
    label = font.text(xy[0], xy[1], text, rotation=90 * abs(up), rotation_mode="anchor")
    label.set(ha="left" if sum(way) > 0 else "right", va="center", zorder=zorder, clip_on=True)
    label.set_transform(offset_copy(ax.transData, ax.figure, right * shift, up * shift, "points"))
    label.set_bbox(ground if way[0] else None)
    ax.add_artist(label)


def _made_up(name: str) -> bool:
    """Tell a name that only numbers a fork, and would be clutter."""
    return bool(re.fullmatch(r"(root|(node|cluster) \d+)?", name))


def _apart(
    canvas: Canvas, font: Font, nodes: list[int], names: list[str], at: Array, sizes: Array
) -> list[tuple[int, str, Way]]:
    """Keep the first labels that cover neither each other nor a named node."""
    taken: list[Bbox] = []
    kept: list[tuple[int, str, Way]] = []
    for node in nodes:
        text = font.cut(names[node], 100)
        reach = sizes[node] + font.width(text) + 4
        for side in (1, -1):
            left = at[node, 0] - (sizes[node] / 2 if side > 0 else reach - sizes[node] / 2)
            own = Bbox.from_bounds(left, at[node, 1], reach, 1.3 * font.size)
            if own.x0 > 0 and own.x1 < canvas.points["x"] and not own.count_overlaps(taken):
                taken.append(own)
                kept.append((node, text, (side, 0)))
                break
    return kept[:12]
