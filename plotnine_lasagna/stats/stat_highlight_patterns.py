from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.events.bases import DEFAULT_SHARE, PatternSettings, pattern_stat
from ..pipeline.messages import blame, is_number, require

if TYPE_CHECKING:
    from ..core.events.notation import PatternText


class stat_highlight_patterns(pattern_stat):
    """Choose the patterns that get a colour and lie on top.

    A pattern must meet every rule that is given; with none, `min_share` is 0.05. Shares
    are of each panel, and an embedded line is judged by its heaviest position.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    min_share
        Patterns with at least this share.
    cumulative
        The fewest patterns that together reach this share.
    rare
        Patterns below this share. `True` means 0.05.
    pattern
        A pattern as `pattern_table` writes it, such as `"(a)-(b,c)"`, or a list of them.
    contains
        Patterns that hold this subsequence, with anything between its steps: an event,
        a list of events, or text such as `"(a)-(b,c)"`.
    by
        Grade the colour. A subject-level column or expression gives each pattern its
        weighted mean over all panels. A function gets the pattern as text, with the
        attributes `steps` and `share`, and returns a value, or True to highlight it.
    **kwargs
        Passed to the geom.

    Examples
    --------
    >>> events = from_milestones(data.ebmt4(), events=["rec", "ae", "rel", "srv"])
    >>> p = ggplot(events, aes("time", "event", group="id")) + geom_cparallel()
    >>> table = pattern_table(p + stat_highlight_patterns(contains="rel", min_share=0.03))
    >>> sorted(set(table.loc[table["highlighted"], "pattern"]))
    ['(rec)-(rel)-(srv)', '(rel)-(srv)']
    """

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        min_share: float | None = None,
        cumulative: float | None = None,
        rare: float | bool | None = None,
        pattern: str | Sequence[str] | None = None,
        contains: Hashable | Sequence[Hashable] = None,
        by: str | Callable[[PatternText], Hashable] | None = None,
        **kwargs: Any,
    ) -> None:
        from ..core.events.highlight import Rules

        super().__init__(mapping, data, kwargs)
        if isinstance(rare, bool):
            rare = DEFAULT_SHARE if rare else None
        with blame("stat_highlight_patterns"):
            for name, share in ("min_share", min_share), ("cumulative", cumulative), ("rare", rare):
                fits = share is None or (is_number(share) and 0 <= share <= 1)
                require(fits, name, share, "a share from 0 to 1")
            remedy = "a column, an expression or a function"
            require(by is None or isinstance(by, str) or callable(by), "by", by, remedy)
            remedy = "text such as '(a)-(b,c)', or a list"
            require(pattern is None or isinstance(pattern, Iterable), "pattern", pattern, remedy)
        patterns = (
            None if pattern is None else (pattern,) if isinstance(pattern, str) else tuple(pattern)
        )
        self.rules = Rules(min_share, cumulative, rare, patterns, contains)
        self.by = by

    def change(self, settings: PatternSettings) -> PatternSettings:
        """Set the rules, and what grades the colour."""
        return settings._replace(rules=self.rules, by=self.by)
