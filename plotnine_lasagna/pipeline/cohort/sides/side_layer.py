"""Layers that draw beside the rows, from what the main layer has arranged."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, Protocol

import pandas as pd

from ...base_layers import bypass_layer
from ...messages import PlotnineError, blame
from ..layer import cohort_layer

if TYPE_CHECKING:
    from ...canvas import Canvas
    from ..margins import Margin


class SidePanel(Protocol):
    """What a side geom makes of a scene."""

    def margins(self, canvases: Mapping[int, Canvas]) -> list[Margin]:
        """Return the room that it needs, and how to draw there."""


class side_layer(bypass_layer):
    """A layer with no data of its own."""

    def setup(self, plot: Any) -> None:
        """Check that there are rows to stand beside."""
        if not any(isinstance(each, cohort_layer) for each in plot.layers):
            raise PlotnineError(
                f"{type(self.geom).__name__}: the plot has no rows of subjects. Add "
                "geom_lasagna() or geom_hline_states()."
            )
        self._make_layer_environments(plot.environment)
        self._share_layer_params()
        self.data = pd.DataFrame()

    def compute_aesthetics(self, plot: Any) -> None:
        """Work out what to draw, and claim room for it."""
        self.scene = next(each.scene for each in plot.layers if isinstance(each, cohort_layer))
        self.scene.arrange(plot)
        geom: Any = copy(self.geom)
        with blame(type(geom).__name__):
            self.scene.side_panels.append(
                (type(geom).__name__, geom.side_panel(self.scene, plot, self))
            )

    def draw(self, layout: Any, coord: Any) -> None:
        """Have the scene draw all margins, if it has not yet."""
        self.scene.canvases(layout, coord)
