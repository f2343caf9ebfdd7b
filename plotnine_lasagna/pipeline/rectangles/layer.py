"""The layer that draws scaled rectangles, leaving plotnine only the fill scale."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, scale_x_continuous, scale_y_continuous

from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ...scales.scale_fill_lasagna import scale_fill_lasagna
from ..base_layers import stepped_layer
from ..colours import Channel
from ..layer_table import Table
from ..legends import prepare_legend
from ..messages import blame
from ..scale_swap import swap_back, swap_in
from ..text import titled
from .arguments import read_start
from .diagrams import Diagrams
from .records import SetRecords

MARGIN = 0.06  # around the square, for the error and for labels that do not fit


class rectangles_layer(stepped_layer):
    """A layer of scaled rectangle diagrams."""

    name = "geom_srd"
    built: Diagrams
    geom: Any

    def setup(self, plot: Any) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        swap_back(plot)
        with blame(self.name):
            if self.geom.sets is None:
                raise InputError(
                    'sets= is missing. Give columns, or tests such as {"smoker": "smoke == 1"}.'
                )
            self.exposure = self.geom.params["exposure"]
            if (table := self.lazy_table(plot)) is None:
                frame, mapping = self.read_frame(plot), self.mapping._starting
            else:
                from ..lazy.tallies import EXPOSURE, tally_cells

                (frame, mapping), self.exposure = tally_cells(table, self, plot), EXPOSURE
            self.records = SetRecords(frame, mapping, plot, self.name)
            self.records.find_cells(self.geom.sets, self.geom.params["na_rm"])
        for kind, users in (
            (scale_x_continuous, plot.scales.x),
            (scale_y_continuous, plot.scales.y),
        ):
            swap_in(
                plot.scales, kind(name="", breaks=False, minor_breaks=False, expand=(0, 0)), users
            )
        self.data = self.records.groups

    def compute_aesthetics(self, plot: Any) -> None:
        """Fit the panels, and leave the rows that the fill scale must see."""
        geom, records = self.geom, self.records
        with blame(self.name):
            shade, exposure = records.mapping.get("fill"), geom.params["exposure"]
            if shade is None and (exposure is not None or "mean" in geom.cell_labels):
                raise InputError("a mean or a rate needs a variable. Map fill to a numeric column.")
            members = records.by_panel(self.data)
            self.built = Diagrams(
                records, members, geom.settings, read_start(geom.params["start"], records.labels)
            )
            if shade is not None:
                self.built.add_means(shade, self.exposure)
            sample = self._set_fill(
                plot, self.mapping._calculated.get("fill", None if shade is None else "mean")
            )
        n = max(len(members), len(sample))
        ends = {"min": -MARGIN, "max": 1 + MARGIN}
        self.data = pd.DataFrame({"PANEL": np.resize(list(members), n), "group": 1})
        self.data = self.data.assign(
            **{axis + end: at for axis in "xy" for end, at in ends.items()}
        )
        if len(sample):
            self.data["fill"] = sample.take(np.arange(n) % len(sample)).array

    def _set_fill(self, plot: Any, expression: Any) -> pd.Series:
        """Colour the sets or, given an expression of the table, shade the cells."""
        labels = self.records.labels
        self.shaded = expression is not None
        if self.shaded:
            table = self.built.table()
            values = Table(table, plot.environment).read(expression)
            cells, outcome = encode_outcome(values)
            shown = (table["area"] > 1e-9) & (
                self.geom.params["universe"] | table[labels].any(axis=1)
            )
            cells = np.where(shown, cells, outcome.blank).astype(cells.dtype)
        else:
            cells, outcome = encode_outcome(pd.Series(pd.Categorical(labels, labels)))
        self.channel = Channel("fill", outcome, [cells])
        if "fill" in self.geom.aes_params:
            return pd.Series()
        if (
            isinstance(expression, str)
            and expression == "residual"
            and plot.scales.get_scales("fill") is None
        ):
            swap_in(plot.scales, scale_fill_lasagna(midpoint=0), None)
        sample = self.channel.sample(plot.scales, self.name)
        prepare_legend(plot, self, "fill", self.channel.any_missing, sample.empty)
        scale = self.channel.scale
        if not self.shaded:
            self.stat.DEFAULT_AES = aes(fill=None)  # so that a legend takes this layer's keys
            if self.show_legend is None and self.geom.params["names"]:
                scale.guide = None
            if not titled(plot, self, "fill", scale):
                scale.name = "set"
        return sample

    def compute_statistic(self, layout: Any) -> None:
        """Do nothing: the fit is done."""

    def draw(self, layout: Any, coord: Any) -> None:
        """Draw every panel."""
        from .drawing import draw_panels

        with blame(self.name):
            draw_panels(self, layout, coord)
