"""The one place where plotnine's layer of subjects is read, and its phases are answered."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from plotnine import aes, ggplot

from ...core.cohort.cohort import Cohort, RowOrder, releasing
from ...core.cohort.panel import Panel
from ...core.errors import InputError
from ...core.types import Length, TableLike, as_frame
from ..auto_colour_scale import cuts_of, takes_states
from ..base_layers import stepped_layer
from ..canvas import Canvases
from ..compat import Environment, Layout, coord, from_data, from_stat, layer, scale, scale_discrete
from ..layer_table import facet_names, require_mapped
from ..lazy.source import SAMPLE, lazy
from ..messages import PlotnineError, blame, caution
from ..number_labels import Labelling
from ..overlays import ask_for_bases
from ..position_scales import scale_groups
from ..scale_swap import swap_back, user_scale
from .bases import cohort_geom, cohort_stat
from .build import build
from .decorate import decorate
from .fold_grid import fold_grids
from .margins import SidePanel
from .outcome_facet import NO_SECOND_FACET, lost_outcomes, outcome_facet
from .outcomes import check_named, shown_by
from .painter import Painters
from .records import Records
from .request import Request, Shown, Step
from .scene import Scene
from .stock_geom import StockCells

NO_SUBJECTS = "has no rows of subjects. Add geom_lasagna() or geom_hline_states()"
_HOW_TO_MAP = 'Map x to time and y to the subject, as in aes("time", "id", fill="state").'


@dataclass
class SharedBuild:
    """What a plot's layers hand on, since plotnine calls each of them once in each phase."""

    x_scale: scale | None  # the user's, noted before other layers add default ones
    y_scale: scale | None
    layers: list[cohort_layer] = field(default_factory=list)
    sides: list[SidePanel] = field(default_factory=list)
    _scene: Scene | None = None
    _canvases: Canvases | None = None

    def scene(self, plot: ggplot) -> Scene:
        """Return the scene, which is built for the first layer that asks."""
        self._scene = self._scene or build([each.request(plot) for each in self.layers], plot)
        return self._scene

    def canvases(self, layout: Layout, coord: coord) -> Canvases:
        """Return the panels, which are decorated for the first layer that asks."""
        assert self._scene is not None
        with blame(self._scene.request.name):
            self._canvases = self._canvases or decorate(self._scene, self.sides, layout, coord)
        return self._canvases


class cohort_layer(stepped_layer):
    """A layer of subjects over time, drawn by a geom of ours or by a stock one."""

    BUILD_STATE = ("data", "shared", "records", "summarise", "scene", "cells")
    TAKES_STOCK_GEOMS = True

    steps: tuple[cohort_stat, ...]
    shared: SharedBuild
    records: Records
    summarise: Callable[[Request], Cohort] | None  # of a lazy table
    cells: Painters | StockCells

    @property
    def own_geom(self) -> cohort_geom | None:
        """The geom, unless it is a stock one."""
        return self.geom if isinstance(self.geom, cohort_geom) else None

    @property
    def name(self) -> str:
        """The name that messages give."""
        return type(self.own_geom or self.steps[0]).__name__

    @property
    def outcome_aesthetic(self) -> str:
        """The aesthetic that holds the outcome."""
        own = self.own_geom
        choices, fixed = (own.OUTCOME_AES, own.aes_params) if own else (("fill", "color"), {})
        places = self.geom.mapping, self.mapping, fixed
        return next((ae for place in places for ae in choices if ae in place), choices[0])

    def setup(self, plot: ggplot) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        first = next(each for each in plot.layers if isinstance(each, cohort_layer))
        if first is self:
            swap_back(plot)
            self.shared = SharedBuild(plot.scales.x, plot.scales.y)
        self.shared = first.shared
        self.shared.layers.append(self)
        with blame(self.name):
            source, own = self.read_source(plot), self.own_geom
            mapped = from_data(self.mapping)
            require_mapped(mapped, "xy", _HOW_TO_MAP)
            if own:
                own.check_mapping(mapped)
            facet = self._outcomes(plot)
            self._check_outcomes(plot, facet)
            if isinstance(source, lazy) and facet:
                raise InputError(f"facet_outcomes needs the records in memory. {SAMPLE}")
            self.summarise = None
            if isinstance(source, lazy):
                from .routes import read_lazily

                self.records, self.summarise = read_lazily(
                    source, self.mapping, self.geom, self.all_steps(), plot
                )
            else:
                spells = own is not None and own.reads_spells(mapped)
                timed = spells or any(step.reads_time for step in self.steps)
                timed |= own is not None and own.READS_TIME
                self.records = Records(source, mapped, plot, self.name, timed, spells)
        if first is self:
            ask_for_bases(plot, mapped)
        if not self.geom.params["na_rm"]:
            self.records.report_unplaced()
        self.data = self.records.groups

    def _outcomes(self, plot: ggplot) -> outcome_facet | None:
        """Return the facet that names this layer's outcomes. Later layers keep their own."""
        first = self.shared.layers[0] is self
        return plot.facet if first and isinstance(plot.facet, outcome_facet) else None

    def _check_outcomes(self, plot: ggplot, facet: outcome_facet | None) -> None:
        ae = self.outcome_aesthetic
        for option in "fun", "overlap":
            check_named(option, self.geom.params.get(option), facet.outcomes if facet else ())
        has_colour = ae in self.mapping or ae in self.geom.aes_params
        if lost_outcomes(plot) and self.shared.layers[0] is self and not has_colour:
            group = next(iter(facet_names(plot.facet)), "group")
            raise InputError(
                f"{type(plot.facet).__name__} has replaced facet_outcomes, so there is no outcome "
                f"to show. {NO_SECOND_FACET.format(group)}"
            )
        if facet is None:
            return
        if not self.own_geom:
            raise InputError("facet_outcomes needs geom_lasagna or geom_hline_states. Use one.")
        if has_colour:
            raise InputError(
                f"facet_outcomes colours the cells, so {ae} would be ignored. Leave it out of "
                "this layer and of ggplot()."
            )
        others = any(name in each.mapping for each in plot.layers for name in ("fill", "color"))
        if not others and any(
            user_scale(plot.scales.get_scales(name)) for name in ("fill", "color")
        ):
            caution(
                self.name,
                "each outcome has its own colours. Give their scales in facet_outcomes(fills=).",
            )

    def all_steps(self) -> tuple[cohort_stat, ...]:
        """Return the stats, with the geom's default sort if none of them is a sort."""
        default = self.own_geom and self.own_geom.default_sort
        at = next((i for i, step in enumerate(self.steps) if step.needs_order), len(self.steps))
        if not isinstance(default, cohort_stat) or any(step.sorts for step in self.steps[:at]):
            return self.steps
        return (*self.steps[:at], default, *self.steps[at:])

    def request(self, plot: ggplot) -> Request:
        """Return what this layer asks for, now that plotnine has given its records panels."""
        own, ae = self.own_geom, self.outcome_aesthetic
        with blame(self.name):
            members = self.records.by_panel(self.data)
        steps = [
            Step(type(step).__name__, step.arrange, step.takes, step.x_becomes)
            for step in self.all_steps()
        ]
        if own:
            steps.append(Step(self.name, own.finish, own.TAKES))
        named = plot.layout.layout[facet_names(plot.facet)]
        return Request(
            self.name,
            self.records,
            members,
            scale_groups(plot.layout, "SCALE_X"),
            own.fold if own else fold_grids,
            self.geom.params,
            self.mapping,
            self._shown(plot, tuple(members)),
            outcome=ae,
            traced=not own or "alpha" in self.records.mapping,
            steps=tuple(steps),
            has_stat=bool(self.steps),
            rows=self._row_order(),
            x_scale=self.shared.x_scale,
            y_scale=self.shared.y_scale,
            x_margin=own.X_MARGIN if own else 0,
            x_room=max(own.X_ROOM, (own.params.get("bar") or 0) / 2) if own else 0,
            facets=dict(enumerate(map(tuple, named.to_numpy(object)), 1)),
            labelling=self._asked_labels(),
            summarise=self.summarise,
        )

    def _asked_labels(self) -> Labelling | None:
        """Return the labels that a stat asks for, unless a later step would make them untrue."""
        found = None
        for step in self.steps:
            if found is not None and found.on == "stacks" and not step.keeps_stacks:
                raise PlotnineError(
                    f"{found.stat}: labels= needs its stacks, which {type(step).__name__} takes "
                    "apart. Put it last, or leave labels= out."
                )
            found = step.labelling or found
        if found is not None and not self.own_geom:
            raise PlotnineError(
                f"{found.stat}: labels= needs geom_lasagna or geom_hline_states. Use one, or "
                "leave labels= out."
            )
        return found

    def _shown(self, plot: ggplot, panels: tuple[int, ...]) -> tuple[Shown, ...]:
        """Return the outcomes: those of the facet, or else the one that the layer maps."""
        if facet := self._outcomes(plot):
            return shown_by(facet)
        ae = self.outcome_aesthetic
        if ae not in self.records.mapping or ae in from_stat(self.mapping):
            return (Shown(panels),)
        colours = plot.scales.get_scales(ae)
        return (Shown(panels, takes_states(colours), cuts_of(colours)),)

    def _row_order(self) -> RowOrder:
        y = self.shared.y_scale
        if any(step.moves_rows for step in self.steps):
            return "sorted"
        if isinstance(y, scale_discrete) and (
            y.limits is not None or (self.records.listed and not y.drop)
        ):
            return "listed"
        return "sorted" if self.records.listed else "calendar"

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Build the scene, and leave the rows that the scales must see."""
        self.scene = self.shared.scene(plot)
        position = self.shared.layers.index(self)
        with blame(self.name):
            if geom := self.own_geom:
                self.cells = Painters(self.scene, position, geom, self.legend, plot)
                self.shared.sides += self.cells.sides
                if geom.KEYED:
                    self.draw_keys_of(geom.KEYED)
            else:
                self.cells = StockCells(self.scene, position, self.geom, self.legend, plot)
        self.data = self.cells.training_data()

    def compute_statistic(self, layout: Layout) -> None:
        """Add the positions, now that the scales have done their transforming."""
        if len(self.data):
            with blame(self.name):
                self.data = self.cells.with_positions(self.data)

    def map_statistic(self, plot: ggplot) -> None:
        """Leave `after_stat` to plotnine only if it has the cells."""
        if not self.own_geom:
            layer.map_statistic(self, plot)

    def setup_data(self) -> None:
        """Let a stock geom prepare its data."""
        if not self.own_geom:
            layer.setup_data(self)

    def draw(self, layout: Layout, coord: coord) -> None:
        """Draw the cells."""
        with releasing(*self.scene.cohorts):
            canvases = self.shared.canvases(layout, coord)
            if not isinstance(self.cells, StockCells):
                with blame(self.name):
                    self.cells.draw(canvases, self.zorder)
            else:
                super().draw(layout, coord)


def fold_table(
    data: TableLike, mapping: aes, name: str, binwidth: Length | None, timed: bool
) -> Panel:
    """Fold a long table as `geom_lasagna` would, without a plot."""
    bare = ggplot()
    bare.environment = Environment([{"np": np, "pd": pd}])
    records = Records(as_frame(data), from_data(mapping), bare, name, timed)
    records.report_unplaced()
    members = records.by_panel(records.groups.assign(PANEL=1))
    params = {} if binwidth is None else {"binwidth": binwidth, "fun": "last"}
    request = Request(name, records, members, {1: 1}, fold_grids, params, mapping, (Shown((1,)),))
    return fold_grids(request)[1]
