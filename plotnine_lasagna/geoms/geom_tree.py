from __future__ import annotations

from typing import Any

from ..pipeline.messages import blame, flag
from ..pipeline.trees.bases import tree_geom


class geom_tree(tree_geom):
    """Draw a whole tree from the top down, with the selected nodes lit.

    Map `group` to the tip. With `x` and `y` as for `geom_timebox`, a node's area shows the
    mean of its series; without them, its `weight`, or its number of records.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom.
    stat
        `stat_timebox`, `stat_treebox`, or a list of them.
    tree
        A `Tree` whose tips are the values of `group`.
    how
        Whether an inner node holds the "sum" or the "mean" of the tips below it.
    names
        Whether to write the names that fit.
    **kwargs
        A fixed `color`, `alpha` or `size`, and the usual layer arguments.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world, aes("year", "pop", group="country")) + geom_tree(tree=tree)
    >>> node_table(p + stat_treebox(below="Oceania")).query("selected")["name"].tolist()
    ['Oceania', 'Australia', 'New Zealand']
    """

    VIEW = "tree"
    DEFAULT_PARAMS: dict[str, Any] = {**tree_geom.DEFAULT_PARAMS, "names": True}

    def __init__(
        self,
        mapping: Any = None,
        data: Any = None,
        *,
        stat: Any = None,
        tree: Any = None,
        how: str = "sum",
        names: bool = True,
        **kwargs: Any,
    ) -> None:
        with blame("geom_tree"):
            kwargs["names"] = flag("names", names)
        super().__init__(mapping, data, stat, kwargs | {"tree": tree, "how": how})
