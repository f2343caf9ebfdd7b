"""Layers that draw beside the rows, from what the main layer has arranged."""

from collections.abc import Callable, Sequence

import pandas as pd
from plotnine import ggplot

from ...base_layers import bypass_layer
from ...compat import Layout, Scales, coord, inherit_from
from ...messages import PlotnineError, blame
from ..layer import NO_SUBJECTS, cohort_layer
from ..margins import SidePanel
from ..scene import Scene


class side_layer(bypass_layer):
    """A layer with no data of its own."""

    BUILD_STATE = ("data", "shared")

    side_panel: Callable[[Scene, Scales, Sequence[SidePanel]], SidePanel]

    def setup(self, plot: ggplot) -> None:
        """Check that there are rows to stand beside."""
        if not any(isinstance(each, cohort_layer) for each in plot.layers):
            raise PlotnineError(f"{self.name}: the plot {NO_SUBJECTS}.")
        inherit_from(plot, self)
        self.data = pd.DataFrame()

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Work out what to draw."""
        self.shared = next(each.shared for each in plot.layers if isinstance(each, cohort_layer))
        scene, sides = self.shared.scene(plot), self.shared.sides
        with blame(self.name):
            sides.append(self.side_panel(scene, plot.scales, sides))

    def draw(self, layout: Layout, coord: coord) -> None:
        """Have all the sides drawn, if no layer has done so yet."""
        self.shared.canvases(layout, coord)
