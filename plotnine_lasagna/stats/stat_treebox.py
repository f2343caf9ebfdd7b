from __future__ import annotations

from typing import Any

from ..pipeline.messages import blame, is_count, require
from ..pipeline.steps import step_stat


class stat_treebox(step_stat):
    """Select nodes of the tree: all that any of the arguments names.

    Added bare, it refines the latest tree layer. After another stat, it selects among what
    that one selected.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    nodes
        A node or a list of nodes: each a path, or a name that occurs once.
    depth
        A depth or a list of depths. The root has depth 0.
    below
        A node or a list of nodes, each with everything below it.
    search
        A text that names must hold, in any case.
    **kwargs
        Any argument of the geom, such as `tree`.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world, aes("year", "pop", group="country")) + geom_timebox(tree=tree)
    >>> int(node_table(p + stat_treebox(depth=1, search="korea"))["selected"].sum())
    7
    """

    FAMILY = "trees"
    DEFAULT_PARAMS: dict[str, Any] = {"geom": "timebox", "position": "identity", "na_rm": False}
    CREATES: set[str] = {"depth", "tips", "value", "selected"}

    def __init__(
        self,
        mapping: Any = None,
        data: Any = None,
        *,
        nodes: Any = None,
        depth: Any = None,
        below: Any = None,
        search: str | None = None,
        **kwargs: Any,
    ) -> None:
        from ..pipeline.trees.arguments import as_nodes, check_search

        self.nodes, self.below, self.search = as_nodes(nodes), as_nodes(below), search
        self.depth = list(depth) if isinstance(depth, tuple) else as_nodes(depth)
        with blame("stat_treebox"):
            check_search(search)
            whole = all(is_count(each, 0) for each in self.depth)
            require(whole, "depth", depth, "a whole number of 0 or more, or a list of them")
        super().__init__(mapping, data, kwargs)
