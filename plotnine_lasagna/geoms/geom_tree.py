from typing import Any, Literal

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.messages import blame, choice, flag
from ..pipeline.steps import StatLike
from ..tree import Tree
from .tree_geom import tree_geom


class geom_tree(tree_geom):
    """Draw a whole tree from the top down, with the selected nodes lit.

    Map `group` to the tip. With `x` and `y` as for `geom_timebox`, a node's area shows the
    mean of its series; without them, its `weight`, or its number of records.

    Parameters
    ----------
    mapping, data, stat, tree, fun, how, **kwargs
        As for `geom_timebox`.
    names
        Whether to write the names that fit.
    order
        Whether siblings keep the order of the `"tree"`, or run from the largest `"value"`, summed
        over the panels.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world, aes("year", "pop", group="country")) + geom_tree(tree=tree)
    >>> node_table(p + stat_treebox(below="Oceania")).query("selected")["name"].tolist()
    ['Oceania', 'Australia', 'New Zealand']
    """

    VIEW = "tree"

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
        order: Literal["tree", "value"] = "tree",
        **kwargs: Any,
    ) -> None:
        with blame("geom_tree"):
            choice("order", order, ("tree", "value"))
            kwargs.update(names=flag("names", names), order=order)
        super().__init__(mapping, data, stat=stat, tree=tree, fun=fun, how=how, **kwargs)
