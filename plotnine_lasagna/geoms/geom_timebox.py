from typing import Any, Literal

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.messages import blame, flag
from ..pipeline.steps import StatLike
from ..tree import Tree
from .tree_geom import tree_geom


class geom_timebox(tree_geom):
    """Draw the series of every node of a tree, with the selected ones in front.

    Map `x` to time, `y` to the value and `group` to the tip. `color` may be mapped to a
    variable of the tips, or with `after_stat` to a column of `node_table`. Once a stat selects some
    sums, the y axis spans those and the tips.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom.
    stat
        `stat_timebox`, `stat_treebox`, or a list of them.
    tree
        A `Tree` whose tips are the values of `group`. Without one, each group is a series.
    fun
        Whether an inner node holds the "sum" of the tips below it, as by default, or their "mean".
    how
        Another name for `fun`.
    names
        Whether to name the selected series at their ends, if there are ten at most.
    inner
        Whether to draw the series of inner nodes. Sums dwarf their tips, so `False` shows the tips
        alone, with any node that `stat_treebox` names.
    **kwargs
        A fixed `color`, `alpha` or `size`, and the usual layer arguments.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world, aes("year", "lifeExp", group="country"))
    >>> p += [geom_timebox(tree=tree, fun="mean"), stat_timebox(boxes=[(1990, 2000, 20, 37)])]
    >>> node_table(p).query("selected")["name"].tolist()
    ['Rwanda']
    """

    VIEW = "series"

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
        tree: Tree | None = None,
        fun: Literal["sum", "mean"] | None = None,
        how: Literal["sum", "mean"] = "sum",
        names: bool = True,
        inner: bool = True,
        **kwargs: Any,
    ) -> None:
        with blame("geom_timebox"):
            kwargs["names"] = flag("names", names)
            kwargs["inner"] = flag("inner", inner)
        super().__init__(mapping, data, stat=stat, tree=tree, fun=fun, how=how, **kwargs)
