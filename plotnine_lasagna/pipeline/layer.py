"""The layer that takes cells round plotnine's pipeline instead of through it."""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING, Any, Self

from plotnine.layer import layer

from .compat import given_arguments, stock_layer
from .messages import blame
from .painter import Painter
from .records import Records, as_frame
from .scene import Scene
from .stock_cells import StockCells
from .swaps import swap_back

if TYPE_CHECKING:
    from .bases import cohort_stat

_BUILT = ("records", "scene", "cells", "data")


class bypass_layer(layer):
    """A layer that keeps its work outside plotnine's layer data."""

    scene: Scene

    @classmethod
    def adopt(cls, geom: Any) -> Self:
        """Make the layer that plotnine would, as one of ours."""
        self = cls.__new__(cls)
        self.__dict__.update(vars(stock_layer(geom)))
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _BUILT}

    def __deepcopy__(self, memo: dict[Any, Any]) -> layer:
        # The copy holds nothing of an earlier build, and shares the user's frame.
        memo[id(self._data)] = self._data
        bare = copy(self)
        memo.setdefault("kept alive", []).append(bare)
        memo[id(self)] = result = layer.__deepcopy__(bare, memo)
        return result


class cohort_layer(bypass_layer):
    """A layer of subjects over time, with any number of stats."""

    steps: tuple[cohort_stat, ...]
    implied: bool  # made by a bare stat, until a geom arrives
    records: Records
    cells: Painter | StockCells

    @classmethod
    def of(cls, geom: Any, steps: tuple[cohort_stat, ...], implied: bool = False) -> cohort_layer:
        """Make a layer of a geom and some stats."""
        self = cls.adopt(geom)
        self.steps, self.implied = steps, implied
        return self

    def refined(self, step: cohort_stat) -> cohort_layer:
        """Return a layer with one more stat, and any options that came with it."""
        geom: Any = copy(self.geom)
        if step.options or step.mapping:
            given = {**given_arguments(geom), **step.options}
            given["mapping"] = step.mapping.inherit(given["mapping"])
            geom = type(geom)(**given)
            geom.fallback = getattr(self.geom, "fallback", None)
        return self.of(geom, (*self.steps, step), self.implied)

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
        places = [self.geom.mapping, self.mapping, self.geom.aes_params if self.ours else {}]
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
        self._make_layer_mapping(plot.mapping)
        self._make_layer_environments(plot.environment)
        self._share_layer_params()
        with blame(self.name):
            data = plot.data if self._data is None else self._data
            frame = as_frame(data(as_frame(plot.data)) if callable(data) else data)
            self.records = Records(frame, self.mapping._starting, plot, self.name)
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
            super().map_statistic(plot)

    def setup_data(self) -> None:
        """Let a stock geom prepare its data."""
        if not self.ours:
            super().setup_data()

    def draw(self, layout: Any, coord: Any) -> None:
        """Draw the cells."""
        canvases = self.scene.canvases(layout, coord)
        if isinstance(self.cells, Painter):
            with blame(self.name):
                self.cells.draw(canvases)
        else:
            super().draw(layout, coord)
