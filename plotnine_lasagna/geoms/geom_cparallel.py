from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from plotnine import aes

from ..core.types import DataLike, Length, Time
from ..pipeline.compat import layer
from ..pipeline.messages import blame, check_boundary, choice, flag, is_count, is_number, require
from ..pipeline.steps import StatLike, draw_patch, step_geom

if TYPE_CHECKING:
    from matplotlib.offsetbox import DrawingArea

    from ..pipeline.base_layers import stepped_layer


class geom_cparallel(step_geom):
    """Draw each distinct order of events as one line through a grid of zones.

    Map `x` to time, `y` to the event and `group` to the subject; `weight` is optional. A
    line passes through the same spot of every zone, and its squares' area is its share
    of the panel. Patterns of 5% or more are highlighted unless `stat_highlight_patterns`
    says otherwise. A subject whose only record has a missing event has no events. Those
    subjects have a square outside the grid, which says so if it is too large to be to scale.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom. The data has a record per event.
    stat
        `stat_embed_patterns`, `stat_highlight_patterns` or `stat_jitter_patterns`, one
        of their names, or a list of them.
    align
        Line up the `"first"` events, the `"last"`, or put events at their `"time"`.
    binwidth, boundary
        Gather time into bins, as for `geom_lasagna`. Events in one bin are simultaneous.
    states
        Read a sequence of states: repeats collapse, unless `align="time"`.
    depth
        Keep only the first so many steps of each sequence, or the last with `align="last"`.
        Sequences that agree in those are pooled.
    simultaneous
        Whether a line goes `"up"` through events at one time, arriving at the lowest and
        leaving from the highest, or `"down"`.
    shares
        With `True`, the legend gives each pattern's share of all subjects, and for an embedded line
        the share who took each step. With `"panel"`, each panel gives its own shares.
    size
        Multiplies the sides of all squares and the widths of all lines. Above 1 they may touch.
    **kwargs
        A constant `color` or `alpha` for the highlighted lines, `na_rm`, `show_legend`
        and `inherit_aes`.

    Examples
    --------
    >>> events = pd.DataFrame({"id": [1, 1, 2, 2], "age": [20, 25, 22, 22], "event": list("abab")})
    >>> p = ggplot(events, aes("age", "event", group="id")) + geom_cparallel()
    >>> pattern_table(p)[["pattern", "position", "share"]]
       pattern  position  share
    0  (a)-(b)       1.0    0.5
    1  (a)-(b)       2.0    0.5
    2    (a,b)       1.0    0.5
    """

    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {"alpha": 1, "color": "#333333", "weight": None}

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
        align: Literal["first", "last", "time"] = "first",
        binwidth: Length | None = None,
        boundary: Time | None = None,
        states: bool = False,
        depth: int | None = None,
        simultaneous: Literal["up", "down"] = "up",
        shares: bool | Literal["panel"] = False,
        size: float = 1,
        **kwargs: Any,
    ) -> None:
        with blame("geom_cparallel"):
            choice("align", align, ("first", "last", "time"))
            choice("simultaneous", simultaneous, ("up", "down"))
            is_known = isinstance(shares, bool | np.bool_) or shares == "panel"
            require(is_known, "shares", shares, 'True, False or "panel"')
            require(is_number(size) and 0 < size <= 10, "size", size, "above 0, up to 10")
            check_boundary(boundary, binwidth)
            require(depth is None or is_count(depth), "depth", depth, "a whole number from 1 up")
            kwargs.update(align=align, depth=depth, simultaneous=simultaneous)
            kwargs.update(binwidth=binwidth, boundary=boundary)
            kwargs.update(states=flag("states", states), shares=shares)
        super().__init__(mapping, data, stat, kwargs)
        self.params["scale"] = size

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer that builds and draws it."""
        from ..pipeline.events.layer import events_layer

        return events_layer

    @staticmethod
    def draw_legend(data: pd.Series, da: DrawingArea, lyr: layer) -> DrawingArea:
        """Draw a key as a patch."""
        return draw_patch(data["color"], data["alpha"], da, lyr)
