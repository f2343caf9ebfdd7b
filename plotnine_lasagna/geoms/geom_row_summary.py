from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from ..core.types import Colour
from ..pipeline.cohort.sides.side_geom import side_geom
from ..pipeline.compat import Scales

if TYPE_CHECKING:
    from ..pipeline.cohort.margins import SidePanel
    from ..pipeline.cohort.scene import Scene


class geom_row_summary(side_geom):
    """Summarise each subject beside their row.

    Numbers get a mark at the median on a bar between the quartiles. States get a bar of
    the time spent in each, in the outcome's colours.

    Parameters
    ----------
    side
        `"left"` or `"right"` of the rows, before any flip.
    width
        Its share of the panel.
    color
        The colour of medians and quartiles. By default it stands out from the panel.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> figure = (p + geom_row_summary()).draw()
    >>> figure.axes[0].texts[-1].get_text()
    'quartiles'
    """

    OF_OUTCOME = True

    def __init__(
        self,
        *,
        side: Literal["left", "right"] = "right",
        width: float = 0.18,
        color: Colour | None = None,
    ) -> None:
        super().__init__(side, ("width", width), color)

    def side_panel(self, scene: Scene, scales: Scales, earlier: Sequence[SidePanel]) -> SidePanel:
        """Return the summary."""
        from ..pipeline.cohort.sides.row_summary import RowSummary

        return RowSummary(scene, scales, self.side, self.share, self.colour)
