from collections.abc import Mapping
from typing import Literal

from ..core.errors import InputError, show_some
from ..pipeline.cohort.outcome_facet import outcome_facet
from ..pipeline.compat import scale
from ..pipeline.messages import blame, choice, require


class facet_outcomes(outcome_facet):
    """Draw a panel for each outcome of a lasagna or of state lines, with one row order.

    A row is the same subject in every panel, and each panel has its own colours and legend. Sort
    keys look at the first outcome unless they name another, and clustering looks at all.

    Parameters
    ----------
    *outcomes
        Columns or expressions. They take the place of a mapping for `fill`.
    fills
        A fill scale for some of the outcomes, by name.
    dir
        `"h"` puts the panels side by side, and `"v"` one above the other.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country")) + geom_lasagna()
    >>> p += [facet_outcomes("lifeExp", "pop"), stat_sort_rows(by=key.mean(outcome="pop"))]
    >>> row_table(p).query("row == 1")[["outcome", "subject"]].values.tolist()
    [['lifeExp', 'Sao Tome and Principe'], ['pop', 'Sao Tome and Principe']]
    """

    def __init__(
        self, *outcomes: str, fills: Mapping[str, scale] | None = None, dir: Literal["h", "v"] = "h"
    ) -> None:
        with blame("facet_outcomes"):
            names = outcomes and all(isinstance(name, str) for name in outcomes)
            remedy = 'distinct columns or expressions, as in facet_outcomes("work", "family")'
            require(names and len(set(outcomes)) == len(outcomes), "outcomes", outcomes, remedy)
            choice("dir", dir, ("h", "v"))
            fills = {} if fills is None else fills
            scales = isinstance(fills, Mapping) and all(
                isinstance(s, scale) for s in fills.values()
            )
            require(scales, "fills", fills, "a dictionary from outcome to fill scale")
            if unknown := [name for name in fills if name not in outcomes]:
                raise InputError(
                    f"fills= names {show_some(unknown)}. Choose from {show_some(outcomes)}."
                )
        super().__init__("outcome", nrow=1 if dir == "h" else len(outcomes))
        self.outcomes, self.fills = outcomes, dict(fills)
