"""Describe a lasagna or state lines in plain values, for the browser.

A group is some rows that share one order. It has a pane for each outcome, and facets are groups.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from plotnine import coord_flip, ggplot

from ..core.arrays import Array
from ..core.codes import as_text
from ..core.cohort.bodies import joined
from ..core.cohort.grid import Grid
from ..core.cohort.panel import Panel
from ..core.cohort.sorting import unit_of_time_spent
from ..core.cohort.spells import Spells
from ..core.cohort.together import by_rows
from ..core.errors import InputError, count
from ..geoms.geom_row_annotation import geom_row_annotation
from ..geoms.geom_row_panel import geom_row_panel
from ..geoms.geom_row_summary import geom_row_summary
from ..geoms.geom_time_summary import geom_time_summary
from ..pipeline.cohort.arrange import arrange
from ..pipeline.cohort.bases import each_outcomes
from ..pipeline.cohort.cell_edges import time_edges
from ..pipeline.cohort.layer import cohort_layer
from ..pipeline.cohort.margins import SidePanel
from ..pipeline.cohort.painter import Painter, Painters
from ..pipeline.cohort.request import for_outcome
from ..pipeline.cohort.sides.annotation import Annotation
from ..pipeline.cohort.sides.dendrogram import Dendrogram
from ..pipeline.cohort.sides.side_layer import OutcomeSides
from ..pipeline.compat import Layout, build_with_scales, from_stat, given_data
from ..pipeline.compat import layer as stock_layer
from ..pipeline.lazy.source import SAMPLE, lazy
from ..pipeline.messages import caution
from ..pipeline.position_scales import Axis
from ..stats.stat_vertical_sort import stat_vertical_sort
from .describe_colours import Coding
from .describe_marks import Marks, reach_of, stock_layers
from .describe_sorts import describe_column, describe_keys, describe_order, describe_times, own_sort
from .look import (
    CAPTIONS,
    Spec,
    describe_axis,
    describe_clock,
    describe_theme,
    panel_title,
    plain_text,
    source,
    title_of,
    views_of,
)
from .privacy import Privacy

MOST_CELLS, MOST_ROWS = 20_000_000, 250_000
_CELLS_A_SPELL = 4  # as much room as it takes
_OF_ROWS = geom_row_annotation, geom_row_panel, geom_row_summary  # which no vertical sort can have
_MEASURES = (None, "shares", "mode", "entropy", "mean", "median")  # that a page draws
_MARGIN = 0.035  # of the time axis, beyond the outermost mark
_FEWER = "Explore a sample of the subjects, or make fewer cells with binwidth=."


def describe_rows(plot: ggplot, names: Sequence[str], with_ids: bool) -> tuple[Spec, pd.Index]:
    """Return all that the page holds, and the id behind each of its subjects' numbers."""
    plot, at, vertical = _with_whole_rows(plot)
    layers, layout, scales = build_with_scales(plot)
    layer = cast(cohort_layer, layers[at])
    cohort = layer.scene.leader
    panels = list(cohort.panels.values())
    _require_drawable(layer, panels)
    groups = by_rows(panels)
    leaders = [group[0] for group in groups]
    # Subjects are numbered as they are drawn, which tells nothing of the data's own order.
    drawn = pd.unique(np.concatenate([panel.subjects for panel in leaders]))
    number = np.zeros(len(cohort.ids), np.intp)
    number[drawn] = np.arange(len(drawn))
    strips = _strips(layer)
    privacy = Privacy.of(layer, drawn, with_ids)
    columns, left_out = privacy.columns(layout, names, [*(vertical or ()), *strips])
    stock = stock_layers(layers)
    marks = [Marks(own, layer.scene, plot, scales) for own in stock]
    titles = {name: strip["palette"]["title"] for name, strip in strips.items()}
    bodies = list(map(_body, panels))
    palettes, codes = _palettes(layer, plot, bodies)
    unit, size = unit_of_time_spent(panels)
    x_title = title_of(plot, layer.mapping, "x") or "time"
    unit = unit or (x_title if cohort.clock.kind == "number" else None)
    default = bool(every := layer.all_steps()) and every[-1] not in layer.steps
    # An order that only the y axis has given, such as that of dates, is not where a sort starts.
    request = layer.scene.request
    calendar = request.rows == "calendar" and cohort.dates is not None
    by_the_axis = calendar or request.rows == "listed" or layer.scene.measured_rows
    unsorted = arrange(request).panels if by_the_axis and request.rows != "sorted" else {}
    extents = _extents(layer.scene.x, panels, bodies, stock)
    spec = {
        "view": "rows",
        "labels": {
            **{name: title_of(plot, layer.mapping, name) for name in CAPTIONS},
            "y": title_of(plot, layer.mapping, "y") if "y" in layer.scene.titled else None,
            "count": layer.scene.count_title(layer.scene.words("subjects")),
            "x": plain_text(layer.scene.x.scale.name or x_title),
            "spent": "time spent" if unit in (None, "time") else f"time spent ({unit})",
        },
        "theme": describe_theme(plot.theme)[0],
        "count": len(drawn),
        "ids": privacy.names,
        "idName": as_text(layer.mapping["y"]) if isinstance(layer.mapping["y"], str) else "id",
        "gap": layer.geom.params["row_gap"],
        "axis": panels[0].axis,
        "weighted": layer.scene.weighted,
        "calendar": calendar,
        "ofRows": [type(own.geom).__name__ for own in layers if isinstance(own.geom, _OF_ROWS)],
        "groups": [_group(layer, panel, number, unsorted.get(panel.number)) for panel in leaders],
        "panes": [
            _pane(layer.scene.x, layout, panel, body, extents[panel.axis_group], size)
            | {"codes": own, "summaries": _summaries(layers, panel)}
            | {
                "marks": [
                    m.in_panel(panel.number, extents[panel.axis_group], privacy) for m in marks
                ]
            }
            for panel, body, own in zip(panels, bodies, codes, strict=True)
        ],
        "palettes": palettes,
        "strips": list(strips.values()),
        "marks": [each.describe() for each in marks],
        "keys": describe_keys(groups, palettes),
        "columns": [
            describe_column(name, titles.get(name, name), leaders, shown)
            for name, shown in columns.items()
        ],
        "sortedBy": describe_order(layer.all_steps(), left_out),
        "ownSort": own_sort(layer.all_steps(), left_out),
        "flipped": isinstance(plot.coordinates, coord_flip),
        "times": describe_times(panels, bodies),
        # A further stat would take the place of the geom's own sort.
        "firstCall": "stat_sort_rows()" if default else None,
        "vertical": None if vertical is None else [list(columns).index(name) for name in vertical],
    }
    _report_left_out(plot, layers)
    return spec, cohort.ids[drawn]


def _with_whole_rows(plot: ggplot) -> tuple[ggplot, int, list[str] | None]:
    """Check a plot before it is built, and take off a last vertical sort, which is a switch.

    Also return the place of its layer, and the blocks of that sort if there was one.
    """
    found = [(i, own) for i, own in enumerate(plot.layers) if isinstance(own, cohort_layer)]
    if len(found) > 1:
        raise InputError(f"the plot has {len(found)} layers of subjects. Keep one.")
    [(at, layer)] = found
    data = plot.data if given_data(layer) is None else given_data(layer)
    if isinstance(data, lazy):
        raise InputError(
            f"a page holds every subject, and a lazy table gives only counts. {SAMPLE}"
        )
    if layer.own_geom is None or layer.own_geom.painter_class():
        name = type(layer.geom).__name__
        raise InputError(f"it cannot draw {name}. Use geom_lasagna() or geom_hline_states().")
    _require_at_most(getattr(data, "shape", [0])[0], MOST_CELLS, "record")
    last = layer.steps[-1] if layer.steps else None
    if not isinstance(last, stat_vertical_sort) or last.normalize or not last.ascending:
        return plot, at, None
    plot = deepcopy(plot)
    plot.layers[at] = layer.of(layer.geom, layer.steps[:-1])
    return plot, at, last.within


def _require_at_most(n: int, most: int, what: str) -> None:
    if n > most:
        raise InputError(f"the plot has {count(n, what)}, and a page holds {most:,}. {_FEWER}")


def _require_drawable(layer: cohort_layer, panels: Sequence[Panel]) -> None:
    blocks = [block for panel in panels for block in panel.blocks]
    if not blocks[0].subject_rows:
        raise InputError(
            f"a page has a row per subject, and {panels[0].why_no_rows}. Leave that out: the page "
            "has a switch for the vertical sort."
        )
    if layer.outcome_aesthetic in from_stat(layer.mapping):
        raise InputError("after_stat colours change with the order. Map a column instead.")
    if "alpha" in layer.mapping:
        caution("explore", "the page does not show the mapping of alpha. Leave it out.")
    _require_at_most(len(layer.scene.leader.ids), MOST_ROWS, "subject")
    spells = isinstance(blocks[0].body, Spells)
    most = MOST_CELLS // _CELLS_A_SPELL if spells else MOST_CELLS
    _require_at_most(sum(b.body.cells.size for b in blocks), most, "spell" if spells else "cell")


def _report_left_out(plot: ggplot, layers: Sequence[stock_layer]) -> None:
    """Say what the page does not draw, and what it holds although the plot hides it."""
    lacking = []
    for own in layers:
        if isinstance(own.geom, geom_row_panel | geom_row_summary):
            lacking.append(type(own.geom).__name__)
        if isinstance(own.geom, geom_time_summary):
            counts = [each for each in each_outcomes(own.geom.measure) if each not in _MEASURES]
            lacking += [f"geom_time_summary({each!r})" for each in counts]
    for own in plot.layers:
        if any(getattr(step, "labelling", None) for step in getattr(own, "steps", ())):
            lacking.append("labels=")
    for name in dict.fromkeys(lacking):
        caution("explore", f"the page does not draw {name}. Leave it out to silence this.")
    limits = getattr(plot.coordinates, "limits", None)
    if limits is not None and (limits.x is not None or limits.y is not None):
        caution(
            "explore",
            f"the page shows and holds what the limits of {type(plot.coordinates).__name__} hide. "
            "To leave times out, use xlim(); to leave subjects out, filter the data.",
        )


def _summaries(layers: Sequence[stock_layer], panel: Panel) -> list[Spec]:
    """Return the time summaries under a panel, which the script computes for any selection."""
    found = []
    default = "shares" if panel.blocks[0].body.outcome.discrete else "median"
    for own in layers:
        if isinstance(own.geom, geom_time_summary):
            measure = for_outcome(own.geom.measure, panel.outcome_name)
            if measure in _MEASURES:
                found.append({"measure": measure or default, "byBlock": own.geom.by_block})
    return found


def _tails(panel: Panel, x: Axis, extent: tuple[float, float]) -> Array | None:
    """Return where each row's default tail begins, as a share of the axis. Summaries stop there."""
    history = panel.history
    if history.exits is None or panel.axis != "time" or history.follow_up.visits:
        return None
    exits = np.append(history.exits, np.inf)[history.rows_of(panel.subjects)]
    is_known = np.isfinite(exits)
    shares = np.full(len(exits), np.nan)
    shares[is_known] = (x.transform(exits[is_known]) - extent[0]) / (np.ptp(extent) or 1)
    return shares


def _body(panel: Panel) -> Grid | Spells:
    """Return the rows of all blocks, as spells if the blocks have columns of their own."""
    bodies = [replace(block.in_rows()[1], source=None) for block in panel.blocks]
    times = [body.columns.times if isinstance(body, Grid) else None for body in bodies]
    if not all(own is not None and np.array_equal(own, cast(Array, times[0])) for own in times):
        bodies = [body.as_spells() for body in bodies]
    return joined(bodies, blank_row=False)


def _group(layer: cohort_layer, panel: Panel, number: Array, unsorted: Panel | None) -> Spec:
    """Return the subjects, weights, blocks and tree of some rows that share an order."""
    subjects, scene = panel.subjects, layer.scene
    weights = np.concatenate([block.heights for block in panel.blocks]).astype(float)
    branches = None
    if any(isinstance(side, Dendrogram) for side in _sides(layer)) and panel.trees:
        rows = np.full(len(number), np.nan)
        rows[subjects] = np.arange(len(subjects))
        branches = np.vstack([tree.branches(rows, rows) for tree in panel.trees]).ravel()
    return {
        "subjects": number[subjects],
        "weights": weights,
        "sizes": [len(block.subjects) for block in panel.blocks],
        "titles": [block.title_in_one_line(scene.words) for block in panel.blocks],
        "splitBy": [source(name) for name in panel.blocks[0].labels],
        "unsorted": None if unsorted is None else pd.Index(subjects).get_indexer(unsorted.subjects),
        "yScale": int(scene.y_groups[panel.number]),
        "branches": branches,
        "clusters": _clusters(panel),
    }


def _clusters(panel: Panel) -> Array | None:
    if "cluster" not in panel.blocks[0].results:
        return None
    return np.concatenate([block.results["cluster"] for block in panel.blocks])


def _sides(layer: cohort_layer) -> list[SidePanel]:
    nested = (s.parts.values() if isinstance(s, OutcomeSides) else [s] for s in layer.shared.sides)
    return [side for sides in nested for side in sides]


def _strips(layer: cohort_layer) -> dict[str, Spec]:
    """Return the colours of each strip of covariates, with a code for every row of every group."""
    found = {}
    for side in _sides(layer):
        if isinstance(side, Annotation):
            for name, (title, channel) in zip(side.names, side.strips, strict=True):
                coding = Coding(channel.outcome, channel.cells)
                palette = coding.describe(title, layer.scene.words, channel, channel.colours)
                found[name] = {"palette": palette, "codes": coding.codes[0]}
    return found


def _palettes(
    layer: cohort_layer, plot: ggplot, bodies: Sequence[Grid | Spells]
) -> tuple[list[Spec], list[Array]]:
    """Return a palette for each outcome, and the codes of each panel's cells."""

    def describe(painter: Painter, own: Sequence[Grid | Spells], title: str) -> None:
        coding = Coding(own[0].outcome, [body.cells for body in own])

        def paint(cells: Array) -> Array:
            body = replace(own[0], cells=cells, outcome=painter.colour.outcome)
            return painter.cell_colours(body, None)

        strong = painter.emphasized(replace(own[0], cells=coding.cells))
        palettes.append(coding.describe(title, layer.scene.words, painter.colour, paint, strong))
        codes.extend(coding.codes)

    palettes: list[Spec] = []
    codes: list[Array] = []
    ae = layer.outcome_aesthetic
    mapped = title_of(plot, layer.mapping, ae) or (
        layer.scene.words("value") if ae in layer.mapping else ""
    )
    body_of = dict(zip(layer.scene.leader.panels, bodies, strict=True))
    for painter in cast(Painters, layer.cells).painters:
        name = painter.cohort.first.outcome_name
        title = (
            mapped if name is None else str(painter.colour.scale.name or painter.cohort.first.title)
        )
        describe(painter, [body_of[number] for number in painter.cohort.panels], title)
    return palettes, codes


def _extents(
    x: Axis, panels: Sequence[Panel], bodies: Sequence[Grid | Spells], stock: Sequence[stock_layer]
) -> dict[int, tuple[float, float]]:
    """Return the ends of each x axis that some panels share, with room for their marks."""
    edges: dict[int, list[Array]] = {}
    for panel, body in zip(panels, bodies, strict=True):
        edges.setdefault(panel.axis_group, []).extend(time_edges(body, x))
    for panel in panels:
        reach = reach_of(stock, panel.number)
        if len(reach):
            margin = _MARGIN * np.ptp(np.concatenate([reach, *edges[panel.axis_group]]))
            edges[panel.axis_group] += [reach - margin, reach + margin]
    ends = {group: np.concatenate(own) for group, own in edges.items()}
    return {group: (own.min(), own.max()) if len(own) else (0, 1) for group, own in ends.items()}


def _pane(
    x: Axis,
    layout: Layout,
    panel: Panel,
    body: Grid | Spells,
    extent: tuple[float, float],
    unit: float,
) -> Spec:
    """Return a panel's place, its axis, and where its cells lie along that."""
    outcome, (low, high) = panel.outcome_name, extent
    places = np.linspace(
        low, high if high > low else low + 1, 2 if x.scale.is_linear_scale else 512
    )
    knots = x.inverse(places)
    order = np.argsort(knots)
    axis = describe_axis(knots[order], places[order], views_of(layout, panel.number)[0])
    row, column = layout.layout[["ROW", "COL"]].iloc[panel.number - 1].tolist()
    found: Spec = {
        "title": panel.title or panel_title(layout, panel.number),
        "outcome": outcome and source(outcome),
        "place": [row, column],
        "oneAxis": all(type(block.body) is type(body) for block in panel.blocks),
        "tails": _tails(panel, x, extent),
        "x": axis | describe_clock(panel.clock),
    }
    if isinstance(body, Spells):
        spans, times = body.durations / unit, body.times
        edges = {"start": body.start.astype(float), "end": body.end.astype(float)}
        return found | edges | {"offsets": body.offsets, "spans": spans, "times": times}
    left, right = ((edge - places[0]) / np.ptp(places) for edge in time_edges(body, x))
    times = body.columns.times.astype(float)
    edges = {"left": left, "right": right, "spans": body.columns.span / unit}
    return found | edges | {"times": times, "named": panel.named_columns}
