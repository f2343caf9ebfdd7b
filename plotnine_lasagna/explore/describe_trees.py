"""Describe a plot of a tree or of series in plain values, for the browser."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgba
from plotnine import ggplot

from ..artists.shapes import channels
from ..core.arrays import Array
from ..core.codes import as_text
from ..pipeline.canvas import default_ink, is_dark
from ..pipeline.compat import build
from ..pipeline.layer_table import facet_names
from ..pipeline.messages import PlotnineError
from ..pipeline.trees.layer import trees_layer
from ..pipeline.trees.look import accent, node_colours


def describe(plot: Any) -> dict[str, Any]:
    """Return the nodes, values, selection, colours and labels of a plot or a composition."""
    found = [
        (each, i)
        for each in _plots(plot)
        for i, layer in enumerate(each.layers)
        if isinstance(layer, trees_layer)
    ]
    if not found:
        raise PlotnineError(
            f"explore: the {type(plot).__name__} has nothing to explore. Give it a plot with "
            "geom_timebox(), geom_tree(), geom_doi_tree() or geom_doi_sankey()."
        )
    plot, i = min(found, key=lambda pair: pair[0].layers[pair[1]].geom.VIEW == "tree")
    if plot.layers[i].geom.VIEW == "tree":
        plot = _as_series(plot, i)
    made = build(plot)
    layer = made.layers[i]
    built, records, params = layer.built, layer.records, layer.geom.params
    theme, dark = _theme(plot.theme)
    facets = made.layout.layout[facet_names(made.facet)]
    view = {"series": "timebox"}.get(layer.geom.VIEW, layer.geom.VIEW)
    choosing, built.choosing = built.choosing, view == "timebox" or built.choosing
    colours = node_colours(layer, next(iter(built.panels)), dark)
    built.choosing = choosing
    result: dict[str, Any] = {
        "view": view,
        "labels": {name: _label(plot, layer, name) for name in ("title", "x", "y", "fill")},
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
        "groups": _keys(layer),
        "how": params["how"],
        "picked": None if built.picked is None else np.flatnonzero(built.picked).tolist(),
    }
    if layer.channel is not None:
        result["labels"]["fill"] = _label(plot, layer, layer.channel.aesthetic)
    if view == "timebox":
        return result | _axes(layer, made) | {"boxes": built.boxes.tolist()}
    return result | {
        "focus": built.focus,
        "rows": params["rows"],
        "search": params["search"] or "",
        "min_interest": params["min_interest"],
    }


def _plots(plot: Any) -> list[Any]:
    if isinstance(plot, ggplot):
        return [plot]
    items = getattr(plot, "items", None)
    return [each for item in items for each in _plots(item)] if isinstance(items, list) else []


def _as_series(plot: Any, i: int) -> Any:
    """Replace a whole tree by its series, or by a folded tree if it has none."""
    from ..geoms.geom_doi_tree import geom_doi_tree
    from ..geoms.geom_timebox import geom_timebox

    plot = deepcopy(plot)
    old = plot.layers[i]
    kind = geom_timebox if {"x", "y"} <= {*plot.mapping, *old.geom.mapping} else geom_doi_tree
    options = {name: old.geom.params[name] for name in ("tree", "how", "na_rm")}
    plot.layers[i] = trees_layer.of(kind(old.geom.mapping, old._data, **options), old.steps)
    return plot


def _keys(layer: trees_layer) -> list[dict[str, str]]:
    """Return the name and colour of each key of a discrete legend."""
    channel = layer.channel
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


def _label(plot: Any, layer: trees_layer, name: str) -> str:
    scale = None if name == "title" else plot.scales.get_scales(name)
    given = [getattr(scale, "name", None), getattr(plot.labels, name), layer.mapping.get(name)]
    return next((each for each in given if isinstance(each, str)), "")


def _theme(theme: Any) -> tuple[dict[str, str], bool]:
    def colour(element: str, part: str, default: Any) -> Any:
        blank = theme.T.is_blank(element)
        rgba = to_rgba(default if blank else theme.getp((element, part), default))
        return np.array(rgba[:3] if rgba[3] else to_rgba(default)[:3])

    theme = deepcopy(theme)
    page = colour("plot_background", "facecolor", "white")
    paper = colour("panel_background", "facecolor", to_hex(page))
    dark = is_dark(paper)
    family = theme.getp(("text", "family"), "sans-serif")
    colours = {
        "page": page,
        "paper": paper,
        "ink": default_ink(dark),
        "text": colour("text", "color", "black"),
        "grid": colour("panel_grid_major", "color", to_hex(paper)),
        "faded": paper + 0.3 * (float(dark) - paper),
        "accent": accent(dark),
    }
    named = {name: to_hex(value) for name, value in colours.items()}
    return named | {"family": family if isinstance(family, str) else family[0]}, dark


def _axes(layer: trees_layer, made: Any) -> dict[str, Any]:
    panels, clock = layer.built.panels.values(), layer.records.clock
    times = np.unique(np.concatenate([panel.times for panel in panels]))
    values = np.concatenate([panel.series.ravel() for panel in panels])
    values = values[~np.isnan(layer.heights(values))]
    y = layer.built.scales.y
    ends = layer.heights(np.array([values.min(), values.max()]))
    ends = ends + np.array([-0.05, 0.05]) * (np.diff(ends)[0] or 1)
    with np.errstate(all="ignore"):
        knots = np.asarray(
            y.inverse(np.linspace(ends[0], ends[1], 2 if y.is_linear_scale else 512)), float
        )
    knots = np.unique(knots[~np.isnan(layer.heights(knots))])
    span = times[[0, -1]] + np.array([-0.02, 0.02]) * (np.ptp(times) or 25)
    straight = clock.kind != "number" or layer.x.scale.is_linear_scale
    along = span if straight else times[np.isfinite(layer.x.transform(times))]
    view = made.layout.panel_params[0]
    views = (
        (view.y, view.x) if type(made.layout.coord).__name__ == "coord_flip" else (view.x, view.y)
    )
    x = _axis(along, layer.x.transform(along), views[0])
    items = None if clock.items is None else [as_text(item) for item in clock.items]
    if items is not None:
        step = -(-len(items) // 12)
        x |= {"breaks": list(range(1, len(items) + 1, step)), "labels": items[::step]}
    return {
        "x": x | {"kind": clock.kind, "items": items},
        "y": _axis(knots, layer.heights(knots), views[1]) | {"kind": "number", "items": None},
    }


def _axis(knots: Array, placed: Array, view: Any) -> dict[str, Any]:
    order = np.argsort(placed)
    breaks = np.asarray(view.breaks, float)
    inside = (breaks >= placed.min()) & (breaks <= placed.max())
    return {
        "knots": knots.tolist(),
        "at": ((placed - placed.min()) / (np.ptp(placed) or 1)).tolist(),
        "breaks": np.interp(breaks[inside], placed[order], knots[order]).tolist(),
        "labels": [str(label) for label, own in zip(view.labels, inside, strict=False) if own],
    }
