from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, get_args

from ..core.cohort.kinds import ANYTHING
from ..core.types import Colour
from ..pipeline.cohort.bases import each_outcomes
from ..pipeline.cohort.sides.side_geom import side_geom
from ..pipeline.compat import Scales
from ..pipeline.messages import blame, choice

if TYPE_CHECKING:
    from ..pipeline.cohort.margins import SidePanel
    from ..pipeline.cohort.scene import Scene

Measure = Literal["median", "mean", "shares", "mode", "entropy", "at_risk", "events", "censored"]
_COUNTS = ("at_risk", "events", "censored")


class geom_time_summary(side_geom):
    """Summarise each time under the rows, over the subjects who have a value then.

    Subjects count by their weight.

    Parameters
    ----------
    measure
        For numbers, `"median"` (the default, with a band between the quartiles) or
        `"mean"`. For states, `"shares"` (the default), `"mode"` for the commonest state and
        its share, or `"entropy"`, which is 0 when all are in one state and 1 when they are spread
        evenly over all states. `"at_risk"` writes each block's number under observation at the
        ticks, `"events"` its changes of state so far, and `"censored"` those whose follow-up has
        ended. Under `geom_state_curves`, events are the moves into the states that are drawn,
        or all moves if one of those is the state in which most start.
        Several summaries lie one below the other. With `facet_outcomes`, this may also be
        a dictionary from outcome to measure.
    by_block
        Summarise each block or cluster by itself, in bands that share one scale. There is room
        for eight.
    height
        Its share of the panel, which grows with the number of bands. Numbers at risk take what
        they need.
    color
        The colour of lines. By default it stands out from the panel.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> figure = (p + geom_time_summary(measure="mean")).draw()
    >>> len(figure.axes[0].lines[0].get_xdata())
    12
    """

    OF_OUTCOME = True

    def __init__(
        self,
        measure: Measure | Mapping[str, Measure] | None = None,
        *,
        by_block: bool = False,
        height: float = 0.2,
        color: Colour | None = None,
    ) -> None:
        super().__init__("left", ("height", height), color)
        with blame("geom_time_summary"):
            for each in each_outcomes(measure):
                choice("measure", each, (None, *get_args(Measure)))
            choice("by_block", by_block, (False, True))
        self.measure = measure
        self.by_block = by_block
        self.takes = ANYTHING
        if any(each in _COUNTS for each in each_outcomes(measure)):
            self.takes = replace(ANYTHING, axes=ANYTHING.axes - {"spent"})

    def side_panel(self, scene: Scene, scales: Scales, earlier: Sequence[SidePanel]) -> SidePanel:
        """Return the summary."""
        from ..pipeline.cohort.outcomes import check_named
        from ..pipeline.cohort.request import for_outcome
        from ..pipeline.cohort.sides.at_risk import AtRisk
        from ..pipeline.cohort.sides.time_summary import TimeSummary

        check_named("measure", self.measure, [shown.name for shown in scene.request.outcomes])
        measure = for_outcome(self.measure, scene.leader.first.outcome_name)
        if measure in _COUNTS:
            return AtRisk(scene, measure)
        return TimeSummary(scene, scales, measure, self.share, self.colour, self.by_block)
