"""Room inside each panel, beyond the cells, for side panels and the names of blocks."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ...core.arrays import Array, offsets_of
from ..canvas import Canvas, Canvases, in_one_row
from ..compat import Layout

TREE_RANK = 2

Side = Literal["before", "after", "below", "above"]


@dataclass(frozen=True)
class Margin:
    """Room on one side of the cells. `draw` gets a panel, and the inner and the outer edge."""

    side: Side
    draw: Callable[[Canvas, float, float], None] = lambda *_: None
    share: float = 0.0  # of the panel
    points: float = 0.0
    rank: float = 0  # lower ranks lie nearer to the cells
    panels: Container[int] | None = None  # in which it is drawn, if not in all

    def is_in(self, number: int) -> bool:
        """Tell whether it is drawn in a panel."""
        return self.panels is None or number in self.panels


class SidePanel:
    """What a side geom makes of a scene."""

    strip_count = 0  # of covariates, which take their colours in turn
    scale_above = False  # it writes a scale in the band over the rows
    under_rows = False

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Return the room that it needs and how to draw there, given all of the plot's sides."""
        raise NotImplementedError

    def overhang(self, canvas: Canvas) -> float:
        """Return the points that it writes before the first time, under the axis of the rows."""
        return 0.0

    def spill(self, canvas: Canvas) -> float:
        """Return the points that it writes before the first time in the later panels of a row."""
        return 0.0


def room_for_overhang(
    sides: Sequence[SidePanel], canvases: Canvases, others: Sequence[Margin], abreast: bool
) -> list[Margin]:
    """Ask for what the sides write before the first time, less what the y axis gives them."""
    canvas = canvases[1]
    page = canvas.on_page("y")
    font = canvas.tick_font("y")
    labels = [] if canvas.is_blank(f"axis_text_{page}") else canvas.ticks()[page][1]
    widths = [font.size if canvas.flipped else font.width(label) for label in labels]
    given = max(widths, default=0) + 3 * bool(labels)
    has_title = canvas.titles.get("y", True) and not canvas.is_blank(f"axis_title_{page}")
    if has_title and in_one_row(canvases):  # or the title lies beside some side panels
        given += canvas.font(f"axis_title_{page}").size
    before = [margin for margin in others if margin.side == "before" and margin.is_in(1)]
    given += sum(margin.points + margin.share * canvas.points["x"] for margin in before)
    lacking = max((side.overhang(canvas) for side in sides), default=0) - given
    spill = 0.0
    if not all(each.first_in_time for each in canvases.values()) and not before:
        spill = max((side.spill(canvas) for side in sides), default=0)
    if max(lacking, spill) <= 0:
        return []

    def keep_the_axis_near(canvas: Canvas, inner: float, outer: float) -> None:
        canvas.axis_at["y"] = inner

    room = Margin("before", keep_the_axis_near, points=max(lacking, spill), rank=20)
    if not abreast:
        return [room]
    later = replace(room, points=spill, panels=range(2, len(canvases) + 1))
    return [replace(room, panels=(1,)), later] if spill else [replace(room, panels=(1,))]


def make_room(
    margins: Sequence[Margin], canvases: Canvases, layout: Layout, abreast: bool
) -> list[Callable[[], None]]:
    """Widen the panels, without moving their ticks. Return what draws each margin.

    `abreast` says that the panels follow each other along the time axis, and are equally wide.
    """
    margins = sorted(margins, key=lambda margin: margin.rank)
    beside = [margin for margin in margins if margin.side in ("before", "after")]
    narrowest = min(canvas.points["x"] for canvas in canvases.values())
    uneven = any(m.panels is not None for m in beside) and abreast
    places: list[tuple[Margin, int, float, float]] = []
    for number, canvas in canvases.items():
        low, high = canvas.window["x"]
        own = [margin for margin in beside if margin.is_in(number)]
        shares = _fitted([m.share + m.points / narrowest for m in own], 0.65)
        if uneven:
            shares = _shares_abreast(beside, canvases, number)
        whole = (high - low) / (1 - shares.sum())
        for margin, share in zip(own, shares, strict=True):
            if margin.side == "before":
                places.append((margin, number, low, low := low - share * whole))
            else:
                places.append((margin, number, high, high := high + share * whole))
        canvas.views["x"].range = (low, high)
    ranges = np.array([canvas.views["x"].range for canvas in canvases.values()])
    if uneven and (place := canvases[1].ax.get_subplotspec()):  # so that time has one scale
        grid = place.get_gridspec()
        (grid.set_height_ratios if canvases[1].flipped else grid.set_width_ratios)(
            np.ptp(ranges, axis=1)
        )
    elif any(margin.panels is not None for margin in beside):  # so that times line up
        for canvas in canvases.values():
            canvas.views["x"].range = ranges.min(), ranges.max()
    # Margins above share one band, each over its own stretch of time. Those below are stacked.
    below, above = _depths(margins, canvases, layout)
    for number, canvas in canvases.items():
        low, high = canvas.window["y"]
        canvas.views["y"].range = (low - below[number], high + above[number])
        own = [margin for margin in margins if margin.is_in(number)]
        places += [(m, number, high, high + above[number]) for m in own if m.side == "above"]
        under = [margin for margin in own if margin.side == "below"]
        sizes = offsets_of(np.array([m.share + m.points / canvas.points["y"] for m in under]))
        edges = (low - below[number] * sizes / (sizes[-1] or 1)).tolist()
        places += [(m, number, edges[i], edges[i + 1]) for i, m in enumerate(under)]
    if len(beside) < len(margins):
        _keep_rows_equal(canvases, layout)
    return [
        partial(margin.draw, replace(canvases[number], in_margin=True), inner, outer)
        for margin, number, inner, outer in places
    ]


def _shares_abreast(beside: Sequence[Margin], canvases: Canvases, number: int) -> Array:
    """Return a panel's margins as shares of it, once the cells of all panels are equally wide."""
    whole = sum(canvas.points["x"] for canvas in canvases.values())
    wanted = [
        (n, m.share / len(canvases) + m.points / whole)
        for n in canvases
        for m in beside
        if m.is_in(n)
    ]
    shares = _fitted([share for _, share in wanted], 0.65)
    own = shares[[n == number for n, _ in wanted]]
    return own / (own.sum() + (1 - shares.sum()) / len(canvases))


@contextmanager
def height_left_by(margins: Sequence[Margin], canvases: Canvases, layout: Layout) -> Iterator[None]:
    """Give the canvases, for a while, the height that the margins will leave."""
    below, above = _depths(margins, canvases, layout)
    heights = {number: canvas.points["y"] for number, canvas in canvases.items()}
    for number, canvas in canvases.items():
        canvas.points["y"] /= 1 + (below[number] + above[number]) / np.ptp(canvas.window["y"])
    yield
    for number, canvas in canvases.items():
        canvas.points["y"] = heights[number]


def _fitted(shares: list[float], most: float) -> Array:
    return np.array(shares) * min(1, most / max(sum(shares), 1e-9))


def _free_space(canvas: Canvas, layout: Layout) -> bool:
    return getattr(layout.facet, "space", None) in ("free", f"free_{canvas.on_page('y')}")


def _depths(
    margins: Sequence[Margin], canvases: Canvases, layout: Layout
) -> tuple[dict[int, float], dict[int, float]]:
    """Return each panel's margin below and above, in the units of its y axis."""
    sizes = np.array([(np.ptp(c.window["y"]), c.points["y"]) for c in canvases.values()])
    if _free_space(canvases[1], layout):  # panels differ in height, and their margins must not
        sizes[:] = sizes.mean(axis=0)
    below, above = {}, {}
    for number, (rows, points) in zip(canvases, sizes, strict=True):
        under = sum(
            m.share + m.points / points for m in margins if m.side == "below" and m.is_in(number)
        )
        wanted = [
            under,
            max((m.share + m.points / points for m in margins if m.side == "above"), default=0),
        ]
        shares = _fitted(wanted, 0.65)
        below[number], above[number] = rows * shares / (1 - shares.sum())
    return below, above


def _keep_rows_equal(canvases: Canvases, layout: Layout) -> None:
    """Redo `space="free"`, which was worked out before the panels grew."""
    first = canvases[1]
    if _free_space(first, layout) and (place := first.ax.get_subplotspec()):
        line = "COL" if first.flipped else "ROW"
        panels = layout.layout.sort_values(line).drop_duplicates(line)["PANEL"]
        ratios = [np.ptp(canvases[int(number)].views["y"].range) for number in panels]
        grid = place.get_gridspec()
        (grid.set_width_ratios if first.flipped else grid.set_height_ratios)(ratios)
