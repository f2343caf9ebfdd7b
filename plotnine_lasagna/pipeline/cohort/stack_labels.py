"""The counts and shares that `labels=` writes on stacks, probabilities and top patterns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from matplotlib.collections import LineCollection

from ...artists.shapes import channels
from ...core.arrays import Array
from ...core.codes import as_text
from ...core.cohort.bodies import Body
from ...core.cohort.cohort import Cohort
from ...core.cohort.grid import Grid
from ...core.cohort.kinds import Kind
from ...core.cohort.placement import Placed
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import Stacks
from ...core.errors import InputError
from ...core.outcome import Outcome
from ...core.words import Words
from ..canvas import ON_TOP, Canvas, Canvases
from ..messages import blame
from ..number_labels import Labelling, share_decimals, write_labels
from ..part_labels import Part, draw_parts, label_font, size_along, smallest_font
from .block_names import pattern_decimals
from .cell_edges import stack_edges, time_edges
from .margins import Margin, SidePanel
from .request import Request
from .scene import Scene
from .sides.drawing import GAP, row_lanes

_MOST_COLUMNS = 60  # no label fits in one of more


class Painted(Protocol):
    """What labels need to know of the painter of the cells."""

    scene: Scene
    request: Request
    cohort: Cohort
    whole: list[tuple[int, Placed]]  # each block, with the number of its panel

    def cell_colours(self, body: Body, opacity: Array | None) -> Array:
        """Return the colour of each cell."""


def state_names(outcome: Outcome, states: Array, words: Words) -> list[str]:
    """Return the name of each state."""
    known = outcome.values(np.minimum(states, outcome.missing))
    pairs = zip(states, known, strict=True)
    return [as_text(name) if state < outcome.missing else words("missing") for state, name in pairs]


class _Numbers(NamedTuple):
    """The parts of one block's stacks at some places. Each array has a value for each part."""

    place: Array  # which of those places it is at
    state: Array
    low: Array
    high: Array
    weight: Array
    share: Array


class StackLabels(SidePanel):
    """Labels on every column if they fit, and else at the chosen times or at the ticks."""

    def __init__(self, painter: Painted, labelling: Labelling) -> None:
        self.painter = painter
        self.scene = painter.scene
        panel = painter.cohort.first
        self.template = labelling.template
        self.times = None
        if labelling.times is not None:
            self.times = np.unique(panel.history.clock.chosen(labelling.times, "times="))
            self._check_times(self.times)
        panel.require_states("labels=")
        if painter.cohort.outcome.lanes:
            raise InputError('labels= needs one state in each part. Give overlap="combine".')

    def _check_times(self, times: Array) -> None:
        bodies = [placed.block.body for _, placed in self.painter.whole]
        is_drawn = np.any([_columns_at(_stacked(body), times) >= 0 for body in bodies], axis=0)
        if not is_drawn.all():
            time = times[~is_drawn][0]
            name = "a label" if np.isnan(time) else self.painter.cohort.clock.show(time)
            raise InputError(f"times= has {name}, and nobody is observed then. Leave it out.")

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask to be drawn once the ticks are known, with room to name any chosen times."""
        self.canvases = canvases
        self.decimals: int | None = None
        canvas = canvases[1]
        depth = size_along(canvas, label_font(canvas), "0" * 5)[1] + 1
        return [Margin("above", self._draw, points=0 if self.times is None else depth)]

    def _blocks(self, canvas: Canvas) -> list[Placed]:
        return [placed for number, placed in self.painter.whole if number == canvas.number]

    def _places(self, canvas: Canvas, placed: Placed) -> tuple[Array, Array | None]:
        """Return the times to label, and the edges of their columns if each has its own."""
        body = _stacked(placed.block.body)
        x = self.scene.x
        columns = body.columns
        edges = np.array(canvas.project_edges("x", time_edges(body, x)))
        panel = self.painter.cohort.panels[canvas.number]
        in_cells = columns.regular or panel.axis == "sorted" or panel.history.follow_up.visits
        widths = np.diff(edges, axis=0) / canvas.point("x")
        font = label_font(canvas)
        wrapped = self._longest().replace(" ", "\n")
        needed = size_along(canvas, smallest_font(font), wrapped)[0]
        if in_cells and len(columns) <= _MOST_COLUMNS and widths.min(initial=np.inf) >= needed:
            chosen = np.arange(len(columns)) if self.times is None else columns.find(self.times)
            chosen = chosen[chosen >= 0]
            return columns.times[chosen], edges[:, chosen]
        if panel.axis == "sorted":  # a label beside its column would pass for another's
            return columns.times, edges
        times = self.times
        if times is None:
            ticks = np.asarray(canvas.views["x"].breaks, float)
            times = x.inverse(canvas.unproject("x", ticks[canvas.visible("x", ticks)]))
            if placed.block.estimate is not None:  # at first, everyone is where they started
                times = times[times > placed.block.estimate.times[0]]
        if in_cells:  # the numbers are those of a column's own time
            chosen = np.unique(columns.find(times))
            times = columns.times[chosen[chosen >= 0]]
        return times, None

    def _longest(self) -> str:
        """Return a label as long as most will be."""
        size = max(placed.block.total_weight for _, placed in self.painter.whole)
        return write_labels(self.template, ["name"], np.array([size // 2]), np.array([0.5]), 0)[0]

    def _numbers(self, placed: Placed, times: Array) -> _Numbers:
        block = placed.block
        body = _stacked(block.body)
        column = _columns_at(body, times)
        own = body.take_columns(np.maximum(column, 0))
        if isinstance(own, Grid):
            heights = np.broadcast_to(block.heights[:, None], own.cells.shape)
            own = Stacks(own.cells, heights, own.columns, own.outcome)
        k = own.outcome.blank
        slots = (own.cells.astype(np.intp) * len(times) + np.arange(len(times))).ravel()
        size = (k + 1) * len(times)
        weight: Array = np.bincount(slots, own.heights.ravel(), size).reshape(k + 1, -1)[:k]
        weight *= column >= 0
        top = np.full(size, -np.inf)
        np.maximum.at(top, slots[own.heights.ravel() > 0], stack_edges(own, 0)[1][own.heights > 0])
        with np.errstate(invalid="ignore", divide="ignore"):
            share = weight / weight[:-1].sum(axis=0)
        share[-1] = np.nan  # the missing are in nobody's denominator
        state, place = np.nonzero(weight)
        high = top.reshape(k + 1, -1)[state, place]
        low = high - weight[state, place]
        if block.estimate is not None:
            weight = np.vstack([block.estimate.in_state(times), np.zeros(len(times))])
        elif block.totals is not None:
            weight = weight * block.totals[column]
        if block.members is not None and block.summary is not None and block.estimate is None:
            weight = weight * block.summary.weight  # the heights of patterns are shares
        return _Numbers(place, state, low, high, weight[state, place], share[state, place])

    def _share_decimals(self) -> int:
        """Return the decimals for the whole figure, from the parts that could hold a label."""
        if self.decimals is None:
            shares = [np.empty(0)]
            for canvas in self.canvases.values():
                for placed in self._blocks(canvas):
                    numbers = self._numbers(placed, self._places(canvas, placed)[0])
                    tall = np.diff(self._heights(canvas, placed, numbers), axis=0)[0]
                    shares.append(numbers.share[tall / canvas.point("y") > 5])
            self.decimals = share_decimals(np.concatenate(shares))
        return self.decimals

    def _heights(self, canvas: Canvas, placed: Placed, numbers: _Numbers) -> Array:
        edges = np.array([numbers.low, numbers.high])
        if self.scene.zoom is not None:
            edges = self.scene.zoom.place(edges).clip(0, 1)
        return np.array(canvas.project_edges("y", self.scene.y.edges(*(placed.extent[0] + edges))))

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        parts = []
        ruled: set[float] = set()
        for placed in self._blocks(canvas):
            times, edges = self._places(canvas, placed)
            numbers = self._numbers(placed, times)
            if not len(numbers.state):
                continue
            body = placed.block.body
            names = state_names(body.outcome, numbers.state, self.scene.words)
            decimals = self._share_decimals()
            texts = write_labels(self.template, names, numbers.weight, numbers.share, decimals)
            cells = numbers.state.astype(body.cells.dtype)
            fills = channels(self.painter.cell_colours(replace(body, cells=cells), None)) / 255
            heights = self._heights(canvas, placed, numbers)
            anchors = np.full(len(times), 0.5)
            has_rules = edges is None
            if edges is None:
                ruled.update(times[numbers.place].tolist())
                edges, anchors = self._beside_rules(canvas, placed, times, numbers)
                heights = self._under_the_label(canvas, placed, numbers, edges, anchors)
            for i, place in enumerate(numbers.place):
                x, y = tuple(edges[:, place]), tuple(heights[:, i])
                parts.append(Part(texts[i], x, y, fills[i], anchors[place], has_rules))
        shown = draw_parts(canvas, parts)
        if self.times is not None:
            self._name_rules(canvas, np.array(sorted(ruled)), (inner, outer))
            if len({part.x for part in shown}) < len({part.x for part in parts}):
                canvas.cautions.append(
                    "some of times= have no room for any label. Choose times that lie further "
                    "apart, or widen the figure."
                )

    def _name_rules(self, canvas: Canvas, times: Array, band: tuple[float, float]) -> None:
        """Write each chosen time over its rule, since it need not be a tick."""
        if not len(times) or self.painter.cohort.first.named_columns:
            return
        positions = self.scene.x.transform(times)
        places = canvas.project("x", positions)
        half = np.diff(np.sort(places)).min(initial=np.ptp(canvas.window["x"])) / 2
        paper = np.append(canvas.paper, 1)
        names = [
            Part(name, (place - half, place + half), band, paper)
            for name, place in zip(self.scene.x.labels(positions), places, strict=True)
            if canvas.visible("x", place)
        ]
        anywhere = replace(canvas, window={"x": (-np.inf, np.inf), "y": band})
        draw_parts(anywhere, names, ON_TOP + 1)

    def _under_the_label(
        self, canvas: Canvas, placed: Placed, numbers: _Numbers, edges: Array, anchors: Array
    ) -> Array:
        """Return the heights that each part keeps from its rule to the far end of its label."""
        font = label_font(canvas)
        length, height = size_along(canvas, font, self._longest())
        reach = length * canvas.point("x")
        far = np.where(anchors == 0, edges[0] + reach, edges[1] - reach)
        there = self._numbers(placed, self.scene.x.inverse(canvas.unproject("x", far)))
        heights = self._heights(canvas, placed, numbers)
        keys = zip(there.place, there.state, strict=True)
        others = dict(zip(keys, self._heights(canvas, placed, there).T, strict=True))
        for i, key in enumerate(zip(numbers.place, numbers.state, strict=True)):
            low, high = np.clip(others.get(key, heights[:, i]), *heights[:, i])
            if high - low >= height * canvas.point("y"):
                heights[:, i] = low, high
        return heights

    def _beside_rules(
        self, canvas: Canvas, placed: Placed, times: Array, numbers: _Numbers
    ) -> tuple[Array, Array]:
        """Mark each time by a rule. Return the room for its labels, and which end they keep to."""
        at = canvas.project("x", self.scene.x.transform(times))
        ends = canvas.project("y", self.scene.y.transform(np.array(placed.extent)))
        used = at[np.unique(numbers.place)]
        rules = [[canvas.pair(place, end) for end in ends] for place in used]
        lines = LineCollection(rules, colors="white", linewidths=0.6, zorder=ON_TOP - 2)
        canvas.ax.add_collection(lines, autolim=False)
        # Labels lie before their rule, so that the last time has them too, if there is room.
        first = canvas.project_edges("x", time_edges(placed.block.body, self.scene.x))[0].min()
        needed = size_along(canvas, label_font(canvas), self._longest())[0] * canvas.point("x")
        bounds = np.concatenate([[first], np.sort(at), [canvas.window["x"][1]]])
        rank = np.argsort(np.argsort(at))
        before, after = bounds[rank], bounds[rank + 2]
        goes_after = (rank == 0) & (at - before < needed)
        if goes_after.any() and len(at) > 1:  # the first two then share the room between them
            middle = bounds[1:3].mean()
            after[rank == 0] = before[rank == 1] = middle
        edges = np.where(goes_after, [at, after], [before, at])
        return edges, np.where(goes_after, 0.0, 1.0)


def _stacked(body: Body) -> Grid | Stacks:
    assert not isinstance(body, Spells)
    return body


def _columns_at(body: Grid | Stacks, times: Array) -> Array:
    """Return the column that shows each time, or -1. The last one holds at its end too."""
    column = body.columns.find(times)
    if len(body.columns):
        column[(column < 0) & (times == body.columns.right[-1])] = len(body.columns) - 1
    return column


class PatternLabels(SidePanel):
    """The count or share of each top pattern, after its row."""

    def __init__(self, painter: Painted, labelling: Labelling) -> None:
        self.scene = painter.scene
        self.blocks = painter.whole
        self.texts = []
        decimals = pattern_decimals(self.scene)
        for _, placed in self.blocks:
            results = placed.block.results
            ranks = [
                str(rank + 1) for rank in np.argsort(np.argsort(-results["count"], kind="stable"))
            ]
            numbers = results["count"], results["share"], decimals
            self.texts.append(write_labels(labelling.template, ranks, *numbers))

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for room after the last time."""
        canvas = canvases[1]
        font = label_font(canvas)
        points = max(size_along(canvas, font, text)[0] for own in self.texts for text in own)
        return [Margin("after", self._draw, points=points + GAP / 2, rank=-1)]

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        paper = np.append(canvas.paper, 1)
        parts = []
        for (number, placed), texts in zip(self.blocks, self.texts, strict=True):
            if number == canvas.number:
                lanes = zip(*row_lanes(self.scene, canvas, placed), strict=True)
                parts += [
                    Part(t, (inner, outer), y, paper, 1) for t, y in zip(texts, lanes, strict=True)
                ]
        draw_parts(
            replace(canvas, window={**canvas.window, "x": (inner, outer)}), parts, ON_TOP + 1
        )


def labels_of(painter: Painted) -> list[SidePanel]:
    """Return what draws the labels that a stat has asked for, if one has."""
    labelling = painter.request.labelling
    panel = painter.cohort.first
    if labelling is None or panel.kind is Kind.FLOWS:  # which write their own
        return []
    with blame(labelling.stat):
        if labelling.on == "stacks":
            return [StackLabels(painter, labelling)]
        if panel.kind is not Kind.PATTERNS:
            raise InputError(
                f"labels= needs its patterns, and {panel.why_no_rows}. Leave labels= out."
            )
    is_last = panel.outcome_name == painter.request.outcomes[-1].name
    return [PatternLabels(painter, labelling)] if is_last else []
