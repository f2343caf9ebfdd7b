from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.types import DataLike, StateLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame
from .arguments import read_within, split

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_state_probability(cohort_stat):
    """Stack the probability of each state over time, allowing for censoring.

    This is the Aalen-Johansen estimate. At each time a state passes on the weighted share of
    those at risk in it who move. A record that ends in a state that is not absorbing is censored,
    and a missing spell takes its subject out of the risk set. The estimate stops where nobody is
    left under observation. `time_table` gives its values as `share`.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    absorbing
        The states that cannot be left, such as death: one, a list, or a test.
    within
        Subject-level columns or expressions that split the subjects into labelled blocks.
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

    moves_time = True  # limits on x would censor, and make late entries
    reads_time = True

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        absorbing: StateLike = None,
        within: str | Sequence[str] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_state_probability"):
            self.absorbing, self.within = absorbing, read_within(within)

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Estimate each panel and block by itself."""
        from ..core.cohort.probability import estimate

        return [estimate(panel, self.absorbing) for panel in split(panels, self.within)]
