"""The names of a few selected series, at their ends, and of the items on a discrete axis."""

from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection

from ...artists.labels import SMALLEST, Font, spread
from ...core.arrays import Array
from ..canvas import Canvas, Canvases
from .forks import in_words
from .look import TreeScene, node_colours

_MOST = 10
_WIDEST = 0.3  # share of a panel that names may take
_LEAD = 9.0  # points between the last time and the names


def label_series(scene: TreeScene, canvases: Canvases) -> None:
    """Make the same room for names in every panel, write them, and tick the items."""
    built, first = scene.nodes, canvases[1]
    chosen = {n: np.flatnonzero(panel.selected) for n, panel in built.panels.items()}
    most = max(map(len, chosen.values()))
    font = replace(first.font("axis_text_y"), angle=0)
    width, height = np.min([(c.points["x"], c.points["y"]) for c in canvases.values()], axis=0)
    font = replace(font, size=min(0.9 * font.size, height / (1.15 * max(most, 1))))
    nodes = np.concatenate(list(chosen.values())).tolist() if most <= _MOST else []
    names = {i: in_words(built.records.names[i], first.words) for i in nodes}
    widest = max((font.width(names[i]) for i in nodes), default=1) + 1
    fitting = font.size * (_WIDEST * width - _LEAD) / widest
    font = replace(font, size=min(font.size, max(fitting, 0.7 * font.size, SMALLEST)))
    named = built.choosing and scene.params["names"] and not first.flipped
    if named and 0 < most <= _MOST and font.size >= SMALLEST:
        texts = {i: font.cut(names[i], _WIDEST * width - _LEAD) for i in nodes}
        room = (1.05 * max(map(font.width, texts.values())) + _LEAD + 3) * any(texts.values())
        for number, canvas in canvases.items():
            low, high = canvas.window["x"]
            canvas.views["x"].range = low, high + (high - low) * room / (canvas.points["x"] - room)
            if len(own := [i for i in chosen.get(number, ()) if texts[i]]):
                _write(scene, canvas, font, np.array(own), texts)
            canvas.window["x"] = canvas.views["x"].range
    if (items := built.records.clock.items) is not None:
        for canvas in canvases.values():
            places = canvas.project("x", scene.x.transform(np.arange(len(items)) + 1.0))
            canvas.name_ticks("x", scene.x.users, items, places, items)


def _write(
    scene: TreeScene, canvas: Canvas, font: Font, nodes: Array, texts: dict[int, str]
) -> None:
    panel = scene.nodes.panels[canvas.number]
    x = canvas.project("x", scene.x.transform(panel.times))
    y = canvas.project("y", scene.heights(panel.series[nodes]))
    seen = np.isfinite(y) & canvas.visible("x", x)
    last = np.where(seen, x, -np.inf).argmax(axis=1)
    x, y = x[last], y[np.arange(len(nodes)), last]
    order = np.argsort(y)
    order = order[(seen.any(axis=1) & canvas.visible("y", y))[order]]
    line = np.full(len(order), 1.1 * font.size * canvas.point("y"))
    moved = spread(y[order], line, *canvas.window["y"])
    start = canvas.window["x"][1] + (_LEAD - 2) * canvas.point("x")
    colours = node_colours(scene, canvas.number, canvas.dark)[nodes[order]]
    ends = [[(x[i], y[i]), (start, place)] for i, place in zip(order, moved, strict=True)]
    leaders = LineCollection(ends, colors=colours, linewidths=0.5, linestyles=":")
    leaders.set_zorder(scene.zorder)
    canvas.ax.add_collection(leaders, autolim=False)
    font = replace(font, colour=canvas.ink())
    for node, place in zip(nodes[order].tolist(), moved, strict=True):
        style = {"transform": canvas.shifted(2, 0), "va": "center_baseline"}
        canvas.ax.add_artist(
            font.text(start, place, texts[node], zorder=scene.zorder + 0.6, **style)
        )
