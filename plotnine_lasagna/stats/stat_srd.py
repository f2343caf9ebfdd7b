from typing import Any

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.steps import step_stat


class stat_srd(step_stat):
    """Count the cells of some sets and fit rectangles to them, for `geom_srd`.

    Added bare, it changes the arguments of the latest `geom_srd`, or makes one.
    `after_stat` sees the columns of `srd_table`.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    **kwargs
        Any argument of `geom_srd`, such as `sets`, `criterion` or `seed`.

    Examples
    --------
    >>> p = ggplot(data.birthwt()) + stat_srd(sets=["smoke", "ui"], thinness=0)
    >>> srd_table(p)["count"].tolist()
    [100, 61, 15, 13]
    """

    DEFAULT_PARAMS = {"geom": "srd", "position": "identity", "na_rm": False}
    CREATES = {"count", "share", "area", "residual", "mean"}

    def __init__(
        self, mapping: aes | None = None, data: DataLike | None = None, **kwargs: Any
    ) -> None:
        super().__init__(mapping, data, kwargs)
