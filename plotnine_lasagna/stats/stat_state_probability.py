from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from plotnine import aes

from ..core.cohort.kinds import TIME, WHOLE_ROWS, Kind, Takes
from ..core.types import DataLike, StateLike, Time
from ..pipeline.cohort.bases import InBatches, cohort_stat
from ..pipeline.messages import blame, choice, is_number, require
from .arguments import read_labelling, read_within, split

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_state_probability(cohort_stat):
    """Stack the probability of each state over time, allowing for censoring.

    This is the Aalen-Johansen estimate. At each time a state passes on the weighted share of
    those at risk in it who move. It uses the exact times of the records, whatever bins are drawn,
    and holds up to and including the last time observed. `time_table` gives its values as `share`.

    A record that ends in a state that is not absorbing is censored: at `xend`, at the geom's
    `last=`, or at the last visit of a shared schedule. With none of those it is censored at its
    last record, with a warning, and it is refused if that record is also the first. A gap takes a
    subject out of the risk set, unless the geom's `bridge=` covers it.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    absorbing
        The states that cannot be left, such as death: one, a list, or a test.
    within
        Subject-level columns or expressions that split the subjects into labelled blocks.
    start
        A landmark: the estimate begins with those who are under observation at this time. Moves at
        that very time count, and so do subjects who enter later.
    level
        The confidence level of the limits in `time_table`, and of the bands of `geom_state_curves`.
        Errors come from the infinitesimal jackknife, and take weights for sampling weights.
    interval
        The scale on which the limits are symmetric: `"log"`, as in R, or `"logit"`.
    labels
        `"count"`, `"share"`, `"both"`, or a template with `{name}`, `{count}` and `{share}`.
        It is written on each state that has room. The share is the estimate. The count is of those
        who are seen in the state, so it leaves out the censored.
    times
        The times to label. By default they are the visits, or else the ticks of the time axis.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> visits = pd.DataFrame({"id": list("aabbbccc"), "t": [1, 2, 1, 2, 3, 1, 2, 3]})
    >>> visits["state"] = ["well", "dead", "well", "well", "well", "well", "well", "dead"]
    >>> p = ggplot(visits, aes("t", "id", fill="state")) + stat_state_probability(absorbing="dead")
    >>> time_table(p).query("value == 'dead'")["share"].round(2).tolist()
    [0.0, 0.33, 0.67]
    """

    reads_time = True
    takes = Takes(WHOLE_ROWS | {Kind.LAZY_BANDS}, TIME)

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        absorbing: StateLike = None,
        within: str | Sequence[str] | None = None,
        start: Time | None = None,
        level: float = 0.95,
        interval: Literal["log", "logit"] = "log",
        labels: str | None = None,
        times: Iterable[Time] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_state_probability"):
            require(is_number(level) and 0 < level < 1, "level", level, "between 0 and 1, as 0.95")
            choice("interval", interval, ("log", "logit"))
            self.absorbing = absorbing
            self.start = start
            self.level = level
            self.interval = interval
            self.within = read_within(within)
            self.labelling = read_labelling("stat_state_probability", labels, "stacks", times)

    def in_batches(self) -> InBatches | None:
        """Estimate from the sum of the batches."""
        return "estimate"

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Estimate each panel and block by itself."""
        from ..core.cohort.estimate import Confidence
        from ..core.cohort.exposure import Options
        from ..pipeline.cohort.estimates import estimated

        options = Options(self.absorbing, self.start, Confidence(self.level, self.interval))
        return estimated("stat_state_probability", split(panels, self.within), options)
