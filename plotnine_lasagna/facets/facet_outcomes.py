from collections.abc import Mapping, Sequence
from typing import Any, Literal, cast

from ..core.errors import InputError, show_some
from ..pipeline.cohort.outcome_facet import outcome_facet
from ..pipeline.compat import scale
from ..pipeline.messages import blame, choice, either, require
from ..pipeline.text import literal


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
    scales
        Another name for `fills`.
    titles
        The text of the strips and the legends: a dictionary by outcome, or a list of them all.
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
        self,
        *outcomes: str,
        fills: Mapping[str, scale] | None = None,
        scales: Mapping[str, scale] | None = None,
        titles: Mapping[str, str] | Sequence[str] | None = None,
        dir: Literal["h", "v"] = "h",
    ) -> None:
        with blame("facet_outcomes"):
            names = outcomes and all(isinstance(name, str) for name in outcomes)
            remedy = 'distinct columns or expressions, as in facet_outcomes("work", "family")'
            require(names and len(set(outcomes)) == len(outcomes), "outcomes", outcomes, remedy)
            choice("dir", dir, ("h", "v"))
            spelled = "fills" if scales is None else "scales"
            fills = either("fills", fills, "scales", scales)
            fills = {} if fills is None else fills
            are_scales = isinstance(fills, Mapping) and all(
                isinstance(s, scale) for s in fills.values()
            )
            require(are_scales, spelled, fills, "a dictionary from outcome to fill scale")
            if isinstance(titles, list | tuple) and len(titles) == len(outcomes):
                titles = dict(zip(outcomes, titles, strict=True))
            named = _read_titles(titles)
            for option, given in (spelled, fills), ("titles", named):
                if unknown := [name for name in given if name not in outcomes]:
                    raise InputError(
                        f"{option}= names {show_some(unknown)}. Choose from {show_some(outcomes)}."
                    )
        rows = 1 if dir == "h" else len(outcomes)
        super().__init__("outcome", nrow=rows, labeller=cast(Any, _Strips(named).text))
        self.outcomes = outcomes
        self.fills = dict(fills)
        self.titles = named


def _read_titles(titles: object) -> dict[str, str]:
    if titles is None:
        return {}
    are_texts = isinstance(titles, Mapping) and all(isinstance(t, str) for t in titles.values())
    require(are_texts, "titles", titles, "a dictionary from outcome to text, or a text for each")
    return dict(cast(Mapping[str, str], titles))


class _Strips:
    """A labeller that can be pickled, and that has the `__name__` which plotnine asks for."""

    def __init__(self, titles: Mapping[str, str]) -> None:
        self.titles = titles

    def text(self, outcome: str) -> str:
        return literal(self.titles.get(outcome, outcome))
