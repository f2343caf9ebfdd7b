"""The layer that draws scaled rectangles, leaving plotnine only the fill scale."""

from functools import partial

import numpy as np
import pandas as pd
from mizani.bounds import rescale_mid
from plotnine import ggplot

from ...core import palettes
from ...core.arrays import Array
from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ..auto_colour_scale import scale_lasagna_numbers, scale_lasagna_states
from ..base_layers import stepped_layer, training_rows
from ..colours import Channel
from ..compat import Layout, coord, from_data, from_stat, scale
from ..layer_table import Table
from ..lazy.source import lazy
from ..legends import add_legend, lasagna_legend, prepare_legend
from ..messages import blame, caution
from ..position_scales import hide_axes
from ..scale_swap import swap_back, swap_in
from ..text import literal, titled, words_of
from .arguments import SETTINGS, read_settings, read_start
from .diagrams import Diagrams
from .drawing import OUTLINES, DiagramScene, draw_panels
from .records import SetRecords
from .texts import Texts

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
        params, records, self.ramp = self.geom.params, self.records, False
        with blame(self.name):
            shade = records.mapping.get("fill")
            if shade is None and (
                params["exposure"] is not None or "{mean}" in (params["labels"] or "")
            ):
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
                {}
                if "fill" in self.geom.aes_params
                else self._set_fill(plot, built, channel, expression)
            )
        look, spare = {"alpha": 1} if self.ramp else {}, self._spare_legend(plot, shaded)
        texts = Texts(built, params["labels"], words_of(plot), "weight" in self.mapping)
        self.scene = DiagramScene(
            built, texts, channel, shaded, params, look | self.geom.aes_params, self.zorder, spare
        )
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
            shown &= (table["count"] > 0) | (cells != outcome.missing)  # nobody is not missing
            cells = np.where(shown, cells, outcome.blank).astype(cells.dtype)
        else:
            cells, outcome = encode_outcome(pd.Series(pd.Categorical(labels, labels)))
        return Channel("fill", outcome, [cells])

    def _set_fill(
        self, plot: ggplot, built: Diagrams, channel: Channel, expression: object
    ) -> dict[str, pd.Series]:
        """Set up the fill scale, and return values to train it on."""
        residuals = isinstance(expression, str) and expression == "residual"
        if residuals and built.nesting is not None:
            caution(
                self.name,
                "the sets are nested, so they cannot be independent, and the residuals only repeat "
                "that. Shade by an outcome instead.",
            )
        if plot.scales.get_scales("fill") is None:
            if (
                expression is None
                and built.nesting is not None
                and "alpha" not in self.geom.aes_params
            ):
                self.ramp = True
                swap_in(plot.scales, _ramp_scale(built), None)
            elif expression is not None and not channel.outcome.discrete:
                swap_in(plot.scales, _light_scale(residuals), None)
        sample = channel.sample(plot.scales, self.name)
        prepare_legend(plot, self.legend, "fill", channel.any_missing, sample)
        if expression is None:
            self.draw_keys_of(["fill"])
            if not titled(plot, self.mapping, "fill", channel.scale):
                channel.scale.name = literal(words_of(plot)("set"))
        return {"fill": sample}

    def _spare_legend(self, plot: ggplot, shaded: bool) -> str | None:
        """Return the aesthetic of a legend that is drawn only if the names find no room."""
        look = self.geom.aes_params
        if self.show_legend is not None or not self.geom.params["names"]:
            return None
        if not shaded or "color" in look:
            return None if shaded or "fill" in look else "fill"
        labels = list(map(literal, self.records.labels))
        keys = pd.DataFrame({"color": np.resize(OUTLINES, len(labels)), "label": labels})
        legend = lasagna_legend(
            title=literal(words_of(plot)("set")),
            keys=keys,
            geom=type(self.geom),
            override_aes={"fill": "none"},
        )
        add_legend(plot.scales, "sets", legend)
        return "sets"

    def compute_statistic(self, layout: Layout) -> None:
        """Do nothing: the fit is done."""

    def draw(self, layout: Layout, coord: coord) -> None:
        """Draw every panel."""
        with blame(self.name):
            draw_panels(self.scene, layout, coord)

    def table(self) -> pd.DataFrame:
        """Return the cells of all panels."""
        return self.scene.diagrams.table()


def _ramp_scale(built: Diagrams) -> scale:
    """Shade nested sets from light outside to dark inside."""
    assert built.nesting is not None
    colours = partial(_among, palettes.wash(np.argsort(built.nesting) / (len(built.nesting) - 1)))
    return scale_lasagna_states(colours=colours, aesthetics=["fill"])


def _among(colours: list[str], n: int) -> list[str]:
    return np.resize(colours, n).tolist()


def _light_scale(residuals: bool) -> scale:
    """Shade cells lightly enough for outlines and text to show on them."""
    colours = _light_diverging if residuals else palettes.wash
    made = scale_lasagna_numbers(
        colours=colours, aesthetics=["fill"], na_value=palettes.MISSING_GREY
    )
    if residuals:
        made.rescaler = partial(rescale_mid, mid=0)
    return made


def _light_diverging(x: Array) -> list[str]:
    return palettes.diverging(0.2 + 0.6 * x)
