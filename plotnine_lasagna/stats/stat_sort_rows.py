from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.cohort.kinds import WHOLE_ROWS, Kind, Takes
from ..core.types import DataLike
from ..pipeline.cohort.bases import InBatches, RowSort, cohort_stat
from ..pipeline.messages import blame
from .arguments import KeyLike, ordered, read_keys, read_within, split, suggesting_keys

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_sort_rows(cohort_stat):
    """Sort whole rows, so that each subject keeps their trajectory.

    The sort is stable, and rows without a key go last in either direction.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    by
        One key or a list, the most important first. A key is a subject-level column
        or expression, a feature from `key`, or a function that takes a subject's
        values as a Series indexed by time and returns a value or a tuple. The default
        is `key.pattern()`; for state lines that share no grid, it is the order of
        states and then their durations.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    ascending
        Whether low keys go on top: one value for all keys, or one for each.
    follow
        The value that names one facet panel, whose order all panels then take. An absent subject
        has an empty row, and those whom that panel lacks come last.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> sleep = data.simulate_sleep(subjects=6, seed=1)
    >>> p = ggplot(sleep, aes("hour", "id", fill="stage")) + geom_lasagna()
    >>> p += stat_sort_rows(by=key.time_in("REM"), within="group", ascending=False)
    >>> row_table(p)["block"].tolist()
    ['control', 'control', 'control', 'apnea', 'apnea', 'apnea']
    """

    takes = Takes(WHOLE_ROWS | {Kind.STACKS}, can_come_first=True)

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        by: KeyLike | Sequence[KeyLike] | None = None,
        within: str | Sequence[str] | None = None,
        ascending: bool | Sequence[bool] = True,
        follow: Hashable = None,
        **kwargs: Any,
    ) -> None:
        from ..core.cohort.sort_keys import Default

        super().__init__(mapping, data, kwargs)
        with blame("stat_sort_rows"):
            self.keys, self.ascending = read_keys(by, ascending, Default())
            self.within = read_within(within)
        self.follow = follow
        self.reads_time = any(each.reads_time for each in self.keys)

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Sort each panel by itself, unless they must share an order."""
        from ..core.cohort.sorting import sort_rows

        with suggesting_keys():
            sort = partial(sort_rows, keys=self.keys, ascending=self.ascending)
            return ordered("stat_sort_rows", split(panels, self.within), sort, self.follow)

    def in_batches(self) -> InBatches | None:
        """Sort each batch, unless the panels must share an order."""
        return "each" if self.follow is None else None

    def in_engine(self) -> RowSort | None:
        """Return this sort for a lazy table, whose panels are each sorted alone."""
        return RowSort(self.within, self.keys, self.ascending) if self.follow is None else None
