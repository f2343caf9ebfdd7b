from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from plotnine import aes

from .. import key
from ..core.cohort.kinds import WHOLE_ROWS, Kind, Takes
from ..core.types import DataLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame, require
from .arguments import KeyLike, read_keys, read_within, split, suggesting_keys

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_sort_columns(cohort_stat):
    """Sort whole columns. Their labels follow them.

    Panels that share an x axis share one order, so that the labels hold for all; with
    `scales="free_x"` each has its own. Sorted columns are equally wide.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    by
        One key or a list. A key is a column or expression with one value per time,
        `key.order(times)`, or one of `key.mean()` (the default), `key.median()`,
        `key.time_in(state)`, `key.missing()` and `key.length()`, which are computed
        down each column with rows counting by their weight.
    within
        A variable with one value per time, such as the section of a questionnaire,
        keeps its columns together. A subject-level variable splits the rows into
        blocks that each get their own order; the x axis then shows ranks.
    ascending
        Whether low keys go on the left: one value for all keys, or one for each.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> answers = pd.DataFrame({"id": 1, "item": list("abc"), "score": [5, 1, 3]})
    >>> p = ggplot(answers, aes("item", "id", fill="score")) + geom_lasagna()
    >>> cell_table(p + stat_sort_columns())["time"].tolist()
    ['b', 'c', 'a']
    """

    sorts = False
    moves_rows = False
    takes = Takes(WHOLE_ROWS | {Kind.STACKS})

    keeps_stacks = True

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        by: KeyLike | Sequence[KeyLike] | None = None,
        within: str | Sequence[str] | None = None,
        ascending: bool | Sequence[bool] = True,
        **kwargs: Any,
    ) -> None:
        from ..core.cohort.sort_keys import Feature, Indicator, Order, Variable

        super().__init__(mapping, data, kwargs)
        with blame("stat_sort_columns"):
            self.keys, self.ascending = read_keys(by, ascending, key.mean())
            self.within = read_within(within)
            known = all(
                isinstance(each, Variable | Order | Feature) and not isinstance(each, Indicator)
                for each in self.keys
            )
            remedy = "a column with one value per time, key.order(times), or a summary such as"
            require(known, "by", by, f"{remedy} key.mean()")

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Sort together the panels that share an x axis."""
        from ..core.cohort.column_sort import sort_columns
        from ..core.cohort.together import require_one_outcome

        require_one_outcome(
            panels, "several outcomes have no one order of columns. Draw a plot for each."
        )
        of_subjects = [
            name for name in self.within if all(p.covariates.is_per_subject(name) for p in panels)
        ]
        of_times = [name for name in self.within if name not in of_subjects]
        panels = split(panels, of_subjects)
        for group in {panel.axis_group for panel in panels}:
            places = [i for i, panel in enumerate(panels) if panel.axis_group == group]
            sharing = [panels[i] for i in places]
            with suggesting_keys():
                done = sort_columns(sharing, self.keys, self.ascending, of_times, bool(of_subjects))
            for i, panel in zip(places, done, strict=True):
                panels[i] = panel
        return panels
