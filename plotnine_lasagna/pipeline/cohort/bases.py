"""Base classes for the geoms and stats that show a row per subject."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from plotnine import geom_polygon

from ..messages import blame, choice, is_number, require
from ..steps import step_geom, step_stat

if TYPE_CHECKING:
    from ...artists.cells import Style
    from ...core.cohort.panel import Panel
    from .fold_grid import Request

POINTS_PER_SIZE = math.sqrt(math.pi)  # how plotnine turns `size` into a line width


class cohort_stat(step_stat):
    """A step that rearranges the panels of a layer."""

    FAMILY = "cohort"
    REQUIRED_AES: set[str] = {"x", "y"}
    DEFAULT_PARAMS: dict[str, Any] = {"geom": "lasagna", "position": "identity", "na_rm": False}
    CREATES: set[str] = {"row", "subject", "block", "time", "value", "weight"}

    sorts: ClassVar[bool] = True  # takes the place of a geom's default sort
    needs_order: ClassVar[bool] = False  # comes after that default sort
    moves_time: ClassVar[bool] = False  # limits on x apply after it, not before

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Return the panels after this step."""
        raise NotImplementedError


class cohort_geom(step_geom):
    """A geom that draws subjects over time from arrays."""

    FAMILY = "cohort"
    REQUIRED_AES: set[str] = {"x", "y"}
    DEFAULT_PARAMS: dict[str, Any] = {
        "stat": "identity",
        "position": "identity",
        "na_rm": False,
        "emphasize": None,
        "raster": None,
    }
    OUTCOME_AES: ClassVar[tuple[str, ...]] = ("fill",)

    X_MARGIN: ClassVar[float] = 0.0  # share of the time axis left free at each end

    draw_legend = staticmethod(geom_polygon.draw_legend)

    fallback: cohort_stat | None = None  # the sort when no stat is one

    def __init__(self, mapping: Any, data: Any, stat: Any, kwargs: dict[str, Any]) -> None:
        with blame(type(self).__name__):
            choice("raster", kwargs["raster"], (None, True, False))
            gap = kwargs["row_gap"]
            require(is_number(gap) and 0 <= gap < 1, "row_gap", gap, "at least 0 and below 1")
        self.image: bool | None = kwargs["raster"]
        super().__init__(mapping, data, stat, kwargs)

    def fold(self, request: Request, params: Mapping[str, Any]) -> dict[int, Panel]:
        """Return each panel's trajectories."""
        raise NotImplementedError

    def style(self, outcome: str) -> Style:
        """Return how the cells look, given the aesthetic that holds the outcome."""
        raise NotImplementedError
