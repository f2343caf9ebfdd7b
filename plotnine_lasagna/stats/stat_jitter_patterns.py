from typing import Any

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.events.bases import DEFAULT_ZONE, PatternSettings, pattern_stat
from ..pipeline.messages import blame, is_count, is_number, require


class stat_jitter_patterns(pattern_stat):
    """Give each pattern its spot in the zones. `geom_cparallel` applies it by default.

    Squares are placed from the largest down so that none touch, and all shrink by one
    factor if they do not fit. Spots are chosen so that highlighted lines hide little,
    and are the same in every panel.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    zone
        The side of a zone, as a share of the distance between grid points. With 0, all
        lines pass through the grid points, and thin ones lie on thick ones.
    seed
        Another seed gives other spots.
    **kwargs
        Passed to the geom.

    Examples
    --------
    >>> events = from_milestones(data.ebmt4(), events=["rec", "ae", "rel", "srv"])
    >>> p = ggplot(events, aes("time", "event", group="id")) + geom_cparallel()
    >>> table = pattern_table(p + stat_jitter_patterns(zone=0.4, seed=3))
    >>> bool((table["dx"].abs() + table["side"] / 2 < 0.2).all())
    True
    """

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        zone: float = DEFAULT_ZONE,
        seed: int = 0,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_jitter_patterns"):
            require(is_number(zone) and 0 <= zone <= 1, "zone", zone, "from 0 to 1")
            require(is_count(seed, 0), "seed", seed, "a whole number from 0 up")
        self.zone, self.seed = zone, seed

    def change(self, settings: PatternSettings) -> PatternSettings:
        """Set the size of the zones, and the seed."""
        return settings._replace(zone=self.zone, seed=self.seed)
