"""Draw a whole tree, from its root at the top."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ...artists.ink import Ink
from ...artists.labels import SMALLEST, Font, spread
from ...core.arrays import Array
from ...core.trees.hierarchy import Hierarchy
from ...core.trees.layout import across
from ..canvas import Canvas
from .forks import made_up, place_names
from .look import TreeScene, add_nodes, diameters, faded, node_colours


def draw_whole(scene: TreeScene, canvas: Canvas, number: int) -> None:
    """Draw the edges, the nodes, and the names that fit."""
    built = scene.nodes
    panel, tree = built.panels[number], built.records.tree
    assert tree is not None
    font = canvas.font("axis_text_x")
    font = replace(
        font, size=max(0.9 * font.size, min(font.size, SMALLEST)), colour=canvas.ink(), angle=0
    )
    lit = panel.selected if built.choosing else np.ones(built.n, bool)
    every = len(tree.tips) * font.size < canvas.points["x"]
    hung = tree.tips if every else tree.tips[lit[tree.tips]]
    if not scene.params["names"] or not (
        every or len(hung) <= min(15, canvas.points["x"] / font.size / 1.1)
    ):
        hung = hung[:0]
    pooled = np.nansum([own.value for own in built.panels.values()], axis=0)
    x = 0.02 + 0.96 * across(tree, pooled if scene.params["order"] == "value" else None)
    hung = hung[np.argsort(x[hung])]
    tips = [font.cut(tree.names[i], 0.45 * canvas.points["y"]) for i in hung]
    hung, tips = hung[np.array(list(map(bool, tips)), bool)], list(filter(None, tips))
    ranks = (tree.height == np.where(tree.is_tip, 0, tree.depth.max() - tree.depth)).all()
    # Tips hang just below their parents, as edges down to the last rank would make a wall.
    height = -tree.depth if ranks and not every else tree.height
    height = (height - height.min()) / (np.ptp(height) or 1)
    apart, floor = x[hung], 0.0
    if len(hung) and not every:
        line = 1.1 * font.size / canvas.points["x"]
        apart = spread(apart, np.full(len(hung), line), 0, 1)
        # Names hang below all that is over them, and deeper branches may go down beside them.
        over = (x > min(apart[0], x[hung[0]]) - line) & (x < max(apart[-1], x[hung[-1]]) + line)
        floor = min(height[over].min(), 0.9)
    named = (max(map(font.width, tips), default=0) + (10 if every else 18)) / canvas.points["y"]
    high = 1 - min(12 / canvas.points["y"], 0.2)
    low = max((min(named, 0.6) - high * floor) / (1 - floor), 1 - high if floor else 0)
    y = low + (high - low) * height
    colours = faded(canvas, node_colours(scene, number, canvas.dark), lit)
    colours[:, 3] *= scene.look.get("alpha", 1)
    up = tree.parent[1:]
    corners = ([x[up], x[1:]], [y[up], y[1:]])
    if not ranks:
        corners = ([x[up], x[1:], x[1:]], [y[up], y[up], y[1:]])
    edges = np.stack(canvas.pair(*corners), axis=-1).swapaxes(0, 1)
    _add_edges(scene, canvas, edges, colours[1:], lit[1:], tree.n_tips[1:])
    sizes = np.maximum(diameters(scene, panel.value), 3.5 * (lit & built.choosing))
    order = np.lexsort([-sizes, lit])
    order = order[~np.isnan(panel.value[order])]
    xy = np.column_stack(canvas.pair(x, y))
    add_nodes(canvas, xy[order], sizes[order], colours[order], scene.zorder + 0.3)
    ends, gaps = xy[hung], sizes[hung] / 2 + 2
    if len(hung) and not every:
        below = np.full(len(hung), low + (high - low) * floor - 9 * canvas.point("y"))
        ends, gaps = np.column_stack(canvas.pair(apart, below)), np.full(len(hung), 2)
        leaders = LineCollection(list(np.stack([xy[hung], ends], axis=1)), zorder=scene.zorder)
        leaders.set(color=canvas.ink(), linewidth=0.5, linestyle=":")
        canvas.ax.add_collection(leaders, autolim=False)
    style = {"ha": "right", "rotation": 90 * (not canvas.flipped), "zorder": scene.zorder + 0.2}
    for node, text, end, gap in zip(hung, tips, ends, gaps, strict=True):
        own = font if lit[node] else replace(font, colour=canvas.tint(0.5))
        _write(canvas, own, end, text, canvas.pair(0, -gap), **style)
    if scene.params["names"]:
        scale = np.array(canvas.pair(canvas.points["x"], canvas.points["y"]))
        ink, half = Ink(*scale), 0.6 * font.size
        for text, end, gap in zip(tips, ends * scale, gaps, strict=True):
            low = end - canvas.pair(half, gap + 1.05 * font.width(text))
            ink.take((*low, *(end + canvas.pair(half, 0))))
        _name_forks(scene, canvas, font, tree, ink, xy, edges, sizes, lit)


def _add_edges(
    scene: TreeScene, canvas: Canvas, edges: Array, colours: Array, lit: Array, tips: Array
) -> None:
    width = np.clip(0.7 * canvas.points["x"] * tips / max(len(edges), 1), 0.15, 0.7)
    if not scene.nodes.choosing and scene.channel is None:
        lit = np.zeros_like(lit)
    grey = [canvas.tint(0.22 if scene.nodes.choosing else 0.4)]
    bold = np.maximum(width[lit], 0.7 if lit.sum() < 100 else 0.3)
    for lines, colour, own in ((edges[~lit], grey, width[~lit]), (edges[lit], colours[lit], bold)):
        drawn = LineCollection(list(lines), colors=colour, linewidths=own, zorder=scene.zorder)
        canvas.ax.add_collection(drawn, autolim=False)


def _name_forks(
    scene: TreeScene,
    canvas: Canvas,
    font: Font,
    tree: Hierarchy,
    ink: Ink,
    xy: Array,
    edges: Array,
    sizes: Array,
    lit: Array,
) -> None:
    """Name the main branches, then the selected forks from the largest down."""
    scale = np.array(ink.size)
    at, choosing = xy * scale, scene.nodes.choosing
    for kept, cost in ((~lit[1:] | (not choosing), 0.5), (lit[1:] & choosing, 3)):
        some = edges[kept][:: 1 + kept.sum() // 3000]
        ink.add_lines(some * scale, np.zeros(len(some)), cost)
    main = tree.depth <= 1
    share = tree.n_tips / len(tree.tips)
    ink.add_dots(at, sizes, 2)
    notable = (sizes > 3) | main | (share >= 0.01)
    ink.add_dots(at[notable], np.maximum(sizes[notable], 2), np.inf)
    if scene.params["how"] == "sum":
        share = np.maximum(
            share, (sizes / (sizes.max() or 1)) ** 2 * (sizes > 3) * (np.ptp(sizes) > 0)
        )
    wanted = np.flatnonzero(~tree.is_tip & ((lit & choosing) | ((lit | main) & (share >= 0.01))))
    first = main & (share >= 0.05)
    wanted = wanted[np.lexsort([tree.depth[wanted], -share[wanted], ~(lit | first)[wanted]])]
    names = {i: tree.names[i] for i in wanted[:60].tolist() if not made_up(tree.names[i])}
    ground = {"facecolor": (*canvas.paper, 0.8), "linewidth": 0, "pad": 0.6}
    for name in place_names(ink, font, names, at, sizes, notable & (lit | main)):
        own = font if lit[name.node] else replace(font, colour=canvas.tint(0.5))
        side = "left" if name.shift[0] > 0 else "right"
        style = {"ha": side, "bbox": ground, "zorder": scene.zorder + 0.2}
        _write(canvas, own, xy[name.node], name.text, name.shift, **style)
        if name.shift[1]:  # off its node's level
            end = xy[name.node] + name.shift / scale
            line = Line2D(*np.column_stack([xy[name.node], end]), linewidth=0.5, color=own.colour)
            line.set_zorder(scene.zorder + 0.25)
            canvas.ax.add_artist(line)


def _write(
    canvas: Canvas, font: Font, xy: Array, text: str, shift: tuple[float, float], **style: Any
) -> None:
    label = font.text(
        xy[0], xy[1], text, va="center", rotation_mode="anchor", clip_on=True, **style
    )
    label.set_transform(canvas.shifted(*shift))
    canvas.ax.add_artist(label)
