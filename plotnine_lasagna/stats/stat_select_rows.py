from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
from plotnine import aes

from ..core.cohort.kinds import TIME, Kind, Takes
from ..core.types import DataLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame, require
from .arguments import read_within, split

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_select_rows(cohort_stat):
    """Keep the subjects that a function of yours names, in that order from the top.

    The function is called for each block of each panel. Later stats, side panels and all tables
    describe only the subjects who are kept.

    Parameters
    ----------
    function
        It gets a frame with a row per subject, indexed by id, and a column per time. Where
        subjects have their own times, it gets a row per spell instead, with `subject`, `start`,
        `end` and `value`. It returns the ids to keep. A boolean Series that is indexed by id
        keeps the marked subjects in their present order.
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> p += stat_select_rows(lambda table: table[2007].nlargest(3).index)
    >>> row_table(p)["subject"].tolist()
    ['Japan', 'Hong Kong, China', 'Iceland']
    """

    sorts = False
    needs_order = True
    takes = Takes(frozenset({Kind.SUBJECTS}), TIME, can_come_first=True)

    def __init__(
        self,
        function: Callable[[pd.DataFrame], object],
        *,
        mapping: aes | None = None,
        data: DataLike | None = None,
        within: str | Sequence[str] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_select_rows"):
            remedy = "a function that returns the ids to keep, as in lambda table: [3, 1, 2]"
            require(callable(function), "function", function, remedy)
            self.within = read_within(within)
        self.function = function

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Choose in each panel by itself, or for several outcomes together."""
        from ..core.cohort.selection import select_rows
        from ..core.cohort.together import in_one_order

        present = split([panel.without_absent() for panel in panels], self.within)
        return in_one_order(present, partial(select_rows, function=self.function))
