from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.cohort.kinds import IN_MEMORY, Kind, Takes
from ..core.types import DataLike
from ..pipeline.cohort.bases import InBatches, VerticalSort, cohort_stat
from ..pipeline.messages import blame, flag
from .arguments import read_labelling, read_within, split

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_vertical_sort(cohort_stat):
    """Sort the values of each time, to show how the group changes.

    It works inside each block or panel. Afterwards a row is no longer a subject: each
    value's height is the weight of the subjects who hold it. Stacks stand on zero,
    with missing cells lowest.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    ascending
        Whether the lowest value goes on top.
    normalize
        Show shares of the subjects who have a value at each time, so that every block
        is 100% tall. A time at which nobody has a value stays missing.
    labels
        `"count"`, `"share"`, `"both"`, or a template with `{name}`, `{count}` and `{share}`.
        It is written on each part that has room: in every column or, if those are too narrow, at
        the ticks of the time axis. A share is of the subjects who have a value at that time.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> visits = pd.DataFrame({"id": list("abcd"), "week": 1, "ill": [True, False] * 2})
    >>> p = ggplot(visits, aes("week", "id", fill="ill")) + geom_lasagna()
    >>> cells = cell_table(p + stat_vertical_sort(normalize=True))
    >>> cells.groupby("value")["weight"].sum().to_dict()
    {False: 0.5, True: 0.5}
    """

    takes = Takes(IN_MEMORY | {Kind.LAZY_BANDS})
    keeps_stacks = True

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        within: str | Sequence[str] | None = None,
        ascending: bool = True,
        normalize: bool = False,
        labels: str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_vertical_sort"):
            self.within = read_within(within)
            self.ascending = flag("ascending", ascending)
            self.normalize = flag("normalize", normalize)
            self.labelling = read_labelling("stat_vertical_sort", labels, "stacks")

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Sort each panel by itself."""
        from ..core.cohort.sorting import sort_vertically
        from ..pipeline.cohort.doubts import drawn_spells, report_momentary

        if panels[0].blocks[0].subject_rows or panels[0].is_lazy:
            report_momentary(panels, "stat_vertical_sort", drawn_spells)
        panels = split(panels, self.within)
        return [sort_vertically(p, self.ascending, self.normalize) for p in panels]

    def in_batches(self) -> InBatches | None:
        """Stack the sum of the batches."""
        return "stacks"

    def in_engine(self) -> VerticalSort:
        """Return this sort for a lazy table."""
        return VerticalSort(self.within, self.ascending, self.normalize)
