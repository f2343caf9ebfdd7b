from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from plotnine import aes, coord_cartesian, coord_fixed, geom_polygon, ggplot

from ..core.types import DataLike
from ..pipeline.messages import blame, flag
from ..pipeline.number_labels import read_labels
from ..pipeline.steps import StatLike, step_geom
from ..pipeline.text import literal
from ..srd import SrdFit, rectangles_of
from ..stats.arguments import listed

if TYPE_CHECKING:
    from matplotlib.offsetbox import DrawingArea

    from ..pipeline.base_layers import stepped_layer

_OWN_LABELS = {"percent": "share", "mean": "{mean}"}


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
        What to write in each cell: `"count"`, `"share"`, `"both"`, `"mean"`, or a template with
        `{name}`, `{count}`, `{share}` and `{mean}`. A list gives a line to each, and `"percent"`
        means `"share"`. Cells that are too small to label are added up in a footnote.
    names
        Whether to write the sets' names. Without them, or if they find no room, there is a
        legend.
    universe
        Whether to draw the outer square.
    scale_panels
        Make each facet's area proportional to its total weight.
    criterion, thinness, max_aspect, seed, start, effort
        As for `fit_srd`.
    **kwargs
        `alpha` of the rectangles, `color`, `size` and `linetype` of their outlines (a list of
        line types gives each set its own), a constant `fill`, `na_rm`, `show_legend` and
        `inherit_aes`.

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

    DEFAULT_AES = {
        "alpha": 0.5,
        "color": None,
        "fill": "#333333",
        "linetype": "solid",
        "size": 0.75,
        "weight": None,
    }

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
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
        start: SrdFit | pd.DataFrame | None = None,
        effort: float = 1,
        **kwargs: Any,
    ) -> None:
        from ..pipeline.rectangles.arguments import read_sets, read_settings

        with blame("geom_srd"):
            tests = None if sets is None else read_sets(sets)
            read_settings(criterion, thinness, max_aspect, seed, effort)
            lines = [_OWN_LABELS.get(str(kind), kind) for kind in listed(labels)]
            template = "\n".join(str(read_labels("labels", line or "", ["mean"])) for line in lines)
            kwargs.update(names=flag("names", names), universe=flag("universe", universe))
            kwargs.update(scale_panels=flag("scale_panels", scale_panels))
        kwargs.update(sets=tests, exposure=exposure, labels=template or None, criterion=criterion)
        kwargs.update(thinness=thinness, max_aspect=max_aspect, seed=seed, effort=effort)
        kwargs.update(start=rectangles_of(start))
        # plotnine would take a list for one value in each row of the data.
        linetypes = kwargs.pop("linetype") if isinstance(kwargs.get("linetype"), list) else None
        super().__init__(mapping, data, stat, kwargs)
        self.params["linetypes"] = linetypes

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer that builds and draws it."""
        from ..pipeline.rectangles.layer import rectangles_layer

        return rectangles_layer

    @staticmethod
    def prepare(plot: ggplot) -> None:
        """Make the panels square, unless the user has chosen coordinates."""
        given = plot.coordinates
        if type(given) is coord_cartesian and given.limits.x is given.limits.y is None:
            plot.coordinates = coord_fixed()

    @staticmethod
    def draw_legend(data: pd.Series, da: DrawingArea, lyr: Any) -> DrawingArea:
        """Draw a key as a patch: translucent for a set, solid for shading, or a set's outline."""
        key = {**data, "alpha": lyr.scene.look.get("alpha", 1 if lyr.scene.shaded else 0.5)}
        key |= {"alpha": 1, "size": 1.5} if data["fill"] == "none" else {"color": None}
        sets = [literal(label) for label in lyr.scene.diagrams.records.labels]
        if lyr.geom.params["linetypes"] and data.get("label") in sets:
            key["linetype"] = lyr.scene.linetype(sets.index(data["label"]))
            key["color"] = key["color"] or "#333333"
        return geom_polygon.draw_legend(key, da, lyr)
