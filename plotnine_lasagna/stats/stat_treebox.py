from collections.abc import Hashable, Sequence
from typing import Any

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.messages import blame, is_count, require
from ..pipeline.trees.arguments import as_nodes, check_search
from ..pipeline.trees.bases import Pick, tree_stat


class stat_treebox(tree_stat):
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
        A text that names must hold, in any case, or a list of which they must hold one.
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

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        nodes: Hashable | Sequence[Hashable] = None,
        depth: int | Sequence[int] | None = None,
        below: Hashable | Sequence[Hashable] = None,
        search: str | Sequence[str] | None = None,
        **kwargs: Any,
    ) -> None:
        depths: list[Hashable] = list(depth) if isinstance(depth, tuple) else as_nodes(depth)
        self.pick = Pick(as_nodes(nodes), depths, as_nodes(below), search)
        with blame("stat_treebox"):
            check_search(search)
            whole = all(is_count(each, 0) for each in depths)
            require(whole, "depth", depth, "a whole number of 0 or more, or a list of them")
        super().__init__(mapping, data, kwargs)
