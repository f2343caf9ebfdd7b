from __future__ import annotations

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, Any, Literal

from plotnine import aes

from ..core.cohort.kinds import ANY_AXIS, Takes
from ..core.errors import InputError
from ..core.types import DataLike, Length, StateLike, Time, as_list
from ..pipeline.messages import blame, caution, choice, flag, is_number, require
from ..pipeline.number_labels import read_labels
from ..pipeline.steps import StatLike
from .geom_lasagna import geom_lasagna

if TYPE_CHECKING:
    from ..core.cohort.fold import Combiner
    from ..core.cohort.panel import Panel
    from ..pipeline.cohort.painter import Painter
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
        `"count"`, `"share"`, `"both"`, or a template with `{name}`, `{count}` and `{share}`.
        It is written on each part of a stack that has room. A share is of the subjects who have a
        state at that time, as in `time_table`.
    ribbon_labels
        The same for ribbons, where they leave their stack. A share has the same denominator.
    normalize
        Show shares of the subjects who have a state at each time, so that every stack is 100% tall.
        The others then have no part and no ribbon.
    last
        When a subject's last state ends, as for `geom_hline_states`. With it, each record holds
        until the subject's next, so subjects need not share their times.
    absorbing
        The states that cannot be left, such as death: one, a list, or a test. A subject who
        reaches one stays in it at all later times.
    width
        The width of a stack, as a share of the distance between two times. By default it is 0.24,
        or up to 0.6 if its labels need that.
    **kwargs
        `alpha` for the ribbons; `color`, `size` and `linetype` for the outlines of the stacks; the
        options of `geom_lasagna` for spells; `na_rm`, `show_legend` and `inherit_aes`.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp > 60"))
    >>> p += geom_flows(times=[1952, 2007], labels="count")
    >>> transition_table(p)["count"].tolist()
    [43.0, 64.0, 0.0, 35.0]
    """

    FOLDS_IN_SQL = False
    FINISHES_EACH_BATCH = True
    TAKES = Takes(axes=ANY_AXIS - {"spent"})
    READS_TIME = True
    X_ROOM = 0.3

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = "identity",
        times: Iterable[Time] | None = None,
        ribbons: Literal["source", "target", "first"] = "source",
        labels: str | None = None,
        ribbon_labels: str | None = None,
        normalize: bool = False,
        last: Time | None = None,
        absorbing: StateLike = None,
        width: Length | None = None,
        binwidth: Length | None = None,
        boundary: Time | None = None,
        fun: Combiner | None = None,
        **kwargs: Any,
    ) -> None:
        with blame("geom_flows"):
            choice("ribbons", ribbons, ("source", "target", "first"))
            kwargs["labels"] = read_labels("labels", labels)
            kwargs["ribbon_labels"] = read_labels("ribbon_labels", ribbon_labels)
            kwargs["normalize"] = flag("normalize", normalize)
            chosen = None if times is None else as_list(times)
            require(chosen is None or 2 <= len(chosen) <= 40, "times", times, "a list of 2 to 40")
            require("alpha" not in (mapping or ()), "alpha", "mapped", "set outside aes()")
        kwargs.update(times=chosen, ribbons=ribbons, last=last, absorbing=absorbing)
        is_share = is_number(width) and 0 < width <= 1
        if width is not None and not is_share:
            caution(
                "geom_flows",
                f"width={width!r} does not change the stacks. Give a share of the distance "
                "between two times, from 0 to 1.",
            )
        kwargs.update(binwidth=binwidth, boundary=boundary, fun=fun)
        super().__init__(mapping, data, stat=stat, width=None if is_share else width, **kwargs)
        self.params["bar"] = width if is_share else None

    def reads_spells(self, mapped: Container[str]) -> bool:
        """Tell whether records last: until their `xend` or, with `last=`, until the next."""
        return "xend" in mapped or self.params["last"] is not None

    def fold(self, request: Request) -> dict[int, Panel]:
        """Return a grid for each panel, or the spells themselves if they are read at `times`."""
        from ..core.cohort.fold import OwnTimes
        from ..pipeline.cohort.cut_spells import cut_spells
        from ..pipeline.cohort.fold_grid import fold_grids
        from ..pipeline.cohort.fold_spells import uncut_spells

        mapped = request.records.mapping
        if self.reads_spells(mapped):
            in_periods = self.params["times"] is None and "xend" in mapped
            in_cells = in_periods or self.params["binwidth"] is not None
            return cut_spells(request) if in_cells else uncut_spells(request)
        try:
            return fold_grids(request)
        except OwnTimes:
            column = '"end"' if "end" in request.records.column_names else "<column>"
            raise InputError(
                "times differ from subject to subject. To read each one's state at times=, give "
                f"the end of follow-up as last={column}. Or gather time with binwidth=."
            ) from None

    def finish(self, panels: list[Panel]) -> list[Panel]:
        """Stack the states at the chosen times."""
        from ..core.cohort.flows import at_few_times
        from ..pipeline.cohort import doubts

        times, absorbing = self.params["times"], self.params["absorbing"]
        done = [at_few_times(panel, times, absorbing, self.params["normalize"]) for panel in panels]
        if times is None:
            doubts.report_skipped(panels, "geom_flows")
        if absorbing is None:
            doubts.report_momentary(panels, "geom_flows", doubts.given_spells)
        else:  # or the dead would stay while the living vanish
            doubts.report_open_ends(panels, "geom_flows", absorbing)
        return done

    @staticmethod
    def painter_class() -> type[Painter]:
        """Return what draws the bars and the ribbons."""
        from ..pipeline.cohort.flow_painter import FlowPainter

        return FlowPainter
