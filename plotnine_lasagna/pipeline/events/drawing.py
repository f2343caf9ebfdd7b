"""Turn a diagram into marks, ticks and a note in each panel."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...artists.parallel import Marks, ParallelArtist
from ...artists.shapes import channels, with_alpha
from ...core.arrays import Array
from ...core.codes import as_text
from ...core.errors import InputError
from ...core.events import gaps
from ...core.events.packing import LINE_WIDTH
from ..canvas import Canvas, Canvases, squeeze_ticks
from ..colours import Channel, pack
from ..compat import Layout, coord, scale_discrete
from ..part_labels import label_font
from ..position_scales import Axis
from ..refit import draw_to_fit
from ..text import literal
from . import notes
from .sequences import EventSequences

_MOST_ZONES = 5000
_SOLID_SHARE, _GREY_ALPHA = 0.05, 150  # the opacity, of 255, that grey lines reach at this share


@dataclass(frozen=True, eq=False)
class EventScene:
    """The patterns of a scene, with their x axis and colours."""

    sequences: EventSequences
    x: Axis
    channel: Channel | None  # has a cell for each line that is highlighted in some panel
    look: Mapping[str, Any]  # the fixed aesthetics
    zorder: int
    shares_by_panel: bool
    decimals: int  # of shares


def grid_x(built: EventSequences, axis: Axis) -> tuple[Array, float]:
    """Return where each position of the lines lies on the x scale, and the grid's step."""
    x = built.diagram.routes.x
    on_scale = axis.transform(x)
    if not np.isfinite(on_scale[~np.isnan(x)]).all():
        raise InputError(
            'the x scale has no place for some positions. Use a linear one, or "symlog".'
        )
    used = np.unique(on_scale[~np.isnan(x)])
    step = max(np.diff(used).min(), np.ptp(used) / 60) if len(used) > 1 else 1.0
    return np.where(np.isnan(x), used[0] if len(used) else 1.0, on_scale), float(step)


def extent(built: EventSequences, axis: Axis) -> dict[str, float]:
    """Return the limits of the grid, with room for those who have no event."""
    x, step = grid_x(built, axis)
    zone = built.diagram.zone
    reach = max(0.5, zone / 2 + 0.1)
    before = below = reach
    if built.lines.has_empty:
        before = max(reach, zone / 2 + built.diagram.empty_side + 0.08)
        below = max(before, zone / 2 + 0.4)  # for its label
    top = max(len(built.events), 1) + reach
    left, right = x.min() - before * step, x.max() + reach * step
    return {"xmin": left, "xmax": right, "ymin": 1 - below, "ymax": top}


def draw_panels(scene: EventScene, layout: Layout, coord: coord) -> None:
    """Add an artist and a note to each panel."""
    built = scene.sequences
    if not coord.is_linear:
        raise InputError(
            f"{type(coord).__name__} would distort the zones. Transform the x scale instead."
        )
    x, step = grid_x(built, scene.x)
    colours = np.zeros(len(built.lines.patterns), np.uint32)
    if scene.channel is not None:
        colours[built.diagram.highlighted.any(axis=0)] = scene.channel.colours(
            scene.channel.cells[0]
        )
    else:
        colours[:] = pack([scene.look.get("color", "#333333")], 1, None)[0]
    canvases = draw_to_fit(layout, coord, "geom_cparallel", partial(_label, scene, colours))
    for panel, number in enumerate(built.panels):
        canvas = canvases[number]
        marks = _marks(built, panel, canvas, x, colours, scene.look.get("alpha", 1))
        artist = ParallelArtist(marks, canvas.pair(step, 1.0))
        artist.set_zorder(scene.zorder)
        canvas.ax.add_artist(artist)


def _label(scene: EventScene, colours: Array, canvases: Canvases) -> None:
    """Tick each panel, and say how many subjects it has."""
    built = scene.sequences
    for canvas in canvases.values():
        _set_ticks(scene, canvas)
    panels = {number: panel for panel, number in enumerate(built.panels)}
    words = canvases[1].words
    texts = {
        n: notes.panel_note(built, panel, words, scene.decimals) for n, panel in panels.items()
    }
    shares = {}
    if scene.shares_by_panel:
        shares = {n: notes.shares_by_colour(built, panel, colours) for n, panel in panels.items()}
    most = max(map(len, shares.values()), default=0)
    x, step = grid_x(built, scene.x)
    for number, canvas in canvases.items():
        rows = -(-most // notes.shares_in_a_row(canvas, scene.decimals)[0])
        more = rows * notes.share_height(label_font(canvas))
        longest = max(texts.values(), key=len)
        below = canvas.add_note(texts.get(number, ""), longest, scene.zorder, more)
        notes.draw_shares(canvas, shares.get(number, []), scene.decimals, below, scene.zorder)
        if number in panels:
            notes.name_the_empty(built, panels[number], canvas, (x.min(), step), scene.decimals)
    _fit_events(canvases)


def _fit_events(canvases: Canvases) -> None:
    """Wrap long names of events, in type that is small enough for their lines to stay apart."""
    first = canvases[1]
    given, font = {n: c.ticks()[c.on_page("y")] for n, c in canvases.items()}, first.tick_font("y")
    for scale in 1, 0.85, 0.7, 0.55:
        # Smaller type fits more letters in a line.
        ticks = {
            number: (np.array(at), [font.wrapped(name, first.label_room / scale) for name in names])
            for number, (at, names) in given.items()
        }
        if (
            squeeze_ticks(canvases, "y", ticks, scale)
            and first.tick_font("y").size >= (scale - 0.15) * font.size
        ):
            break
    for number, own in ticks.items():
        canvases[number].set_ticks("y", *own)


def _set_ticks(scene: EventScene, canvas: Canvas) -> None:
    """Tick the columns of zones, unless they are dates or the user has chosen ticks."""
    built, scale, clock = scene.sequences, scene.x.scale, scene.sequences.records.clock
    x = built.diagram.routes.x
    x = np.unique(x[~np.isnan(x)])
    items = built.align == "time" and clock.kind == "item"
    if isinstance(users := scene.x.users, scale_discrete) or (items and users is None):
        values = pd.Index(clock.times(x) if items else x.astype(int))
        order = values if clock.items is None or not items else clock.items
        canvas.name_ticks("x", users, values, scene.x.transform(x), order)
        return
    if scale.breaks is not True or (
        built.align == "time" and not items and (clock.kind != "number" or len(x) > 30)
    ):
        return
    x = x[canvas.visible("x", scene.x.transform(x))][:: -1 if built.align == "last" else 1]
    positions = scene.x.transform(x)
    if scale.labels is not True and len(x):
        labels = scene.x.labels(positions)
    elif items:
        labels = [literal(as_text(item)) for item in clock.times(x)]
    else:
        last = literal(canvas.words("last"))
        labels = [last if built.align == "last" and at == 0 else f"{at:g}" for at in x]
    step = canvas.legible_step("x", positions, labels)
    canvas.set_ticks("x", positions[::step], labels[::step])


def _marks(
    built: EventSequences, panel: int, canvas: Canvas, x: Array, colours: Array, alpha: float
) -> list[Marks]:
    diagram, lines, routes = built.diagram, built.lines, built.diagram.routes

    def on_page(across: Array, up: Array) -> Array:
        return np.stack(canvas.pair(across, up), axis=1).astype(float)

    zone_colour, grey, grey_square = pack([canvas.tint(s) for s in (0.085, 0.5, 0.45)], 1, None)
    colours = with_alpha(colours, alpha)
    line = lines.line[routes.position]
    point = on_page(x[routes.position], np.maximum(routes.event, 0) + 1)
    side = diagram.sides(lines.weights[panel], panel)[routes.position]
    offset = on_page(*diagram.spots[line].T)
    # Those with no event lie off the corner of the first zone.
    offset[routes.event < 0] = -(diagram.zone + diagram.empty_side) / 2 - 0.02
    onward = diagram.sides(lines.onward[panel], panel)[routes.position[routes.start]]
    width = LINE_WIDTH * np.where(routes.upright, side[routes.start], onward)
    chosen = diagram.highlighted[panel][line]
    # Thin lines lie on thick ones.
    depth = np.lexsort([line, -lines.peaks[panel][line]])
    rank = np.argsort(depth)
    columns, column = np.unique(x, return_inverse=True)
    grid = gaps.Squares(column[routes.position], routes.event + 1, diagram.spots[line], side, line)

    def segments(highlighted: bool) -> Marks:
        own = np.flatnonzero((chosen[routes.start] == highlighted) & (width > 0))
        # Grey squares lie under a highlighted line, so it need not break for them.
        obstacles = np.flatnonzero((side > 0) & (chosen | (not highlighted)) & (diagram.zone > 0))
        up, own = own[routes.upright[own]], own[~routes.upright[own]]
        cut, rows, heights = gaps.pieces(
            grid, routes.start[up], routes.end[up], width[up], obstacles
        )
        ends = np.column_stack([routes.start, routes.end])[own]
        rows, heights = np.vstack([grid.row[ends], rows]), np.vstack([grid.spot[ends, 1], heights])
        own = np.append(own, up[cut])
        order = np.lexsort([own, rank[routes.start[own]]])
        own, rows, heights = own[order], rows[order], heights[order]
        start, end = routes.start[own], routes.end[own]
        (a, a_offset), (b, b_offset) = (
            (on_page(x[routes.position[at]], rows[:, k]), on_page(grid.spot[at, 0], heights[:, k]))
            for k, at in enumerate((start, end))
        )
        paint = colours[line[start]]
        if not highlighted:
            # Width goes with the root of the share, so opacity does too, and ink with the share.
            with_events = 1 - lines.has_empty * lines.peaks[:, 0].min()
            solid = min(lines.peaks.max(), _SOLID_SHARE * with_events) or 1
            widest = LINE_WIDTH * diagram.scale * np.sqrt(solid)
            paint = np.full(len(own), grey)
            channels(paint)[:, 3] = np.clip(_GREY_ALPHA * width[own] / widest, 1, _GREY_ALPHA)
        return Marks(a, a_offset, width[own], paint, b, None, highlighted, b_offset)

    def squares(highlighted: bool) -> Marks:
        own = depth[(chosen[depth] == highlighted) & (side[depth] > 0)]
        paint = colours[line[own]] if highlighted else np.full(len(own), grey_square)
        return Marks(
            point[own], offset[own], side[own], paint, None, routes.repeats[own], highlighted
        )

    rows = np.arange(len(built.events)) + 1
    if len(columns) * len(rows) <= _MOST_ZONES:
        zones = on_page(np.repeat(columns, len(rows)), np.tile(rows, len(columns)))
    else:
        zones = np.unique(point, axis=0)
    n = len(zones := zones[: len(zones) if diagram.zone else 0])
    back = Marks(zones, np.zeros((n, 2)), np.full(n, diagram.zone), np.full(n, zone_colour))
    return [back, segments(False), squares(False), segments(True), squares(True)]
