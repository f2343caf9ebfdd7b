"""The base of geoms that draw beside the rows."""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING, Any

from plotnine.geoms.geom import geom

from ...messages import blame, check_colour, choice, is_number, require

if TYPE_CHECKING:
    from .side_layer import SidePanel


class side_geom(geom):
    """A geom with no data or mapping: it follows the plot's layer of subjects."""

    DEFAULT_PARAMS: dict[str, Any] = {"stat": "identity", "position": "identity", "na_rm": False}

    def __init__(
        self, side: str, size: tuple[str, Any], colour: Any, show_legend: bool = False
    ) -> None:
        name, share = size
        with blame(type(self).__name__):
            choice("side", side, ("left", "right"))
            fits = share is None or (is_number(share) and 0 < share <= 0.6)
            require(fits, name, share, "a share of the panel, above 0 and at most 0.6")
            check_colour("color", colour)
        self.side = "before" if side == "left" else "after"
        self.share, self.colour = share, colour
        super().__init__(inherit_aes=False, show_legend=show_legend)

    def side_panel(self, scene: Any, plot: Any, layer: Any) -> SidePanel:
        """Work out what to draw."""
        raise NotImplementedError

    def __radd__(self, other: Any) -> Any:
        from .side_layer import side_layer

        other.layers.append(side_layer.adopt(copy(self)))
        return other
