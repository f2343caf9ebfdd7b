from __future__ import annotations

from typing import Any, Literal

from ..pipeline.cohort.sides.side_geom import side_geom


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

    def __init__(
        self, *, side: Literal["left", "right"] = "right", width: float = 0.18, color: Any = None
    ) -> None:
        super().__init__(side, ("width", width), color)

    def side_panel(self, scene: Any, plot: Any, layer: Any) -> Any:
        """Return the summary."""
        from ..pipeline.cohort.sides.row_summary import RowSummary

        return RowSummary(scene, self.side, self.share, self.colour)
