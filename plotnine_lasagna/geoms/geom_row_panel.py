from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal

import pandas as pd

from ..pipeline.cohort.sides.side_geom import side_geom
from ..pipeline.compat import Scales
from ..pipeline.messages import blame, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..pipeline.cohort.margins import SidePanel
    from ..pipeline.cohort.scene import Scene


class geom_row_panel(side_geom):
    """Draw anything beside the rows, with a function of yours and matplotlib.

    Draw as if the rows ran down the y axis. Under `coord_flip` the drawing is turned for you.
    All facet panels get the same x limits.

    Parameters
    ----------
    function
        It gets a matplotlib `Axes` and one panel's `row_table`, with the middle `y` and the
        `height` of each row in that `Axes`. A row of median weight is 1 high. The function is
        called again whenever the panel changes size.
    side
        `"left"` or `"right"` of the rows, before any flip.
    width
        Its share of the panel.

    Examples
    --------
    >>> world = data.gapminder().query("continent == 'Oceania'")
    >>> people = world.groupby("country", observed=True)["pop"].max()
    >>> p = ggplot(world, aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> p += geom_row_panel(lambda ax, rows: ax.barh(rows["y"], people[rows["subject"]]))
    >>> len(p.draw().axes)
    1
    """

    def __init__(
        self,
        function: Callable[[Axes, pd.DataFrame], object],
        *,
        side: Literal["left", "right"] = "right",
        width: float = 0.2,
    ) -> None:
        with blame("geom_row_panel"):
            remedy = 'a function, as in lambda ax, rows: ax.barh(rows["y"], rows["weight"])'
            require(callable(function), "function", function, remedy)
        self.function = function
        super().__init__(side, ("width", width), None)

    def side_panel(self, scene: Scene, scales: Scales, earlier: Sequence[SidePanel]) -> SidePanel:
        """Return the user's panel."""
        from ..pipeline.cohort.sides.row_panel import RowPanel

        return RowPanel(scene, self.function, self.side, self.share)
