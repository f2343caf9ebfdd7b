from collections.abc import Sequence
from typing import Any

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.messages import blame
from ..pipeline.trees.arguments import read_boxes
from ..pipeline.trees.bases import Box, tree_stat


class stat_timebox(tree_stat):
    """Select the series that have a sampled point in every box, edges included.

    Added bare, it refines the latest `geom_timebox` or `geom_tree`. After another stat, it
    selects among what that one selected.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    boxes
        A list of `(x0, x1, y0, y1)`, in the units of the data whatever the scales. None leaves
        a side open.
    **kwargs
        Any argument of the geom, such as `tree`.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "lifeExp", group="country"))
    >>> p += stat_timebox(boxes=[(2007, 2007, 82.5, None)])
    >>> node_table(p).query("selected")["name"].item()
    'Japan'
    """

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        boxes: Sequence[Box] | Box = (),
        **kwargs: Any,
    ) -> None:
        with blame("stat_timebox"):
            self.boxes = read_boxes(boxes)
        super().__init__(mapping, data, kwargs)
