"""The layer of trees and their series, which leaves plotnine a few rows for its scales."""

from collections.abc import Container, Hashable, Iterable
from copy import deepcopy
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from plotnine import ggplot, scale_size_area, scale_y_continuous

from ...core.errors import InputError, count
from ...core.outcome import encode_outcome
from ...core.time.clock import Clock
from ..base_layers import stepped_layer, training_rows
from ..canvas import Canvases
from ..colours import Channel
from ..compat import (
    Layout,
    coord,
    figure_size,
    from_data,
    from_stat,
    scale_continuous,
    scale_discrete,
)
from ..figure_space import theme_font
from ..layer_table import Table, require_mapped
from ..lazy.source import SAMPLE, lazy
from ..legends import prepare_legend
from ..messages import blame, caution
from ..overlays import Overlays, ask_for_bases
from ..position_scales import Axis, hide_axes, time_axis
from ..refit import draw_to_fit
from ..scale_swap import swap_back, swap_in, user_scale
from ..text import literal, titled, words_of
from .bases import tree_stat, tree_view
from .folded import draw_folded
from .look import TreeScene
from .nodes import Nodes
from .records import TipRecords
from .series import draw_series
from .series_names import label_series
from .whole import draw_whole

_ROW = 1.48  # heights of its type that a row of a folded tree takes
_LEAST_ROW = 7.5  # and the points below which it holds no name


class trees_layer(stepped_layer):
    """A layer of series, of a whole tree or of a folded one."""

    geom: tree_view
    steps: tuple[tree_stat, ...]
    scene: TreeScene

    def setup(self, plot: ggplot) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        swap_back(plot)
        with blame(self.name):
            if self.geom.hierarchy is None and self.geom.VIEW != "series":
                raise InputError("tree= is missing. Make one with Tree.from_levels or the like.")
            if isinstance(frame := self.read_source(plot), lazy):
                raise InputError(f"it cannot run in the engine of a lazy table. {SAMPLE}")
            self.records = TipRecords(frame, from_data(self.mapping), plot, self.geom)
        self.user_scales = plot.scales.x, plot.scales.y
        ask_for_bases(plot, {"x": self.records.mapping.get("x")})
        self.data = self.records.groups

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Compute the nodes, and leave the rows that the scales must see."""
        view, records = self.geom.VIEW, self.records
        with blame(self.name):
            built = Nodes(records, records.by_panel(self.data))
            if view == "sankey":
                require_mapped(
                    records.mapping, ["fill"], 'Map fill to the groups, as in aes(fill="sex").'
                )
            if records.timed:
                built.add_series()
            else:
                built.add_weights(records.mapping["fill"] if view == "sankey" else None)
            built.select(self.steps)
            if view == "series" and not self.geom.params["inner"]:
                built.hide_inner()
            if view in ("doi", "sankey"):
                self.rows = self.geom.params["rows"] or self._rows(plot, built)
                built.fold(self.geom.params, self.rows)
            x, channel = self._set_axes(plot), self._channel(plot, built)
            samples = self._set_colours(plot, built, channel) | self._set_sizes(plot, built)
        params, look = self.geom.params, self.geom.aes_params
        self.scene = TreeScene(built, view, x, plot.scales, channel, params, look, self.zorder)
        samples = {name: sample for name, sample in samples.items() if len(sample)}
        self.data = training_rows(list(built.panels), samples)
        self.draw_keys_of(samples)

    def _rows(self, plot: ggplot, built: Nodes) -> int:
        """Return the number of labelled rows that a panel has room for."""
        height = 72 * figure_size(plot)[1]
        stacked = getattr(plot.facet, "nrow", 1) or 1
        room = (height - 40) / stacked - 20 * (len(built.panels) > 1)
        return self._rows_in(room, _ROW * theme_font(plot.theme, "axis_text_y").size)

    def _rows_in(self, points: float, each: float) -> int:
        return max(int(points / each * (0.7 if self.geom.VIEW == "sankey" else 1)), 4)

    def _set_axes(self, plot: ggplot) -> Axis:
        if self.geom.VIEW != "series":
            hide_axes(plot, self.name, self.user_scales)
            Overlays(None, self.records).attach(plot)
            return time_axis(None, Clock())
        clock, users, y = self.records.clock, user_scale(self.user_scales[0]), plot.scales.y
        x = time_axis(users, clock, clock.kind == "item", words=words_of(plot))
        if users is None or users.expand is None:
            x.scale.expand = (0.02, 0)
        swap_in(plot.scales, x.scale, users)
        Overlays(x, self.records).attach(plot)
        if y is None:
            swap_in(plot.scales, scale_y_continuous(), None)
        elif not (isinstance(y, scale_continuous) and y.domain_is_numerical):
            raise InputError(f"y holds numbers, but its scale is {type(y).__name__}. Leave it out.")
        return x

    def _channel(self, plot: ggplot, built: Nodes) -> Channel | None:
        if self.geom.VIEW == "sankey":
            return Channel("fill", built.outcome, [built.groups])
        if (computed := from_stat(self.mapping).get("color")) is not None:
            values = Table(table := built.table(), plot.environment).read(computed)
            lit = table["selected"] | (not built.choosing) | (values.dtype.kind in "iufb")
            cells, outcome = encode_outcome(values.where(lit) if not lit.all() else values)
            cells = np.where(lit, cells, outcome.blank).astype(cells.dtype)  # the rest is grey
            return Channel("color", outcome, np.split(cells, len(built.panels)))
        if "color" not in self.records.mapping:
            return None
        values, mixed = self.records.per_node(self.records.mapping["color"])
        cells, outcome = encode_outcome(values)
        cells = np.where(mixed, outcome.blank, cells).astype(cells.dtype)
        return Channel("color", outcome, [cells] * len(built.panels))

    def _set_colours(
        self, plot: ggplot, built: Nodes, channel: Channel | None
    ) -> dict[str, pd.Series]:
        if channel is None:
            return {}
        name, sample = channel.aesthetic, channel.sample(plot.scales, self.name)
        shared = any(each is not self and name in each.mapping for each in plot.layers)
        if name == "color" and built.choosing and not shared:
            self._key_selected(plot, built, channel)
        prepare_legend(plot, self.legend, name, channel.any_missing, sample)
        return {name: sample}

    def _key_selected(self, plot: ggplot, built: Nodes, channel: Channel) -> None:
        """Leave out the keys whose nodes are all grey."""
        users, outcome = channel.scale, channel.outcome
        if not (isinstance(users, scale_discrete) and users.breaks is users.labels is True):
            return
        lit = [p.selected & p.shown for p in built.panels.values()]
        cells = np.unique(np.concatenate(channel.cells)[np.concatenate(lit)])
        kept = set(outcome.values(cells[cells < outcome.missing]))
        if kept:
            scale = deepcopy(users)
            scale.breaks = cast(Any, partial(_among, kept))
            swap_in(plot.scales, scale, users)

    def _set_sizes(self, plot: ggplot, built: Nodes) -> dict[str, pd.Series]:
        view = self.geom.VIEW
        if view in ("series", "sankey") or "size" in self.geom.aes_params:
            return {}
        sizes = np.abs(np.concatenate([p.value[p.shown] for p in built.panels.values()]))
        sizes = sizes[sizes > 0]
        if not len(sizes):
            return {}
        if (scale := plot.scales.get_scales("size")) is None:
            even = self.geom.params["how"] == "mean"  # then many nodes are near the largest
            crowded = view == "tree" and built.n > 100
            largest = (2 if crowded else 4) if even else 6.5
            scale = scale_size_area(max_size=largest, labels=_with_commas)
            swap_in(plot.scales, scale, None)
        if not titled(plot, self.mapping, "size", scale):
            swap_in(plot.scales, copied := deepcopy(scale), scale)
            source = self.records.mapping.get("y" if self.records.timed else "weight")
            word = words_of(plot)("count" if source is None else "value")
            copied.name = source if isinstance(source, str) else literal(word)
        return {"size": pd.Series([sizes.min(), sizes.max()])}

    def compute_statistic(self, layout: Layout) -> None:
        """Add each panel's extent, already on the position scales."""
        scene, built = self.scene, self.scene.nodes
        extents = dict.fromkeys(built.panels, [0.0, 1.0, 0.0, 1.0])
        lost = 0
        for number, panel in built.panels.items() if self.geom.VIEW == "series" else ():
            x, y = scene.x.transform(panel.times), scene.heights(panel.series)
            y[:, ~np.isfinite(x)] = np.nan
            lost += int(np.isnan(y).sum() - np.isnan(panel.series).sum())
            y = y[built.in_range(panel)]
            x, y = x[np.isfinite(x)], y[~np.isnan(y)]
            extents[number] = [x.min(), x.max(), y.min(), y.max()] if len(y) else [np.nan] * 4
        if lost:
            caution(
                self.name,
                f"the axes have no place for {count(lost, 'point')}, so lines break there. Use "
                'a transformation that has, such as "log1p" or "symlog".',
            )
        if np.isnan(list(extents.values())).all():
            with blame(self.name):
                raise InputError("y has no value to draw. Check the mapping and the scale.")
        ends = np.array([extents[number] for number in self.data["PANEL"]]).T
        self.data = self.data.assign(xmin=ends[0], xmax=ends[1], ymin=ends[2], ymax=ends[3])

    def draw(self, layout: Layout, coord: coord) -> None:
        """Draw every panel."""
        with blame(self.name):
            canvases = draw_to_fit(layout, coord, self.name, self._draw_by_size)
            for number in self.scene.nodes.panels if self.geom.VIEW == "series" else ():
                draw_series(self.scene, canvases[number], number)

    def _draw_by_size(self, canvases: Canvases) -> None:
        built, view = self.scene.nodes, self.geom.VIEW
        if view == "series":
            label_series(self.scene, canvases)
            return
        if view != "tree" and not self.geom.params["rows"]:  # in a composition, fewer may fit
            height = min(canvas.points["y"] for canvas in canvases.values())
            built.fold(self.geom.params, min(self.rows, self._rows_in(height, _LEAST_ROW)))
        for number in built.panels:
            (draw_whole if view == "tree" else draw_folded)(self.scene, canvases[number], number)

    def table(self) -> pd.DataFrame:
        """Return a row per panel and node."""
        return self.scene.nodes.table()


def _with_commas(breaks: Iterable[float | str]) -> list[str]:
    return [f"{value:,.12g}" for value in breaks]


def _among(kept: Container[Hashable], limits: Iterable[Hashable]) -> list[Hashable]:
    return [value for value in limits if value in kept]
