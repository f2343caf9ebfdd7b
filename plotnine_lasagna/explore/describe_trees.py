"""Describe a plot of a tree or of series in plain values, for the browser."""

from copy import deepcopy
from typing import Any, cast

import numpy as np
from matplotlib.colors import to_hex, to_rgba
from plotnine import aes, coord_flip, ggplot, theme
from plotnine.composition import Compose

from ..artists.shapes import channels
from ..core.arrays import Array
from ..core.codes import as_text
from ..core.types import as_list
from ..geoms.geom_doi_tree import geom_doi_tree
from ..geoms.geom_timebox import geom_timebox
from ..pipeline.canvas import default_ink, is_dark
from ..pipeline.colours import Channel
from ..pipeline.compat import Layout, build_copy, given_data, scale_continuous, scale_view
from ..pipeline.layer_table import facet_names
from ..pipeline.messages import PlotnineError
from ..pipeline.trees.layer import trees_layer
from ..pipeline.trees.look import TreeScene, accent, node_colours


def describe(plot: ggplot | Compose) -> dict[str, Any]:
    """Return the nodes, values, selection, colours and labels of a plot or a composition."""
    placed = [(each, i, own) for each in _plots(plot) for i, own in enumerate(each.layers)]
    found = [(each, i, own) for each, i, own in placed if isinstance(own, trees_layer)]
    if not found:
        raise PlotnineError(
            f"explore: the {type(plot).__name__} has nothing to explore. Give it a plot with "
            "geom_timebox(), geom_tree(), geom_doi_tree() or geom_doi_sankey()."
        )
    plot, i, given = min(found, key=lambda each: each[2].geom.VIEW == "tree")
    if given.geom.VIEW == "tree":
        plot = deepcopy(plot)
        plot.layers[i] = _as_series(given, plot.mapping)
    layers, layout = build_copy(plot)
    scene, mapping = cast(trees_layer, layers[i]).scene, layers[i].mapping
    built, records, params = scene.nodes, scene.nodes.records, scene.params
    theme, dark = _theme(plot.theme)
    facets = layout.layout[facet_names(layout.facet)]
    view = "timebox" if scene.view == "series" else scene.view
    colours = node_colours(scene, next(iter(built.panels)), dark, view == "timebox")
    result: dict[str, Any] = {
        "view": view,
        "labels": {name: _label(plot, mapping, name) for name in ("title", "x", "y", "fill")},
        "theme": theme,
        "ids": [as_text(each) for each in records.ids],
        "names": list(records.names),
        "parent": None if records.tree is None else records.tree.parent,
        "colours": _hex(colours),
        "panels": [
            {
                "title": ", ".join(map(as_text, facets.iloc[number - 1])),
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
        result["labels"]["fill"] = _label(plot, mapping, scene.channel.aesthetic)
    if view == "timebox":
        return result | _axes(scene, layout) | {"boxes": built.boxes.tolist()}
    folding = {name: params[name] for name in ("rows", "search", "min_interest")}
    return (
        result
        | {"focus": built.focus}
        | folding
        | {"search": " | ".join(as_list(params["search"] or ""))}
    )


def _plots(plot: ggplot | Compose) -> list[ggplot]:
    if isinstance(plot, Compose):
        return [each for item in plot.items for each in _plots(item)]
    return [plot] if isinstance(plot, ggplot) else []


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
    colours = _hex(channels(channel.colours(cells)) / 255)
    pairs = zip(names.where(names.notna(), None), colours, strict=True)
    return [{"name": as_text(name), "colour": colour} for name, colour in pairs]


def _hex(colours: Array) -> list[str]:
    distinct, which = np.unique(colours, axis=0, return_inverse=True)
    return np.array([to_hex(each) for each in distinct])[which.ravel()].tolist()


def _label(plot: ggplot, mapping: aes, name: str) -> str:
    scale = None if name == "title" else plot.scales.get_scales(name)
    given = [scale and scale.name, getattr(plot.labels, name), mapping.get(name)]
    return next((each for each in given if isinstance(each, str)), "")


def _theme(theme: theme) -> tuple[dict[str, str], bool]:
    def colour(element: str, part: str, default: str) -> Array:
        blank = theme.T.is_blank(element)
        rgba = to_rgba(default if blank else theme.getp((element, part), default))
        return np.array(rgba[:3] if rgba[3] else to_rgba(default)[:3])

    theme = deepcopy(theme)
    page = colour("plot_background", "facecolor", "white")
    paper = colour("panel_background", "facecolor", _hex(page[None])[0])
    dark = is_dark(paper)
    family = theme.getp(("text", "family"), "sans-serif")
    colours: dict[str, Any] = {
        "page": page,
        "paper": paper,
        "ink": default_ink(dark),
        "text": colour("text", "color", "black"),
        "grid": colour("panel_grid_major", "color", _hex(paper[None])[0]),
        "faded": paper + 0.3 * (float(dark) - paper),
        "accent": accent(dark),
    }
    named = {name: to_hex(value) for name, value in colours.items()}
    return named | {"family": family if isinstance(family, str) else family[0]}, dark


def _axes(scene: TreeScene, layout: Layout) -> dict[str, Any]:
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
    view = layout.panel_params[0]
    views = (view.y, view.x) if isinstance(layout.coord, coord_flip) else (view.x, view.y)
    x = _axis(along, scene.x.transform(along), views[0])
    items = None if clock.items is None else [as_text(item) for item in clock.items]
    if items is not None:
        step = -(-len(items) // 12)
        x |= {"breaks": list(range(1, len(items) + 1, step)), "labels": items[::step]}
    return {
        "x": x | {"kind": clock.kind, "items": items},
        "y": _axis(knots, scene.heights(knots), views[1]) | {"kind": "number", "items": None},
    }


def _axis(knots: Array, placed: Array, view: scale_view) -> dict[str, Any]:
    order = np.argsort(placed)
    breaks = np.asarray(view.breaks, float)
    inside = (breaks >= placed.min()) & (breaks <= placed.max())
    return {
        "knots": knots.tolist(),
        "at": ((placed - placed.min()) / (np.ptp(placed) or 1)).tolist(),
        "breaks": np.interp(breaks[inside], placed[order], knots[order]).tolist(),
        "labels": [str(label) for label, own in zip(view.labels, inside, strict=False) if own],
    }
