"""The layer that draws scaled rectangles, leaving plotnine only the fill scale."""

import numpy as np
import pandas as pd
from plotnine import ggplot

from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ..auto_colour_scale import auto_colour_scale
from ..base_layers import stepped_layer, training_rows
from ..colours import Channel
from ..compat import Layout, coord, from_data, from_stat
from ..layer_table import Table
from ..lazy.source import lazy
from ..legends import prepare_legend
from ..messages import blame
from ..position_scales import hide_axes
from ..scale_swap import swap_back, swap_in
from ..text import titled
from .arguments import SETTINGS, read_settings, read_start
from .diagrams import Diagrams
from .drawing import DiagramScene, draw_panels
from .records import SetRecords

MARGIN = 0.06  # around the square, for the error and for labels that do not fit


class rectangles_layer(stepped_layer):
    """A layer of scaled rectangle diagrams."""

    name = "geom_srd"
    scene: DiagramScene

    def setup(self, plot: ggplot) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        swap_back(plot)
        params = self.geom.params
        with blame(self.name):
            if params["sets"] is None:
                raise InputError(
                    'sets= is missing. Give columns, or tests such as {"smoker": "smoke == 1"}.'
                )
            source, mapping = self.read_source(plot), from_data(self.mapping)
            self.exposure = params["exposure"]
            if isinstance(source, lazy):
                from .tally import EXPOSURE, tally_cells

                source, mapping = tally_cells(source, mapping, params, plot)
                self.exposure = EXPOSURE
            self.records = SetRecords(source, mapping, plot, self.name)
            self.records.find_cells(params["sets"], params["na_rm"])
        hide_axes(plot, self.name, (plot.scales.x, plot.scales.y))
        # Every panel is the unit square, and plotnine keeps only fixed ones square.
        plot.facet.free = {"x": False, "y": False}
        self.data = self.records.groups

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Fit the panels, and leave the rows that the fill scale must see."""
        params, records = self.geom.params, self.records
        with blame(self.name):
            shade = records.mapping.get("fill")
            if shade is None and (params["exposure"] is not None or "mean" in params["labels"]):
                raise InputError("a mean or a rate needs a variable. Map fill to a numeric column.")
            members = records.by_panel(self.data)
            settings = read_settings(*(params[name] for name in SETTINGS))
            built = Diagrams(
                records, members, settings, read_start(params["start"], records.labels)
            )
            if shade is not None:
                built.add_means(shade, self.exposure)
            expression = from_stat(self.mapping).get("fill", None if shade is None else "mean")
            channel, shaded = self._channel(plot, built, expression), expression is not None
            samples = (
                {} if "fill" in self.geom.aes_params else self._set_fill(plot, channel, expression)
            )
        self.scene = DiagramScene(built, channel, shaded, params, self.geom.aes_params, self.zorder)
        ends = {"xmin": -MARGIN, "xmax": 1 + MARGIN, "ymin": -MARGIN, "ymax": 1 + MARGIN}
        self.data = training_rows(list(members), samples).assign(**ends)

    def _channel(self, plot: ggplot, built: Diagrams, expression: object) -> Channel:
        """Colour the sets or, given an expression of the table, shade the cells."""
        labels = self.records.labels
        if expression is not None:
            table = built.table()
            values = Table(table, plot.environment).read(expression)
            cells, outcome = encode_outcome(values)
            shown = (table["area"] > 1e-9) & (
                self.geom.params["universe"] | table[labels].any(axis=1)
            )
            cells = np.where(shown, cells, outcome.blank).astype(cells.dtype)
        else:
            cells, outcome = encode_outcome(pd.Series(pd.Categorical(labels, labels)))
        return Channel("fill", outcome, [cells])

    def _set_fill(self, plot: ggplot, channel: Channel, expression: object) -> dict[str, pd.Series]:
        """Set up the fill scale, and return values to train it on."""
        residuals = isinstance(expression, str) and expression == "residual"
        if residuals and plot.scales.get_scales("fill") is None:
            swap_in(plot.scales, auto_colour_scale(midpoint=0), None)
        sample = channel.sample(plot.scales, self.name)
        prepare_legend(plot, self.legend, "fill", channel.any_missing, sample)
        scale = channel.scale
        if expression is None:
            self.draw_keys_of(["fill"])
            if self.show_legend is None and self.geom.params["names"]:
                scale.guide = None
            if not titled(plot, self.mapping, "fill", scale):
                scale.name = "set"
        return {"fill": sample}

    def compute_statistic(self, layout: Layout) -> None:
        """Do nothing: the fit is done."""

    def draw(self, layout: Layout, coord: coord) -> None:
        """Draw every panel."""
        with blame(self.name):
            draw_panels(self.scene, layout, coord)

    def table(self) -> pd.DataFrame:
        """Return the cells of all panels."""
        return self.scene.diagrams.table()
