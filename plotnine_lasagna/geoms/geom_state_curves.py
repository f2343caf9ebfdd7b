from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from plotnine import aes, geom_path

from ..core.arrays import Array
from ..core.cohort.kinds import TIME, WHOLE_ROWS, Kind, Takes
from ..core.errors import InputError
from ..core.types import DataLike, Length, Overlap, StateLike, Time
from ..pipeline.cohort.bases import cohort_geom
from ..pipeline.messages import blame, choice, flag, is_number, require
from ..pipeline.steps import StatLike

if TYPE_CHECKING:
    from matplotlib.offsetbox import DrawingArea

    from ..core.cohort.panel import Panel
    from ..pipeline.base_layers import stepped_layer
    from ..pipeline.cohort.curve_painter import CurvePainter
    from ..pipeline.cohort.request import Request


class geom_state_curves(cohort_geom):
    """Draw the probability of some states over time, as step curves with confidence bands.

    It takes the mapping of `geom_hline_states`, and draws the estimate of
    `stat_state_probability`. Add that stat to set its options. Blocks lie in one panel and differ
    in colour, and several states differ in line type. With two states, the curve of the first is
    the Kaplan-Meier curve, and with competing risks each curve is a cumulative incidence.

    Parameters
    ----------
    states
        The states to draw: one, a list, or a test. By default all but the first or, if nobody
        starts in that one, all but the state in which most start.
    mapping, data
        As for any plotnine geom.
    stat
        A stat of this package, its name, or a list of them.
    bands
        Whether to draw the confidence bands.
    last, max_gap, gaps, overlap, bridge, inclusive
        As for `geom_hline_states`.
    **kwargs
        A constant `color`, `size` or `linetype` for the curves, `alpha` for the bands, `na_rm`,
        `show_legend` and `inherit_aes`.

    Examples
    --------
    >>> course = from_milestones(data.ebmt4(), events={"dead": "srv"}, start="alive")
    >>> p = ggplot(course, aes("time", "id", fill="event")) + geom_state_curves("alive", last="end")
    >>> time_table(p, times=[365])[["value", "share", "lower", "upper"]].round(3)
       value  share  lower  upper
    0  alive  0.741  0.723  0.759
    1   dead  0.259  0.242  0.278
    """

    DEFAULT_AES = {
        "alpha": 0.18,
        "color": None,
        "fill": None,
        "linetype": "solid",
        "size": None,
        "weight": None,
    }
    DEFAULT_PARAMS = {**cohort_geom.DEFAULT_PARAMS, "states": None}
    OUTCOME_AES = ("fill", "color")
    KEYED = ("color", "linetype")
    ESTIMATES = True
    TAKES = Takes(WHOLE_ROWS | {Kind.PROBABILITIES, Kind.LAZY_BANDS}, TIME)

    def __init__(
        self,
        states: StateLike = None,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
        bands: bool = True,
        last: Time | None = None,
        max_gap: Length | None = None,
        gaps: Literal["missing", "blank"] = "missing",
        overlap: Overlap | None = None,
        bridge: Length | None = None,
        inclusive: bool | None = None,
        **kwargs: Any,
    ) -> None:
        if isinstance(states, aes):  # other geoms take the mapping first
            states, mapping, data = None, states, data if mapping is None else mapping
        with blame("geom_state_curves"):
            choice("gaps", gaps, ("missing", "blank"))
            require(overlap != "lanes", "overlap", overlap, '"combine" or "last"')
            size = kwargs.get("size")
            require(size is None or (is_number(size) and size > 0), "size", size, "above zero")
            kwargs.update(states=states, bands=flag("bands", bands))
        kwargs.update(last=last, max_gap=max_gap, gaps=gaps)
        kwargs.update(overlap=overlap, bridge=bridge, inclusive=inclusive)
        super().__init__(mapping, data, stat, kwargs)

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer that builds and draws it."""
        from ..pipeline.cohort.layer import cohort_layer

        return cohort_layer

    def check_mapping(self, mapped: Container[str]) -> None:
        """Refuse a mapping that tries to group the curves."""
        extra = [name for name in ("linetype", "size", "alpha") if name in mapped]
        if "fill" in mapped and "color" in mapped:
            extra.append("color")
        if extra:
            raise InputError(
                f"{extra[0]} cannot be mapped beside the state. For a curve of each group, add "
                'stat_state_probability(within="group").'
            )

    def reads_spells(self, mapped: Container[str]) -> bool:
        """Tell that every record lasts, with or without `xend`."""
        return True

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return the spells of each panel."""
        from ..pipeline.cohort.fold_spells import fold_spells

        return fold_spells(request)

    def finish(self, panels: list[Panel]) -> list[Panel]:
        """Estimate the probabilities, unless a stat has done so, and choose the states."""
        from ..core.cohort.exposure import Options
        from ..pipeline.cohort.estimates import estimated

        if panels[0].kind is not Kind.PROBABILITIES:
            panels = estimated("geom_state_curves", panels, Options())
        chosen = self._chosen(panels)
        return [replace(panel, curves=chosen, trees=()) for panel in panels]

    def _chosen(self, panels: list[Panel]) -> Array:
        outcome = panels[0].blocks[0].body.outcome
        states = np.arange(outcome.missing)
        if self.params["states"] is None and len(states) == 1:
            return states
        if self.params["states"] is None:
            estimates = (block.estimate for panel in panels for block in panel.blocks)
            initial = np.sum([each.sets.initial for each in estimates if each is not None], axis=0)
            # Text is in alphabetical order, in which "dead" may well come first.
            return np.delete(states, 0 if initial[0] > 0 else initial.argmax())
        chosen = states[outcome.matches(states, self.params["states"], "states=")]
        if not len(chosen):
            raise InputError("states= chooses none of the states. Name one of them.")
        return chosen

    @staticmethod
    def painter_class() -> type[CurvePainter]:
        """Return what draws the curves."""
        from ..pipeline.cohort.curve_painter import CurvePainter

        return CurvePainter

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> DrawingArea:
        """Draw a key as a line."""
        painter = lyr.cells.painters[0]
        if not painter.dark:  # the theme's frame would crowd the line
            da.patch.set_bounds(np.nan, np.nan, 0, 0)
        colour = data["color"] if isinstance(data["color"], str | tuple) else painter.ink
        key = {"color": colour, "linetype": data["linetype"], "size": painter.size, "alpha": 1}
        return geom_path.draw_legend(key, da, lyr)
