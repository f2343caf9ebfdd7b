"""Describe a plot of a tree or of series in plain values, for the browser."""

from collections.abc import Sequence
from copy import deepcopy
from typing import cast

import numpy as np
from plotnine import aes, ggplot

from ..artists.shapes import channels
from ..core.codes import as_text
from ..core.types import as_list
from ..geoms.geom_doi_tree import geom_doi_tree
from ..geoms.geom_timebox import geom_timebox
from ..pipeline.colours import Channel
from ..pipeline.compat import Layout, build_copy, given_data, scale_continuous
from ..pipeline.trees.forks import made_up
from ..pipeline.trees.layer import trees_layer
from ..pipeline.trees.look import TreeScene, node_colours
from .look import (
    CAPTIONS,
    Spec,
    describe_axis,
    describe_clock,
    describe_theme,
    hex_codes,
    panel_title,
    title_of,
    views_of,
)

_SLIVER = 0.2  # of the whole y axis. If the plot shows less, the page starts zoomed in too.


def describe_trees(plots: list[ggplot]) -> Spec:
    """Return the nodes, values, selection, colours and labels of some plots of one tree."""
    placed = [(each, i, own) for each in plots for i, own in enumerate(each.layers)]
    found = [(each, i, own) for each, i, own in placed if isinstance(own, trees_layer)]
    plot, i, given = min(found, key=lambda each: each[2].geom.VIEW == "tree")
    if given.geom.VIEW == "tree":
        plot = deepcopy(plot)
        plot.layers[i] = _as_series(given, plot.mapping)
    layers, layout = build_copy(plot)
    scene, mapping = cast(trees_layer, layers[i]).scene, layers[i].mapping
    built, records, params = scene.nodes, scene.nodes.records, scene.params
    theme, dark = describe_theme(plot.theme)
    view = "timebox" if scene.view == "series" else scene.view
    colours = node_colours(scene, next(iter(built.panels)), dark, view == "timebox")
    result: Spec = {
        "view": view,
        "labels": {name: title_of(plot, mapping, name) for name in (*CAPTIONS, "x", "y", "fill")},
        "theme": theme,
        "ids": [as_text(each) for each in records.ids],
        "names": list(records.names),
        "written": _written(plots, records.names),
        "parent": None if records.tree is None else records.tree.parent,
        "colours": hex_codes(colours),
        "panels": [
            {
                "title": panel_title(layout, number),
                "times": panel.times,
                "gaps": panel.gaps,
                "values" if view == "timebox" else "parts": panel.series,
                "size": np.abs(np.nan_to_num(panel.value)),
            }
            for number, panel in built.panels.items()
        ],
        "groups": _keys(scene.channel),
        "how": params["how"],
        "picked": None if built.picked is None else np.flatnonzero(built.picked).tolist(),
    }
    if scene.channel is not None:
        result["labels"]["fill"] = title_of(plot, mapping, scene.channel.aesthetic)
    if view == "timebox":
        return result | _axes(scene, layout) | {"boxes": built.boxes.tolist()}
    folding = {name: params[name] for name in ("rows", "search", "min_interest")}
    return (
        result
        | {"focus": built.focus}
        | folding
        | {"search": " | ".join(as_list(params["search"] or ""))}
    )


def _written(plots: list[ggplot], names: Sequence[str]) -> list[bool]:
    """Mark the names that a plot would write beside their nodes, where they have room."""
    geoms = [own.geom for plot in plots for own in plot.layers if isinstance(own, trees_layer)]
    wanted = all(geom.params.get("names", True) for geom in geoms)
    return [wanted and not made_up(name) for name in names]


def _as_series(old: trees_layer, inherited: aes) -> trees_layer:
    """Replace a whole tree by its series, or by a folded tree if it has none."""
    kind = geom_timebox if {"x", "y"} <= {*inherited, *old.geom.mapping} else geom_doi_tree
    options = {name: old.geom.params[name] for name in ("tree", "how", "na_rm")}
    return trees_layer.of(kind(old.geom.mapping, given_data(old), **options), old.steps)


def _keys(channel: Channel | None) -> list[dict[str, str]]:
    """Return the name and colour of each key of a discrete legend."""
    if channel is None or not channel.outcome.discrete:
        return []
    cells = np.unique(channel.cells[0])
    cells = cells[cells != channel.outcome.blank]
    names = channel.outcome.values(cells).astype(object)
    colours = hex_codes(channels(channel.colours(cells)) / 255)
    pairs = zip(names.where(names.notna(), None), colours, strict=True)
    return [{"name": as_text(name), "colour": colour} for name, colour in pairs]


def _axes(scene: TreeScene, layout: Layout) -> Spec:
    panels, clock = scene.nodes.panels.values(), scene.nodes.records.clock
    times = np.unique(np.concatenate([panel.times for panel in panels]))
    values = np.concatenate([panel.series.ravel() for panel in panels])
    values = values[~np.isnan(scene.heights(values))]
    y = cast(scale_continuous, scene.scales.y)
    ends = scene.heights(np.array([values.min(), values.max()]))
    ends = ends + np.array([-0.05, 0.05]) * (np.diff(ends)[0] or 1)
    with np.errstate(all="ignore"):
        knots = np.asarray(
            y.inverse(np.linspace(ends[0], ends[1], 2 if y.is_linear_scale else 512)), float
        )
    knots = np.unique(knots[~np.isnan(scene.heights(knots))])
    span = times[[0, -1]] + np.array([-0.02, 0.02]) * (np.ptp(times) or 25)
    straight = clock.kind != "number" or scene.x.scale.is_linear_scale
    along = span if straight else times[np.isfinite(scene.x.transform(times))]
    views = views_of(layout, 1)
    x = describe_axis(along, scene.x.transform(along), views[0]) | describe_clock(clock)
    if (items := x["items"]) is not None:
        step = -(-len(items) // 12)
        x |= {"breaks": list(range(1, len(items) + 1, step)), "labels": items[::step]}
    shown = np.clip((np.array(views[1].range) - ends[0]) / np.ptp(ends), 0, 1)
    return {
        "window": shown.tolist() if np.ptp(shown) < _SLIVER else [0, 1],
        "x": x,
        "y": describe_axis(knots, scene.heights(knots), views[1])
        | {"kind": "number", "items": None},
    }
