"""What a geom or a stat must provide to show a row per subject."""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from plotnine import aes, geom_polygon

from ...core.errors import show_some
from ...core.types import DataLike
from ..messages import blame, caution, choice, is_number, require
from ..steps import StatLike, step_geom, step_stat

if TYPE_CHECKING:
    from ...artists.cells import Style
    from ...core.cohort.panel import Panel
    from ...core.cohort.sort_keys import Key
    from .request import Request


class RowSort(NamedTuple):
    """A sort of whole rows, as the engine of a lazy table runs it."""

    within: Sequence[str]
    keys: Sequence[Key]
    ascending: Sequence[bool]


class VerticalSort(NamedTuple):
    """A sort of the values at each time, as the engine of a lazy table runs it."""

    within: Sequence[str]
    ascending: bool
    normalize: bool


def report_momentary(name: str, panels: Sequence[Panel]) -> None:
    """Say which states a count over time cannot show."""
    states = dict.fromkeys(state for panel in panels for state in panel.momentary_states())
    if states:
        caution(
            name,
            f"{show_some(states)} is only held in spells of no length, so it has no share at any "
            "time. Give those spells an end or, if it is final, use "
            "stat_state_probability(absorbing=).",
        )


class cohort_stat(step_stat):
    """A step that rearranges the panels of a layer. A subclass needs only `arrange`."""

    REQUIRED_AES = {"x", "y"}
    DEFAULT_PARAMS = {"geom": "lasagna", "position": "identity", "na_rm": False}
    CREATES = {"row", "subject", "block", "time", "value", "weight"}

    sorts: ClassVar[bool] = True  # takes the place of a geom's default sort
    needs_order: ClassVar[bool] = False  # comes after that default sort
    moves_time: ClassVar[bool] = False  # limits on x apply after it, not before
    moves_rows: ClassVar[bool] = True  # so that dates as rows are no longer a calendar

    reads_time = False  # it takes the order of the columns for that of time

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Return the panels after this step."""
        raise NotImplementedError

    def in_engine(self) -> RowSort | VerticalSort | None:
        """Return this step in the form that a lazy table runs, if it has one."""
        return None


class cohort_geom(step_geom):
    """A geom that draws subjects over time. A subclass needs `layer_class`, `fold` and `style`."""

    REQUIRED_AES = {"x", "y"}
    OUTCOME_AES: ClassVar[tuple[str, ...]] = ("fill",)  # the first that is mapped holds the outcome
    X_MARGIN: ClassVar[float] = 0.0  # share of the time axis left free at each end
    SPELLS: ClassVar[bool] = False  # a record lasts until its `xend` or the next one
    TAKES_LAZY_TABLES: ClassVar[bool] = False  # which an engine folds as `fold_grids` would
    DRAWS_FLOWS: ClassVar[bool] = False  # and not cells

    draw_legend = staticmethod(geom_polygon.draw_legend)

    def __init__(
        self,
        mapping: aes | None,
        data: DataLike | None,
        stat: StatLike | None,
        kwargs: dict[str, Any],
    ) -> None:
        with blame(type(self).__name__):
            choice("raster", kwargs["raster"], (None, True, False))
            choice("overlap", kwargs.get("overlap"), (None, "combine", "lanes", "last"))
            choice("inclusive", kwargs.get("inclusive"), (None, True, False))
            gap = kwargs["row_gap"]
            require(is_number(gap) and 0 <= gap < 1, "row_gap", gap, "at least 0 and below 1")
        self.image: bool | None = kwargs["raster"]
        super().__init__(mapping, data, stat, kwargs)

    def check_mapping(self, mapped: Container[str]) -> None:
        """Refuse aesthetics that this geom would ignore, once it has the plot's too."""

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return each panel's trajectories."""
        raise NotImplementedError

    def finish(self, panels: list[Panel]) -> list[Panel]:
        """Return the panels as they are drawn, after the stats."""
        return panels

    def style(self, outcome: str) -> Style:
        """Return how the cells look, given the aesthetic that holds the outcome."""
        raise NotImplementedError
