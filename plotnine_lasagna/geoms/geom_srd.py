from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from plotnine import coord_cartesian, coord_fixed, geom_polygon

from ..pipeline.messages import blame, choice, flag
from ..pipeline.steps import step_geom
from ..stats.arguments import listed


class geom_srd(step_geom):
    """Draw a scaled rectangle diagram: a Venn diagram whose areas are true to the data.

    The square stands for everyone. Each set is a rectangle with exactly its prevalence as
    area, placed so that every overlap is as near to its frequency as can be. Map `weight`
    to counts or survey weights. Mapping `fill` to a numeric column shades each cell by its
    mean, and `after_stat("residual")` by its Pearson residual from independence.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom. The data has a row per person, or per combination.
    stat
        `stat_srd`, which is what it uses anyway.
    sets
        Up to 12 columns that are boolean, 0/1 or yes/no, or a dictionary from label to
        test, as in `{"high": "sbp > 140"}`.
    exposure
        A column such as person-years. Cells are then shaded by the rate: the sum of
        `fill` over the sum of this.
    labels
        What to write in each cell: `"count"`, `"percent"`, `"mean"`, or a list of them.
    names
        Whether to write the sets' names. Without them there is a legend.
    universe
        Whether to draw the outer square.
    scale_panels
        Make each facet's area proportional to its total weight.
    criterion, thinness, max_aspect, seed, start, effort
        As for `fit_srd`.
    **kwargs
        `alpha` of the rectangles, `color` and `size` of their outlines, a constant
        `fill`, `na_rm`, `show_legend` and `inherit_aes`.

    Examples
    --------
    >>> sets = {"light": "lwt < 110", "smoker": "smoke == 1"}
    >>> p = ggplot(data.birthwt(), aes(fill="bwt")) + geom_srd(sets=sets)
    >>> srd_table(p)[["light", "smoker", "count"]]
       light  smoker  count
    0  False   False     94
    1   True   False     21
    2  False    True     53
    3   True    True     21
    """

    FAMILY = "rectangles"
    DEFAULT_AES: dict[str, Any] = {
        "alpha": 0.5,
        "color": None,
        "fill": "#333333",
        "linetype": "solid",
        "size": 0.75,
        "weight": None,
    }
    DEFAULT_PARAMS: dict[str, Any] = {
        **step_geom.DEFAULT_PARAMS,
        **dict.fromkeys(["sets", "exposure", "labels", "names", "universe", "scale_panels"]),
        **dict.fromkeys(["criterion", "thinness", "max_aspect", "seed", "start", "effort"]),
    }

    def __init__(
        self,
        mapping: Any = None,
        data: Any = None,
        *,
        stat: Any = None,
        sets: Sequence[str] | Mapping[str, str] | None = None,
        exposure: str | None = None,
        labels: str | Sequence[str] | None = None,
        names: bool = True,
        universe: bool = True,
        scale_panels: bool = False,
        criterion: Literal["absolute", "squares", "likelihood", "chi-square"] = "absolute",
        thinness: float = 0.05,
        max_aspect: float | None = None,
        seed: int = 0,
        start: Any = None,
        effort: float = 1,
        **kwargs: Any,
    ) -> None:
        from ..pipeline.rectangles.arguments import read_sets, read_settings

        with blame("geom_srd"):
            self.sets = None if sets is None else read_sets(sets)
            self.settings = read_settings(criterion, thinness, max_aspect, seed, effort)
            self.cell_labels = listed(labels)
            for kind in self.cell_labels:
                choice("labels", kind, ("count", "percent", "mean"))
            kwargs.update(names=flag("names", names), universe=flag("universe", universe))
            kwargs.update(scale_panels=flag("scale_panels", scale_panels))
        kwargs.update(sets=self.sets, exposure=exposure, labels=labels, criterion=criterion)
        kwargs.update(
            thinness=thinness, max_aspect=max_aspect, seed=seed, start=start, effort=effort
        )
        super().__init__(mapping, data, stat, kwargs)

    @staticmethod
    def prepare(plot: Any) -> None:
        """Make the panels square, unless the user has chosen coordinates."""
        limits = getattr(plot.coordinates, "limits", None)
        if type(plot.coordinates) is coord_cartesian and limits and limits.x is limits.y is None:
            plot.coordinates = coord_fixed()

    @staticmethod
    def draw_legend(data: Any, da: Any, lyr: Any) -> Any:
        """Draw a key as a patch: translucent for a set, and solid for shading."""
        alpha = lyr.geom.aes_params.get("alpha", 1 if lyr.shaded else 0.5)
        key: Any = {**data, "alpha": alpha, "color": None}
        return geom_polygon.draw_legend(key, da, lyr)
