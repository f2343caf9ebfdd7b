"""One build of a plot: the one row order and the axes that all its layers share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.cohort.panel import Panel
from ...core.errors import InputError
from ..messages import blame
from ..position_scales import row_axis, time_axis
from ..scale_swap import swap_in
from ..text import literal, titled
from .arrange import Arrangement, scale_groups
from .cell_edges import column_names
from .overlays import Overlays

if TYPE_CHECKING:
    from ..canvas import Canvas
    from .layer import cohort_layer
    from .sides.side_layer import SidePanel


class Scene:
    """Made while layers are set up, arranged once they have their panels, then drawn."""

    def __init__(self, plot: Any) -> None:
        # Noted now, before other layers have added default scales.
        self.users_x, self.users_y = plot.scales.x, plot.scales.y
        self.named = False  # the y axis shows ids
        self.layers: list[cohort_layer] = []
        self.scales = plot.scales
        self.side_panels: list[tuple[str, SidePanel]] = []
        self.strip_count = 0  # of covariates, which take their colours in turn
        self.arrangements: list[Arrangement] = []
        self._canvases: dict[int, Canvas] = {}

    def __deepcopy__(self, memo: dict[int, Any]) -> None:
        """A copy of a plot is built afresh."""

    def arrange(self, plot: Any) -> None:
        """Run every layer's stats, place the rows and set up the axes."""
        if self.arrangements:
            return
        for layer in self.layers:
            with blame(layer.name):
                self.arrangements.append(Arrangement(layer, plot, self.users_x))
        sorted_ones = [i for i, layer in enumerate(self.layers) if layer.steps]
        at = sorted_ones[-1] if sorted_ones else 0
        self.leader = leader = self.arrangements[at]
        self.y_groups = scale_groups(plot.layout, "SCALE_Y")
        leader.place(self.y_groups)
        for other in self.arrangements:
            if other is not leader:
                with blame(other.name):
                    self._join(other)
        with blame(leader.name):
            self._set_scales(plot, self.layers[at])
        Overlays(self, plot).attach()

    def of(self, layer: cohort_layer) -> Arrangement:
        """Return a layer's arrangement."""
        return self.arrangements[self.layers.index(layer)]

    def canvases(self, layout: Any, coord: Any) -> dict[int, Canvas]:
        """Return each panel ready to draw on. The first call also labels the axes."""
        if not self._canvases:
            from ..canvas import make_canvases
            from .block_labels import BlockStrips
            from .margins import make_room, squeezed
            from .ticks import label_columns, label_rows, uncrowd

            with blame(self.leader.name):
                self._canvases = canvases = make_canvases(layout, coord)
                margins = [m for _, side in self.side_panels for m in side.margins(canvases)]
                # Labels must fit in the height that the rows will be left with.
                with squeezed(margins, canvases, layout):
                    counted = label_rows(self, canvases, layout)
                    margins += BlockStrips(self, canvases, counted).margins()
                make_room(margins, canvases, layout)
                label_columns(self, canvases, layout)
                uncrowd(self, canvases, layout)
        return self._canvases

    def _join(self, other: Arrangement) -> None:
        leader = self.leader
        alike = other.whole == leader.whole and other.first.axis == leader.first.axis
        if (
            not alike
            or other.first.clock.kind != leader.first.clock.kind
            or not self._same_columns(other)
        ):
            raise InputError(
                f"its axes differ from those of the {leader.name} in the same plot. Give both "
                "layers the same stats and type of time, or draw two plots."
            )
        if other.whole:
            other.follow(leader)
        else:
            other.place(self.y_groups)

    def _same_columns(self, other: Arrangement) -> bool:
        """Tell whether labelled columns stand in the same places in both layers."""
        if self.leader.first.axis != "sorted" and self.leader.first.clock.kind != "item":
            return True
        pairs = [(other.panels[n], p) for n, p in self.leader.panels.items() if n in other.panels]
        return all(np.array_equal(*(column_names(p, p.blocks[0]) for p in pair)) for pair in pairs)

    def _set_scales(self, plot: Any, layer: cohort_layer) -> None:
        panel = self.leader.first
        changed = any(step.moves_time for step in layer.steps)
        self.labelled = panel.axis == "sorted" or panel.clock.kind == "item"
        self.x = time_axis(self.users_x, panel.clock, self.labelled, changed)
        self.y = row_axis(self.users_y)
        self.titled = {ae: titled(plot, layer, ae, getattr(self, ae).scale) for ae in "xy"}
        if not self.titled["x"]:
            self.x.scale.name = _x_title(panel, plot.labels.x)
        margin = getattr(layer.geom, "X_MARGIN", 0) * (self.leader.whole and not self.labelled)
        if getattr(self.users_x, "expand", None) is None:
            self.x.scale.expand = (margin, 0)
        swap_in(plot.scales, self.x.scale, self.users_x)
        swap_in(plot.scales, self.y.scale, self.users_y)


def _x_title(panel: Panel, mapped: str | None) -> str | None:
    """Say what x means, if a stat has changed that."""
    if panel.axis == "spent":
        title = "time spent"
    elif panel.aligned is not None:
        title = f"time since {literal(panel.aligned.name)}"
    else:
        return None
    unit = panel.unit or (mapped if panel.clock.kind == "number" else None)
    return title if unit in (None, "time") else f"{title} ({unit})"
