"""What a geom or a stat must provide to show a row per subject."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from plotnine import aes, geom_polygon

from ...core.cohort.kinds import ANYTHING, Takes
from ...core.types import DataLike
from ..messages import blame, choice, is_number, require
from ..steps import StatLike, step_geom, step_stat

if TYPE_CHECKING:
    from ...artists.cells import Style
    from ...core.cohort.panel import Panel
    from ...core.cohort.sort_keys import Key
    from ...core.cohort.together import Outcomes
    from ..number_labels import Labelling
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


# A step may work on each batch alone, find clusters in a sample, or take the sum of the batches.
InBatches = Literal["each", "clusters", "stacks", "estimate"]


def each_outcomes(option: object) -> list[object]:
    """Return the values of an option that is one for all outcomes, or a dictionary by outcome."""
    return list(option.values()) if isinstance(option, Mapping) else [option]


class cohort_stat(step_stat):
    """A step that rearranges the panels of a layer.

    A subclass that orders or chooses rows defines `order`, and any other defines `arrange`.
    """

    REQUIRED_AES = {"x", "y"}
    DEFAULT_PARAMS = {"geom": "lasagna", "position": "identity", "na_rm": False}
    CREATES = {"row", "subject", "block", "time", "value", "weight"}

    sorts: ClassVar[bool] = True  # takes the place of a geom's default sort
    needs_order: ClassVar[bool] = False  # comes after that default sort
    x_becomes: ClassVar[Literal["aligned", "spent"] | None] = None  # and limits then mean that
    moves_rows: ClassVar[bool] = True  # so that dates as rows are no longer a calendar

    reads_time = False  # it takes the order of the columns for that of time
    labelling: Labelling | None = None
    keeps_stacks: ClassVar[bool] = False  # each state is one part of its column afterwards
    takes = Takes()  # the kinds of row and of axis that it can work on

    def order(self, outcomes: Outcomes) -> Panel:
        """Return the first of some outcomes with new rows, which the others then take too."""
        raise NotImplementedError

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Return the panels after this step."""
        from ...core.cohort.together import in_one_order

        return in_one_order(panels, self.order)

    def in_batches(self) -> InBatches | None:
        """Say how this step runs on a lazy table's batches of subjects, if it can."""
        return None

    def not_in_batches(self) -> str:
        """Name what a lazy table cannot do, if it cannot run this step."""
        name = type(self).__name__
        return name if getattr(self, "follow", None) is None else f"{name} with follow="

    def from_sample(self, sample: list[Panel]) -> Callable[[list[Panel]], list[Panel]]:
        """Find clusters in a lazy table's sample, and return the step that places everyone."""
        raise NotImplementedError

    def in_engine(self) -> RowSort | VerticalSort | None:
        """Return this step in the form that a lazy table runs, if it has one."""
        return None


class cohort_geom(step_geom):
    """A geom that draws subjects over time. A subclass needs `layer_class`, `fold` and `style`."""

    REQUIRED_AES = {"x", "y"}
    OUTCOME_AES: ClassVar[tuple[str, ...]] = ("fill",)  # the first that is mapped holds the outcome
    KEYED: ClassVar[tuple[str, ...]] = ()  # aesthetics that have keys, though they are not mapped
    X_MARGIN: ClassVar[float] = 0.0  # share of the time axis left free at each end
    X_ROOM: ClassVar[float] = 0.0  # and the part of a column
    FOLDS_IN_SQL: ClassVar[bool] = False  # without ends, an engine can fold as `fold_grids` would
    FINISHES_EACH_BATCH: ClassVar[bool] = False  # of a lazy table, and not their sum
    ESTIMATES: ClassVar[bool] = False  # it draws probabilities, and never rows
    READS_TIME: ClassVar[bool] = False  # it takes the order of the columns for that of time
    TAKES: ClassVar[Takes] = ANYTHING  # from the stats

    draw_legend = staticmethod(geom_polygon.draw_legend)

    def __init__(
        self,
        mapping: aes | None,
        data: DataLike | None,
        stat: StatLike | None,
        kwargs: dict[str, Any],
    ) -> None:
        with blame(type(self).__name__):
            choice("raster", kwargs.get("raster"), (None, True, False))
            for overlap in each_outcomes(kwargs.get("overlap")):
                choice("overlap", overlap, (None, "combine", "lanes", "last"))
            choice("inclusive", kwargs.get("inclusive"), (None, True, False))
            gap = kwargs.get("row_gap", 0)
            require(is_number(gap) and 0 <= gap < 1, "row_gap", gap, "at least 0 and below 1")
        self.image: bool | None = kwargs.get("raster")
        super().__init__(mapping, data, stat, kwargs)

    def check_mapping(self, mapped: Container[str]) -> None:
        """Refuse aesthetics that this geom would ignore, once it has the plot's too."""

    def reads_spells(self, mapped: Container[str]) -> bool:
        """Tell whether a record lasts until its `xend` or the next one."""
        return "xend" in mapped

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return each panel's trajectories."""
        raise NotImplementedError

    def finish(self, panels: list[Panel]) -> list[Panel]:
        """Return the panels as they are drawn, after the stats."""
        return panels

    def style(self, outcome: str) -> Style:
        """Return how the cells look, given the aesthetic that holds the outcome."""
        raise NotImplementedError

    @staticmethod
    def painter_class() -> Callable[..., Any] | None:
        """Return what draws the panels of one outcome, unless that is the `Painter` of cells."""
        return None
