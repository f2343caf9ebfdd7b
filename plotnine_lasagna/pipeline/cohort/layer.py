"""The layer that takes cells round plotnine's pipeline instead of through it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from plotnine.layer import layer

from ..base_layers import stepped_layer
from ..messages import blame
from ..records import Records
from ..scale_swap import swap_back
from .painter import Painter
from .scene import Scene
from .stock_geom import StockCells

if TYPE_CHECKING:
    from .bases import cohort_stat


class cohort_layer(stepped_layer):
    """A layer of subjects over time, with any number of stats."""

    steps: tuple[cohort_stat, ...]
    scene: Scene
    records: Records
    cells: Painter | StockCells

    @property
    def name(self) -> str:
        """The name that messages give."""
        return type(self.geom if self.ours else self.steps[0]).__name__

    @property
    def ours(self) -> bool:
        """Whether the geom is one of ours."""
        return hasattr(self.geom, "fold")

    @property
    def all_steps(self) -> tuple[cohort_stat, ...]:
        """The stats, with the geom's default sort if none of them is a sort."""
        fallback = getattr(self.geom, "fallback", None)
        at = next((i for i, step in enumerate(self.steps) if step.needs_order), len(self.steps))
        if fallback is None or any(step.sorts for step in self.steps[:at]):
            return self.steps
        return (*self.steps[:at], fallback, *self.steps[at:])

    @property
    def outcome_aesthetic(self) -> str:
        """The aesthetic that holds the outcome."""
        choices = getattr(self.geom, "OUTCOME_AES", ("fill", "color"))
        fixed = self.geom.aes_params if self.ours else {}
        places: list[Any] = [self.geom.mapping, self.mapping, fixed]
        given = (ae for place in places for ae in choices if ae in place)
        return next(given, choices[0])

    @property
    def needs_records(self) -> bool:
        """Whether something other than the outcome must travel with each cell."""
        return not self.ours or "alpha" in self.records.mapping

    def setup(self, plot: Any) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        earlier = [
            each for each in plot.layers[: self.zorder - 1] if isinstance(each, cohort_layer)
        ]
        if not earlier:
            swap_back(plot)
        self.scene = earlier[0].scene if earlier else Scene(plot)
        self.scene.layers.append(self)
        with blame(self.name):
            if (table := self.lazy_table(plot)) is None:
                frame = self.read_frame(plot)
                self.records = Records(frame, self.mapping._starting, plot, self.name)
            else:
                from .lazy.survey import LazyRecords

                with table._engine.working() as work:
                    self.records = LazyRecords(table, self, plot, work)
                    work.to_be_continued = True
        if not self.geom.params["na_rm"]:
            self.records.report_unplaced()
        self.data = self.records.groups

    def compute_aesthetics(self, plot: Any) -> None:
        """Arrange the panels, and leave the rows that the scales must see."""
        self.scene.arrange(plot)
        with blame(self.name):
            self.cells = Painter(self, plot) if self.ours else StockCells(self, plot)
        self.data = self.cells.training_data()

    def compute_statistic(self, layout: Any) -> None:
        """Add the positions, now that the scales have done their transforming."""
        if len(self.data):
            with blame(self.name):
                self.data = self.cells.with_positions(self.data)

    def map_statistic(self, plot: Any) -> None:
        """Leave `after_stat` to plotnine only if it has the cells."""
        if not self.ours:
            layer.map_statistic(self, plot)

    def setup_data(self) -> None:
        """Let a stock geom prepare its data."""
        if not self.ours:
            layer.setup_data(self)

    def draw(self, layout: Any, coord: Any) -> None:
        """Draw the cells."""
        canvases = self.scene.canvases(layout, coord)
        if isinstance(self.cells, Painter):
            with blame(self.name):
                self.cells.draw(canvases)
        else:
            super().draw(layout, coord)
