from typing import Any, Literal

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.events.bases import PatternSettings, pattern_stat
from ..pipeline.messages import blame, choice


class stat_embed_patterns(pattern_stat):
    """Draw only the patterns that fit in no other, and let them carry the rest.

    A pattern fits as a prefix when aligned first, as a suffix when aligned last, and as
    a run at the same times when aligned on time. A line thins where the patterns that it
    carries end, and no weight is lost.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    into
        Where a pattern goes that fits several hosts. `"most-frequent"` takes the host
        with most weight in the panel from sequences that fit no other;
        `"uniform"` shares it equally.
    **kwargs
        Passed to the geom.

    Examples
    --------
    >>> events = pd.DataFrame({"id": [1, 1, 2], "age": [20, 25, 22], "event": list("aba")})
    >>> p = ggplot(events, aes("age", "event", group="id")) + geom_cparallel()
    >>> pattern_table(p + stat_embed_patterns())[["pattern", "share"]]
       pattern  share
    0  (a)-(b)    1.0
    1  (a)-(b)    0.5
    """

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        into: Literal["most-frequent", "uniform"] = "most-frequent",
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_embed_patterns"):
            choice("into", into, ("most-frequent", "uniform"))
        self.into = into

    def change(self, settings: PatternSettings) -> PatternSettings:
        """Turn embedding on."""
        return settings._replace(into=self.into)
