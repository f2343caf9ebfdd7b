from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from ..core.cohort.kinds import ANYTHING
from ..core.types import Colour
from ..pipeline.cohort.sides.side_geom import side_geom
from ..pipeline.compat import Scales
from ..pipeline.messages import blame, is_number, require
from ..pipeline.steps import POINTS_PER_SIZE

if TYPE_CHECKING:
    from ..pipeline.cohort.margins import SidePanel
    from ..pipeline.cohort.scene import Scene


class geom_dendrogram(side_geom):
    """Draw the tree behind the row order, with each leaf on its row.

    Identical rows share a leaf, which ends in a bracket across them. So does a branch
    whose rows a later sort has mixed.

    Parameters
    ----------
    side
        `"left"` or `"right"` of the rows, before any flip.
    width
        Its share of the panel.
    color
        The colour of the lines. By default it stands out from the panel.
    size
        Their thickness, as for `geom_segment`. By default they thin as they crowd.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> figure = (p + stat_cluster_order(k=3) + geom_dendrogram()).draw()
    >>> len(figure.axes[0].collections[-1].get_segments())  # three for each of 141 joins
    423
    """

    takes = ANYTHING

    def __init__(
        self,
        *,
        side: Literal["left", "right"] = "left",
        width: float = 0.14,
        color: Colour | None = None,
        size: float | None = None,
    ) -> None:
        super().__init__(side, ("width", width), color)
        with blame("geom_dendrogram"):
            require(size is None or (is_number(size) and size > 0), "size", size, "above zero")
        self.thickness = size and size * POINTS_PER_SIZE

    def side_panel(self, scene: Scene, scales: Scales, earlier: Sequence[SidePanel]) -> SidePanel:
        """Return the tree."""
        from ..pipeline.cohort.sides.dendrogram import Dendrogram

        return Dendrogram(scene, self.side, self.share, self.colour, self.thickness)
