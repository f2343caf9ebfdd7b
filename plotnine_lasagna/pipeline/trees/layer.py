"""The layer of trees and their series, which leaves plotnine a few rows for its scales."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, scale_size_area, scale_x_continuous, scale_y_continuous
from plotnine.scales.scale_continuous import scale_continuous
from plotnine.scales.scale_discrete import scale_discrete

from ...core.arrays import Array
from ...core.errors import InputError, count
from ...core.outcome import encode_outcome
from ..base_layers import stepped_layer
from ..colours import Channel
from ..compat import theme_setting
from ..layer_table import Table
from ..legends import prepare_legend
from ..messages import blame, caution
from ..position_scales import time_axis
from ..scale_swap import swap_back, swap_in
from ..text import titled
from .nodes import Nodes
from .records import TipRecords

ROW = 13.0  # points that a row of a folded tree needs


class trees_layer(stepped_layer):
    """A layer of series, of a whole tree or of a folded one."""

    built: Nodes
    geom: Any

    @property
    def name(self) -> str:
        """The name that messages give."""
        return type(self.geom).__name__

    def setup(self, plot: Any) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        swap_back(plot)
        with blame(self.name):
            if self.geom.tree is None and self.geom.VIEW != "series":
                raise InputError("tree= is missing. Make one with Tree.from_levels or the like.")
            frame = self.read_frame(plot)
            self.records = TipRecords(frame, self.mapping._starting, plot, self.name, self.geom)
        self.data = self.records.groups

    def compute_aesthetics(self, plot: Any) -> None:
        """Compute the nodes, and leave the rows that the scales must see."""
        view, records = self.geom.VIEW, self.records
        with blame(self.name):
            self.built = built = Nodes(records, records.by_panel(self.data))
            if view == "sankey":
                records.require(["fill"], 'Map fill to the groups, as in aes(fill="sex").')
            if records.timed:
                built.add_series()
            else:
                built.add_weights(records.mapping["fill"] if view == "sankey" else None)
            built.select(self.steps)
            if view in ("doi", "sankey"):
                built.fold(self.geom.params, self.geom.params["rows"] or self._rows(plot))
            self._set_axes(plot)
            samples = self._set_colours(plot) | self._set_sizes(plot)
        n = max([len(built.panels), *map(len, samples.values())])
        self.data = pd.DataFrame({"PANEL": np.resize(list(built.panels), n), "group": 1})
        samples = {name: sample for name, sample in samples.items() if len(sample)}
        for name, sample in samples.items():
            self.data[name] = sample.take(np.arange(n) % len(sample)).array
        self.stat.DEFAULT_AES = aes(**dict.fromkeys(samples))  # so that legends take our keys

    def _rows(self, plot: Any) -> int:
        """Return the number of labelled rows that a panel has room for."""
        height = 72 * theme_setting(plot, "figure_size", (6.4, 4.8))[1]
        stacked = getattr(plot.facet, "nrow", 1) or 1
        room = (height - 40) / stacked - 20 * (len(self.built.panels) > 1)
        return max(int(room / ROW * (0.7 if self.geom.VIEW == "sankey" else 1)), 4)

    def _set_axes(self, plot: Any) -> None:
        x, y = (getattr(each, "stands_for", each) for each in (plot.scales.x, plot.scales.y))
        if self.geom.VIEW != "series":
            for kind, users in ((scale_x_continuous, x), (scale_y_continuous, y)):
                bare = kind(name="", breaks=False, minor_breaks=False, expand=(0, 0))
                swap_in(plot.scales, bare, users)
            return
        clock = self.records.clock
        self.x = time_axis(x, clock, clock.kind == "item", False)
        if getattr(x, "expand", None) is None:
            self.x.scale.expand = (0.02, 0)
        swap_in(plot.scales, self.x.scale, x)
        if plot.scales.y is None:
            swap_in(plot.scales, scale_y_continuous(), None)
        elif not (
            isinstance(plot.scales.y, scale_continuous) and plot.scales.y.domain_is_numerical
        ):
            raise InputError(f"y holds numbers, but its scale is {type(y).__name__}. Leave it out.")
        self.built.scales = plot.scales

    def _set_colours(self, plot: Any) -> dict[str, pd.Series]:
        built, mapping = self.built, self.records.mapping
        self.channel: Channel | None = None
        if self.geom.VIEW == "sankey":
            self.channel = Channel("fill", built.outcome, [built.groups])
        elif "color" in self.geom.aes_params:
            return {}
        elif (computed := self.mapping._calculated.get("color")) is not None:
            cells, outcome = encode_outcome(Table(built.table(), plot.environment).read(computed))
            self.channel = Channel("color", outcome, np.split(cells, len(built.panels)))
        elif "color" in mapping:
            values, mixed = self.records.per_node(mapping["color"])
            cells, outcome = encode_outcome(values)
            cells = np.where(mixed, outcome.blank, cells).astype(cells.dtype)
            self.channel = Channel("color", outcome, [cells] * len(built.panels))
        else:
            return {}
        name = self.channel.aesthetic
        sample = self.channel.sample(plot.scales, self.name)
        if name == "color" and built.choosing:
            self._key_selected(plot, self.channel)
        prepare_legend(plot, self, name, self.channel.any_missing, sample.empty)
        return {name: sample}

    def _key_selected(self, plot: Any, channel: Channel) -> None:
        """Leave out the keys whose nodes are all grey."""
        users, outcome = channel.scale, channel.outcome
        if not (isinstance(users, scale_discrete) and users.breaks is users.labels is True):
            return
        lit = [p.selected & p.shown for p in self.built.panels.values()]
        cells = np.unique(np.concatenate(channel.cells)[np.concatenate(lit)])
        kept = set(outcome.values(cells[cells < outcome.missing]))
        if kept:
            scale = deepcopy(users)
            scale.breaks = lambda limits: [value for value in limits if value in kept]
            swap_in(plot.scales, scale, users)

    def _set_sizes(self, plot: Any) -> dict[str, pd.Series]:
        built, view = self.built, self.geom.VIEW
        if view in ("series", "sankey") or "size" in self.geom.aes_params:
            return {}
        built.scales = plot.scales
        sizes = np.abs(np.concatenate([p.value[p.shown] for p in built.panels.values()]))
        sizes = sizes[sizes > 0]
        if not len(sizes):
            return {}
        if plot.scales.get_scales("size") is None:
            even = self.geom.params["how"] == "mean"  # then many nodes are near the largest
            crowded = view == "tree" and built.n > 100
            largest = (2 if crowded else 4) if even else 6.5
            swap_in(plot.scales, scale_size_area(max_size=largest, labels=_with_commas), None)
        scale = plot.scales.get_scales("size")
        if not titled(plot, self, "size", scale):
            source = self.records.mapping.get("y" if self.records.timed else "weight", "count")
            scale.name = source if isinstance(source, str) else "value"
        return {"size": pd.Series([sizes.min(), sizes.max()])}

    def heights(self, values: Array) -> Array:
        """Return values as positions on the y scale, NaN where it has none."""
        with np.errstate(all="ignore"):
            flat = np.asarray(self.built.scales.y.transform(values.reshape(-1)), dtype=float)
        return np.where(np.isfinite(flat), flat, np.nan).reshape(values.shape)

    def compute_statistic(self, layout: Any) -> None:
        """Add each panel's extent, already on the position scales."""
        extents = dict.fromkeys(self.built.panels, [0.0, 1.0, 0.0, 1.0])
        lost = 0
        for number, panel in self.built.panels.items() if self.geom.VIEW == "series" else ():
            x, y = self.x.transform(panel.times), self.heights(panel.series)
            y[:, ~np.isfinite(x)] = np.nan
            lost += int(np.isnan(y).sum() - np.isnan(panel.series).sum())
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

    def draw(self, layout: Any, coord: Any) -> None:
        """Draw every panel."""
        from ..canvas import make_canvases
        from .folded import draw_folded
        from .series import draw_series
        from .whole import draw_whole

        draw = {"series": draw_series, "tree": draw_whole}.get(self.geom.VIEW, draw_folded)
        with blame(self.name):
            for number, canvas in make_canvases(layout, coord).items():
                if number in self.built.panels:
                    draw(self, canvas, number)


def _with_commas(breaks: Any) -> list[str]:
    return [f"{value:,.12g}" for value in breaks]
