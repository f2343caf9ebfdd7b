from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.cohort.kinds import Takes
from ..core.types import DataLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame, either, is_count, require
from .arguments import read_labelling, read_within, split

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_top_patterns(cohort_stat):
    """Keep the most frequent trajectories, each as tall as its share.

    The commonest is on top, and a label says how much of the block they cover together.
    Trajectories are the same only if they agree at every time, missing and blank ones included.
    In `row_table`, `subject` is the first who has the pattern, with its weighted `count` and
    `share`. The other tables and the summaries describe all who have one of the patterns.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    k
        The number of trajectories to keep in each block, by default 10. Ties go to the one that
        comes first.
    n
        Another name for `k`.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    labels
        `"count"`, `"share"`, `"both"`, or a template with `{name}`, `{count}` and `{share}`.
        It is written after each pattern that is tall enough. A pattern's name is its rank.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp > 60"))
    >>> row_table(p + stat_top_patterns(k=2))["count"].tolist()
    [37.0, 35.0]
    """

    CREATES = {*cohort_stat.CREATES, "count", "share"}

    takes = Takes(can_come_first=True)

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        k: int | None = None,
        n: int = 10,
        within: str | Sequence[str] | None = None,
        labels: str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_top_patterns"):
            n = either("n", n, "k", k, default=10)
            require(is_count(n), "n" if k is None else "k", n, "a whole number from 1 up")
            self.n, self.within = n, read_within(within)
            self.labelling = read_labelling("stat_top_patterns", labels, "patterns")

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Choose in each panel by itself, or for several outcomes together."""
        from ..core.cohort.sorting import commonest
        from ..core.cohort.together import in_one_order

        present = split([panel.without_absent() for panel in panels], self.within)
        return in_one_order(present, partial(commonest, n=self.n))
