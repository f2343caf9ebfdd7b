from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from plotnine import aes

from ..core.types import DataLike, Length, Time, as_list
from ..pipeline.messages import blame, choice, require
from ..pipeline.steps import StatLike
from .geom_lasagna import geom_lasagna

if TYPE_CHECKING:
    from ..core.cohort.fold import Combiner
    from ..core.cohort.panel import Panel
    from ..pipeline.cohort.request import Request


class geom_flows(geom_lasagna):
    """Draw an alluvial plot: a stack of states at each time, and ribbons for those who move.

    It takes the mapping of `geom_lasagna`, and its stats. Those who are missing, no longer
    observed or not yet observed have their own parts, so all stacks are equally tall.

    Parameters
    ----------
    mapping, data, stat, binwidth, boundary, fun
        As for `geom_lasagna`. With `xend` and `times`, spells are read at exactly those times.
    times
        The times to show, evenly spaced. Needed if the data has more than twelve.
    ribbons
        Whether a ribbon has the colour of its `"source"`, its `"target"`, or the state at the
        `"first"` time that is shown.
    labels
        Write the weighted `"count"` or the `"share"` on each part of a stack that has room.
    **kwargs
        `alpha` for the ribbons, the options of `geom_lasagna` for spells, `na_rm`, `show_legend`
        and `inherit_aes`.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp > 60"))
    >>> p += geom_flows(times=[1952, 2007], labels="count")
    >>> transition_table(p)["count"].tolist()
    [43.0, 64.0, 0.0, 35.0]
    """

    TAKES_LAZY_TABLES = False
    DRAWS_FLOWS = True

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = "identity",
        times: Iterable[Time] | None = None,
        ribbons: Literal["source", "target", "first"] = "source",
        labels: Literal["count", "share"] | None = None,
        binwidth: Length | None = None,
        boundary: Time | None = None,
        fun: Combiner | None = None,
        **kwargs: Any,
    ) -> None:
        with blame("geom_flows"):
            choice("ribbons", ribbons, ("source", "target", "first"))
            choice("labels", labels, (None, "count", "share"))
            chosen = None if times is None else as_list(times)
            require(chosen is None or 2 <= len(chosen) <= 40, "times", times, "a list of 2 to 40")
            require("alpha" not in (mapping or ()), "alpha", "mapped", "set outside aes()")
        kwargs.update(times=chosen, ribbons=ribbons, labels=labels)
        super().__init__(
            mapping, data, stat=stat, binwidth=binwidth, boundary=boundary, fun=fun, **kwargs
        )

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return a grid for each panel, or the spells themselves if they are read at `times`."""
        from ..pipeline.cohort.cut_spells import uncut_spells

        exact = self.params["times"] is not None and self.params["binwidth"] is None
        return (
            uncut_spells(request)
            if exact and "xend" in request.records.mapping
            else super().fold(request)
        )

    def finish(self, panels: list[Panel]) -> list[Panel]:
        """Stack the states at the chosen times."""
        from ..core.cohort.flows import at_few_times

        return [at_few_times(panel, self.params["times"]) for panel in panels]
