from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.cohort.kinds import WHOLE_ROWS, Kind, Takes
from ..core.types import DataLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame, flag
from .arguments import read_within, split

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_horizontal_sort(cohort_stat):
    """Sort the values of each subject, to show how long they spent in each.

    Every row then starts at zero, with missing time last, and the x axis shows time
    spent. For dates and durations the axis title gives the unit.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    ascending
        Whether the lowest value goes on the left.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> diary = pd.DataFrame({"id": "a", "day": [1, 2, 3, 4], "pain": [3, 1, 2, 1]})
    >>> p = ggplot(diary, aes("day", "id", fill="pain")) + geom_lasagna()
    >>> cell_table(p + stat_horizontal_sort())["value"].tolist()
    [1, 1, 2, 3]
    """

    x_becomes = "spent"
    moves_rows = False
    takes = Takes(WHOLE_ROWS | {Kind.STACKS})

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        within: str | Sequence[str] | None = None,
        ascending: bool = True,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_horizontal_sort"):
            self.within = read_within(within)
            self.ascending = flag("ascending", ascending)

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Sort every row, with one unit of time for all panels."""
        from ..core.cohort.sorting import sort_horizontally

        return sort_horizontally(split(panels, self.within), self.ascending)
