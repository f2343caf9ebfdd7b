from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from plotnine import geom_polygon

from ..pipeline.cohort.sides.side_geom import side_geom
from ..pipeline.compat import Scales, scale
from ..pipeline.messages import blame, either, flag, require

if TYPE_CHECKING:
    from ..pipeline.cohort.margins import SidePanel
    from ..pipeline.cohort.scene import Scene


class geom_row_annotation(side_geom):
    """Draw a strip of colour beside the rows for each subject-level covariate.

    Every strip has its own scale and legend. The outcome's scale is left alone.

    Parameters
    ----------
    *columns
        Columns of the main layer's data, or expressions, with one value per subject.
    fills
        Stock fill scales for some of them, as in `{"age": scale_fill_cmap("magma")}`.
        A scale's `name` titles the strip and its legend.
    scales
        Another name for `fills`.
    side
        `"left"` or `"right"` of the rows, before any flip.
    width
        Each strip's share of the panel. By default it is 10 points wide.
    show_legend
        Whether the strips have legends.

    Examples
    --------
    >>> p = ggplot(data.simulate_sleep(subjects=9), aes("hour", "id", fill="stage"))
    >>> figure = (p + geom_lasagna() + geom_row_annotation("sex", "age")).draw()
    >>> sorted(text.get_text() for text in figure.axes[0].texts)
    ['age', 'sex']
    """

    DEFAULT_AES = {"alpha": 1, "color": None, "fill": None, "linetype": "solid", "size": 0}

    draw_legend = staticmethod(geom_polygon.draw_legend)

    def __init__(
        self,
        *columns: str,
        fills: Mapping[str, scale] | None = None,
        scales: Mapping[str, scale] | None = None,
        side: Literal["left", "right"] = "left",
        width: float | None = None,
        show_legend: bool = True,
    ) -> None:
        with blame("geom_row_annotation"):
            listed = len(columns) == 1 and isinstance(columns[0], list | tuple)
            self.names = list(columns[0] if listed else columns)
            named = self.names and all(isinstance(name, str) for name in self.names)
            require(named, "columns", columns, 'one or more names, as in ("sex", "age")')
            spelled = "fills" if scales is None else "scales"
            fills = either("fills", fills, "scales", scales)
            self.scales = fills or {}
            known = isinstance(self.scales, Mapping) and all(
                name in self.names and isinstance(own, scale) for name, own in self.scales.items()
            )
            require(known, spelled, fills, "a dictionary from some of those names to fill scales")
            self.show_legend = flag("show_legend", show_legend)
        super().__init__(side, ("width", width), None, self.show_legend)

    def side_panel(self, scene: Scene, scales: Scales, earlier: Sequence[SidePanel]) -> SidePanel:
        """Return the strips."""
        from ..pipeline.cohort.sides.annotation import Annotation

        wanted = [(name, self.scales.get(name)) for name in self.names]
        turn = sum(side.strip_count for side in earlier)
        strips = Annotation(scene, self.side, self.share, wanted, turn)
        if self.show_legend:
            strips.add_legends(scales, type(self))
        return strips
