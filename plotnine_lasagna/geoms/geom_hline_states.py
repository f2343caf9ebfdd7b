from __future__ import annotations

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from plotnine import aes

from ..core.errors import InputError
from ..core.types import DataLike, Length, Overlap, StateLike, Time
from ..pipeline.cohort.bases import cohort_geom
from ..pipeline.messages import blame, choice, is_number, require
from ..pipeline.steps import POINTS_PER_SIZE, StatLike, draw_patch
from ..stats.stat_sort_rows import stat_sort_rows

if TYPE_CHECKING:
    from matplotlib.offsetbox import DrawingArea

    from ..artists.cells import Style
    from ..core.cohort.panel import Panel
    from ..pipeline.base_layers import stepped_layer
    from ..pipeline.cohort.request import Request


class geom_hline_states(cohort_geom):
    """Draw each subject as a line whose colour is their state, in continuous time.

    Map `x` to the start of a state, `y` to the subject, and `color` or `fill` to the
    state. A state holds until `xend` or, without one, until the subject's next record.
    `weight` sets the height of a row and `alpha` the opacity of a spell.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom. Subjects need not share their times.
    stat
        A stat of this package, its name, or a list of them. Unless some stat is a sort,
        rows are sorted as by `stat_sort_rows()`; `"identity"` leaves them as they are.
    last
        When a subject's last state ends: after a length of time, on one date, or at the end
        of follow-up in a column or expression. By default it lasts one step of a regular
        schedule, else 3% of the time that the data spans.
    max_gap
        The longest time for which a state is carried forward. The rest is a gap.
    gaps
        How the time between a subject's spells is drawn: as `"missing"`, or `"blank"` for
        episodes with nothing between them.
    overlap
        What it means when spells of different states overlap. `"combine"` makes states such as
        "A + B", `"lanes"` splits the row so that each shows, and `"last"` lets the later start
        win. Without it, that is an error. Overlaps of one state always merge. With
        `facet_outcomes`, also a dictionary from outcome to one of these.
    bridge
        Join the spells of one state across a gap up to this length.
    inclusive
        Whether `xend` is the last period held, as in months 1 to 6 and then 7 to 12. By default
        it is not, with a warning if every gap is exactly one period.
    emphasize
        States that must stay visible when spells are smaller than pixels.
    row_gap
        The share of each row to leave empty. Gaps close when rows get too thin.
    raster
        For PDF and SVG: `True` embeds an image, `False` draws shapes, and `None` draws
        shapes for up to 20,000 spells in a panel.
    **kwargs
        `size` sets the thickness of lines as for `geom_segment`, up to the height of a
        row. Also a constant `color` or `alpha`, `na_rm`, `show_legend` and `inherit_aes`.

    Examples
    --------
    >>> visits = pd.DataFrame({"id": "p", "day": [0, 2, 30], "state": list("ABC")})
    >>> p = ggplot(visits, aes("day", "id", color="state"))
    >>> spell_table(p + geom_hline_states(max_gap=7, last=5))[["start", "end", "value"]]
       start  end value
    0      0    2     A
    1      2    9     B
    2      9   30   NaN
    3     30   35     C
    """

    DEFAULT_AES = {"alpha": 1, "color": "#333333", "fill": "#333333", "size": None, "weight": None}
    OUTCOME_AES = ("color", "fill")
    X_MARGIN = 0.015

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
        last: Time | None = None,
        max_gap: Length | None = None,
        gaps: Literal["missing", "blank"] = "missing",
        overlap: Overlap | Mapping[str, Overlap] | None = None,
        bridge: Length | None = None,
        inclusive: bool | None = None,
        emphasize: StateLike = None,
        row_gap: float = 0.25,
        raster: bool | None = None,
        **kwargs: Any,
    ) -> None:
        kwargs.update(last=last, max_gap=max_gap, gaps=gaps)
        kwargs.update(overlap=overlap, bridge=bridge, inclusive=inclusive)
        kwargs.update(emphasize=emphasize, row_gap=row_gap, raster=raster)
        super().__init__(mapping, data, stat, kwargs)
        if stat is None or self.steps:
            self.default_sort = stat_sort_rows()
        with blame("geom_hline_states"):
            choice("gaps", gaps, ("missing", "blank"))
            size = kwargs.get("size")
            require(size is None or (is_number(size) and size > 0), "size", size, "above zero")
            if "size" in self.mapping:
                raise InputError("size cannot be mapped. Map weight to vary the height of rows.")

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer that builds and draws it."""
        from ..pipeline.cohort.layer import cohort_layer

        return cohort_layer

    def reads_spells(self, mapped: Container[str]) -> bool:
        """Tell that every record lasts, with or without `xend`."""
        return True

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return the spells of each panel."""
        from ..pipeline.cohort.fold_spells import fold_spells

        return fold_spells(request)

    def style(self, outcome: str) -> Style:
        """Return the thickness of the lines, and an outline if `color` is free for one."""
        from ..artists.cells import Style

        size = self.aes_params.get("size")
        outline = self.aes_params.get("color") if outcome == "fill" else None
        return Style(
            self.image, self.params["row_gap"], size and size * POINTS_PER_SIZE, outline, 0.5
        )

    @staticmethod
    def draw_legend(data: pd.Series, da: DrawingArea, lyr: Any) -> DrawingArea:
        """Draw a key as a patch, whichever aesthetic holds the state."""
        return draw_patch(data[lyr.outcome_aesthetic], data["alpha"], da, lyr)
