"""Draw a folded tree from left to right, with lines or with ribbons."""

from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from ...artists.ink import Ink
from ...artists.labels import SMALLEST
from ...artists.shapes import channels
from ...core.arrays import Array
from ...core.errors import InputError
from ...core.trees.layout import Outline
from ..canvas import Canvas
from ..number_labels import share_decimals, write_labels
from .look import TreeScene, add_nodes, diameters, faded, node_colours
from .names import OutlineNames

_ALONG = np.linspace(0, 1, 25)
_EASED = _ALONG**2 * (3 - 2 * _ALONG)


def draw_folded(scene: TreeScene, canvas: Canvas, number: int) -> None:
    """Draw one panel."""
    if canvas.flipped:
        raise InputError("coord_flip would stand the names on end. Leave it out.")
    _Folded(scene, canvas, number).draw()


def _stack(scene: TreeScene, number: int) -> tuple[Outline, Array, Array, Array, float]:
    """Return a panel's items, with their parts, thicknesses and centres in rows, and the height."""
    built = scene.nodes
    panel, tree = built.panels[number], built.records.tree
    assert tree is not None
    outline = Outline.of(tree, panel.shown, np.nan_to_num(panel.value))
    summed = scene.params["how"] == "sum"

    def combined(own: Array) -> Array:
        series = panel.series[own]
        return series.sum(axis=0) if summed else np.average(series, 0, tree.n_tips[own])

    parts = np.array([combined(own) for own in outline.members])
    unit = 0.0
    if scene.view == "sankey":  # one scale for all panels
        largest = max(np.nan_to_num(p.value[p.shown]).max() for p in built.panels.values())
        rows = max(p.shown.sum() for p in built.panels.values())
        unit = (max(0.4 * rows, 3) if summed else 1.2) / (largest or 1)
    thick = parts * unit
    return outline, parts, thick, *outline.rows(np.maximum(thick.sum(axis=1) + 0.35, 1))


class _Folded:
    def __init__(self, scene: TreeScene, canvas: Canvas, number: int) -> None:
        self.scene, self.canvas, built = scene, canvas, scene.nodes
        self.outline, parts, thick, rows, own = _stack(scene, number)
        outline, panel = self.outline, built.panels[number]
        height = max(_stack(scene, each)[-1] for each in built.panels) + 1
        height = max(height, canvas.points["y"] / 45)
        self.y, self.thick = 0.5 + (own / 2 - rows) / height, thick / height
        self.values = parts.sum(axis=1)
        font = replace(canvas.font("axis_text_y"), colour=canvas.ink(), angle=0)
        font = replace(font, size=min(font.size, 0.95 * canvas.points["y"] / height))
        self.lit = np.array(
            [panel.selected[m].any() or not built.choosing for m in outline.members]
        )
        self.colours = faded(
            canvas, node_colours(scene, number, canvas.dark)[outline.node], self.lit
        )
        self.names = OutlineNames(outline, built, font, canvas, self._forms(number))
        self.x = self.names.x
        self.ink = Ink(canvas.points["x"], canvas.points["y"])
        self.keyed = number == next(iter(built.panels))  # all panels share one scale

    def _forms(self, number: int) -> list[str] | None:
        """Return the label of each node of a sankey, with its name still to be filled in."""
        if self.scene.view != "sankey":
            return None
        template = (self.scene.params["labels"] or "{name}").replace("\n", " ")
        panels = self.scene.nodes.panels
        with np.errstate(invalid="ignore", divide="ignore"):
            every = [_stack(self.scene, n)[1].sum(axis=1) / p.value[0] for n, p in panels.items()]
        shares = every[list(panels).index(number)]
        names = ["{name}"] * len(shares)
        return write_labels(
            template, names, self.values, shares, share_decimals(np.concatenate(every))
        )

    def draw(self) -> None:
        reach = self._ribbons() if self.scene.view == "sankey" else self._lines()
        depth = np.maximum(0.7 * reach, self.thick.sum(axis=1) / 2 * self.canvas.points["y"])
        self.names.draw(
            self.ink, self.y, reach + 2.5, depth + 1.5, self.lit, self.scene.zorder + 0.3
        )

    def _curve(self, item: int, start: float, stop: float) -> Array:
        x0, x1 = self.x[self.outline.parent[item]], self.x[item]
        return np.column_stack([x0 + (x1 - x0) * _ALONG, start + (stop - start) * _EASED])

    def _lines(self) -> Array:
        scene, outline = self.scene, self.outline
        sizes = np.maximum(diameters(scene, self.values), 2.5)
        order = np.argsort(self.lit[1:], kind="stable") + 1
        curves = [self._curve(i, self.y[outline.parent[i]], self.y[i]) for i in order]
        colours = self.colours * [1, 1, 1, scene.look.get("alpha", 1)]
        pale = colours.copy()  # not translucent, or overlaps would darken
        pale[:, :3] += (self.canvas.paper - pale[:, :3]) * np.where(self.lit, 0.55, 0.2)[:, None]
        widths = 0.55 * sizes[order] - 0.6
        lines = LineCollection(curves, colors=pale[order], linewidths=widths)
        lines.set_zorder(scene.zorder)
        self.canvas.ax.add_collection(lines, autolim=False)
        xy = np.column_stack([self.x, self.y])
        for own, cost in ((widths < 1.2, 0.4), (widths >= 1.2, 4)):
            along = np.reshape(curves, (-1, len(_ALONG), 2))[own] * self.ink.size
            self.ink.add_lines(along, widths[own], cost)
        self.ink.add_dots(xy * self.ink.size, sizes, 4)
        add_nodes(self.canvas, xy, sizes, colours, scene.zorder + 0.1)
        return sizes / 2

    def _ribbons(self) -> Array:
        scene, parent, total = self.scene, self.outline.parent, self.thick.sum(axis=1)
        assert scene.channel is not None
        fills = channels(scene.channel.colours(scene.nodes.groups)) / 255
        tops = self.y + total / 2
        free = tops.copy()  # where the next child leaves each node
        shapes, colours, threads, outlines = [], [], [], []
        for item in range(1, len(parent)):
            start = self.y[parent[item]] + total[item] / 2
            if scene.params["how"] == "sum":
                start = free[parent[item]]
                free[parent[item]] -= total[item]
            if total[item] < 0.4 * self.canvas.point("y"):  # or the node would hang in the air
                threads.append(self._curve(item, start, tops[item]))
            offsets = np.append(0, np.cumsum(self.thick[item]))
            edges = [self._curve(item, start - by, tops[item] - by) for by in offsets]
            shapes += [np.vstack([a, b[::-1]]) for a, b in zip(edges, edges[1:], strict=False)]
            outlines.append([edges[-1], edges[0]])
            alpha = scene.look.get("alpha", 0.85) * (1 if self.lit[item] else 0.25)
            colours += list(fills * [1, 1, 1, alpha])
        half = np.maximum(total / 2, self.canvas.point("y"))
        bars = np.stack([[self.x, self.y - half], [self.x, self.y + half]]).transpose(2, 0, 1)
        for order, collection in enumerate(
            [
                LineCollection(threads, colors=[self.canvas.tint(0.2)], linewidths=0.4),
                PolyCollection(shapes, facecolors=colours, linewidths=0),
                LineCollection(list(bars), colors=self.colours, linewidths=2.5, capstyle="butt"),
            ]
        ):
            collection.set_zorder(scene.zorder + order / 20)
            self.canvas.ax.add_collection(collection, autolim=False)
        self._mark_ribbons(np.reshape(outlines, (-1, 2, len(_ALONG), 2)) * self.ink.size)
        # A name beside another node's bar would pass for that one's.
        ends = bars * self.ink.size
        self.ink.add_boxes(ends[:, 0] - [2.5, 0], ends[:, 1] + [2.5, -0.5], np.inf)
        if self.keyed and total.max() > 0:
            self._add_scale(total.max() / self.values[total.argmax()])
        return np.full(len(parent), 1.5)

    def _mark_ribbons(self, edges: Array) -> None:
        """Tell the names where the ribbons are, from their lower and upper edges."""
        lower, upper = edges[:, 0], edges[:, 1]
        low, high = np.minimum(lower[:, :-1], lower[:, 1:]), np.maximum(upper[:, :-1], upper[:, 1:])
        thick = (upper - lower)[:, 0, 1] > 1.2
        self.ink.add_boxes(low[thick], high[thick], 4)
        self.ink.add_lines(upper[~thick], np.zeros((~thick).sum()), 0.4)

    def _add_scale(self, unit: float) -> None:
        """Draw a bar of a round value in a free corner. `unit` is the height of a value of 1."""
        font, (width, height) = self.names.font, self.ink.size
        most = min(self.values.max(), min(0.12, 28 / height) / unit)
        power = 10 ** np.floor(np.log10(most))
        value = power * max(step for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
        text, tall = f"{value:,.12g}", value * unit * height
        room = max(tall, font.size)
        boxes = [(4.0, y, 13 + font.width(text), y + room) for y in (5, height - 5 - room)]
        box = min(boxes, key=self.ink.cost)
        if font.size < SMALLEST or np.isinf(self.ink.cost(box)):
            return
        self.ink.take(box)
        middle, zorder = (box[1] + box[3]) / 2, self.scene.zorder + 0.3
        ends = np.array([middle - tall / 2, middle + tall / 2]) / height
        bar = Line2D([7 / width] * 2, ends, marker="_", markersize=4, linewidth=0.8, zorder=zorder)
        bar.set(color=font.colour, markeredgewidth=0.8)
        self.canvas.ax.add_artist(bar)
        self.canvas.ax.add_artist(
            font.text(12 / width, middle / height, text, va="center", zorder=zorder)
        )
