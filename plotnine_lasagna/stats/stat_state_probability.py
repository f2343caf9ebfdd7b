from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.cohort.kinds import TIME, Takes
from ..core.types import DataLike, StateLike, Time
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame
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
    takes = Takes(axes=TIME)

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        absorbing: StateLike = None,
        within: str | Sequence[str] | None = None,
        labels: str | None = None,
        times: Iterable[Time] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_state_probability"):
            self.absorbing = absorbing
            self.within = read_within(within)
            self.labelling = read_labelling("stat_state_probability", labels, "stacks", times)

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Estimate each panel and block by itself."""
        from ..core.cohort.probability import Doubts, estimate, require_someone_at_risk
        from ..pipeline.cohort.doubts import report_estimates, report_open_ends, report_skipped

        name = "stat_state_probability"
        panels = split(panels, self.within)
        for panel in panels:
            panel.require_states("it")
        report_open_ends(name, panels, self.absorbing, refuse=True)
        doubts = Doubts()
        done = [estimate(panel, self.absorbing, doubts) for panel in panels]
        require_someone_at_risk(done)
        report_estimates(name, doubts, panels[0])
        report_skipped(name, [panel for panel in panels if panel.history.skips_visits])
        return done
