"""The base of geoms that draw beside the rows."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, Literal

from plotnine import ggplot

from ....core.cohort.kinds import Takes
from ....core.types import Colour
from ...compat import Scales, geom
from ...messages import blame, check_colour, choice, is_number, require

if TYPE_CHECKING:
    from ..margins import SidePanel
    from ..scene import Scene


class side_geom(geom):
    """A geom with no data or mapping: it follows the plot's layer of subjects."""

    DEFAULT_PARAMS = {"stat": "identity", "position": "identity", "na_rm": False}
    OF_OUTCOME = False  # it describes the outcome, so each of several has its own

    takes = Takes()  # the kinds of row and of axis that it can stand beside

    def __init__(
        self,
        side: str,
        size: tuple[str, float | None],
        colour: Colour | None,
        show_legend: bool = False,
    ) -> None:
        name, share = size
        with blame(type(self).__name__):
            choice("side", side, ("left", "right"))
            fits = share is None or (is_number(share) and 0 < share <= 0.6)
            require(fits, name, share, "a share of the panel, above 0 and at most 0.6")
            check_colour("color", colour)
        self.side: Literal["before", "after"] = "before" if side == "left" else "after"
        self.share, self.colour = share or 0.0, colour
        super().__init__(inherit_aes=False, show_legend=show_legend)

    def side_panel(self, scene: Scene, scales: Scales, earlier: Sequence[SidePanel]) -> SidePanel:
        """Work out what to draw. `scales` are the plot's, and `earlier` its other sides so far."""
        raise NotImplementedError

    def __radd__(self, other: ggplot) -> ggplot:
        from .side_layer import side_layer

        other.layers.append(made := side_layer.adopt(own := copy(self)))
        made.side_panel = own.side_panel
        made.takes = own.takes
        made.once_on = None if self.OF_OUTCOME else self.side
        return other
