from __future__ import annotations

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.errors import InputError
from ..core.types import DataLike, Length, Overlap, StateLike, Time
from ..pipeline.cohort.bases import cohort_geom, each_outcomes
from ..pipeline.messages import blame, check_boundary, choice, either
from ..pipeline.steps import POINTS_PER_SIZE, StatLike

if TYPE_CHECKING:
    from ..artists.cells import Style
    from ..core.cohort.fold import Combiner
    from ..core.cohort.panel import Panel
    from ..pipeline.base_layers import stepped_layer
    from ..pipeline.cohort.request import Request


class geom_lasagna(cohort_geom):
    """Draw a row per subject, time across, and the outcome as colour.

    Map `x` to time (numbers, dates, durations or items), `y` to the subject and `fill`
    to the outcome. `weight` sets the height of a row and `alpha` the opacity of a cell.
    With `xend`, records are spells, which are cut into whole periods or into bins.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom. The data has a record per subject and time.
    stat
        A stat of this package, its name, or a list of them to apply in order.
    width
        The width of every cell, in units of x or as a duration such as `"12h"`. A cell
        stops where it would cover a neighbour. By default cells reach halfway to theirs.
    binwidth
        Gather time into bins of this length: a number, a duration such as `"7 days"`,
        or calendar months as in `"3 months"` and `"1 year"`.
    boundary
        A time at which one of the bins starts, such as `"2020-09-01"` for school years. By
        default bins are counted from zero, from Monday at midnight, or from January.
    fun
        How to combine the values in one cell: `"mean"`, `"median"`, `"min"`, `"max"`,
        `"sum"`, `"count"`, `"first"`, `"last"`, `"mode"`, or a function of a Series.
        Without it, different values in one cell are an error, and a cell of spells takes the
        state held longest. With `facet_outcomes`, also a dictionary from outcome to one of these.
    how
        Another name for `fun`.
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
        Values that must stay visible when cells are smaller than pixels: one, a list,
        or a test such as `lambda v: v > 140`. In a list, `None` means missing.
    row_gap
        The share of each row to leave empty. Gaps close when rows get too thin.
    raster
        For PDF and SVG: `True` embeds an image, `False` draws shapes, and `None` draws
        shapes for up to 20,000 cells in a panel.
    **kwargs
        `color`, `size` and `linetype` set cell borders, which give way when cells get
        too small. Also a constant `fill` or `alpha`, `na_rm`, `show_legend` and
        `inherit_aes`.

    Examples
    --------
    >>> waves = pd.DataFrame({"id": "a", "wave": [1, 2, 4, 5], "bmi": [24, 25, 27, 26]})
    >>> p = ggplot(waves, aes("wave", "id", fill="bmi")) + geom_lasagna(color="white")
    >>> cell_table(p)["value"].tolist()
    [24.0, 25.0, nan, 27.0, 26.0]
    """

    DEFAULT_AES = {
        "alpha": 1,
        "color": None,
        "fill": "#333333",
        "linetype": "solid",
        "size": 0.3,
        "weight": None,
    }
    FOLDS_IN_SQL = True

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = "identity",
        width: Length | None = None,
        binwidth: Length | None = None,
        boundary: Time | None = None,
        fun: Combiner | Mapping[str, Combiner] | None = None,
        how: Combiner | Mapping[str, Combiner] | None = None,
        overlap: Overlap | Mapping[str, Overlap] | None = None,
        bridge: Length | None = None,
        inclusive: bool | None = None,
        emphasize: StateLike = None,
        row_gap: float = 0.0,
        raster: bool | None = None,
        **kwargs: Any,
    ) -> None:
        from ..core.cohort.fold import FUNCTIONS

        with blame(type(self).__name__):
            fun = either("fun", fun, "how", how)
        kwargs.update(width=width, binwidth=binwidth, boundary=boundary, fun=fun)
        kwargs.update(overlap=overlap, bridge=bridge, inclusive=inclusive)
        kwargs.update(emphasize=emphasize, row_gap=row_gap, raster=raster)
        super().__init__(mapping, data, stat, kwargs)
        with blame(type(self).__name__):
            check_boundary(boundary, binwidth)
            for each in each_outcomes(fun):
                if not callable(each):
                    choice("fun", each, (None, *FUNCTIONS))
            if mapped := sorted({"color", "size", "linetype"} & set(self.mapping)):
                raise InputError(
                    f"{mapped[0]} styles the borders and cannot be mapped. Set it outside "
                    "aes(), and map the outcome to fill."
                )

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer that builds and draws it."""
        from ..pipeline.cohort.layer import cohort_layer

        return cohort_layer

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return a grid for each panel."""
        from ..pipeline.cohort.cut_spells import cut_spells
        from ..pipeline.cohort.fold_grid import fold_grids

        return cut_spells(request) if "xend" in request.records.mapping else fold_grids(request)

    def check_mapping(self, mapped: Container[str]) -> None:
        """Refuse an outcome that was mapped as for lines, and settings of spells without ends."""
        given = [name for name in ("overlap", "bridge", "inclusive") if self.params[name]]
        if given and "xend" not in mapped:
            raise InputError(f"{given[0]}= is about spells, which need an end. Map xend.")
        if "color" in mapped and "fill" not in mapped and "fill" not in self.aes_params:
            raise InputError(
                "color is mapped, but cells are coloured by fill. Write aes(fill=...)."
            )

    def style(self, outcome: str) -> Style:
        """Return the gaps and borders."""
        from ..artists.cells import Style

        look = {**self.DEFAULT_AES, **self.aes_params}
        width = look["size"] * POINTS_PER_SIZE
        return Style(
            self.image, self.params["row_gap"], None, look["color"], width, look["linetype"]
        )
