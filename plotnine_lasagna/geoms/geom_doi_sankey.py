from collections.abc import Hashable, Sequence
from typing import Any, Literal

from plotnine import aes

from ..core.types import DataLike
from ..pipeline.messages import blame, require
from ..pipeline.number_labels import read_labels
from ..pipeline.steps import StatLike
from ..tree import Tree
from .tree_geom import folded_geom


class geom_doi_sankey(folded_geom):
    """Draw a tree as `geom_doi_tree` does, with each edge split between groups.

    Map `group` to the tip, `weight` to its value and `fill` to the groups.

    Parameters
    ----------
    mapping, data, stat, tree, fun, how, focus, search, min_interest, rows, **kwargs
        As for `geom_doi_tree`.
    labels
        `"count"`, `"share"` or `"both"` after each node's name, or a template with `{name}`,
        `{count}` and `{share}`. The count is the node's value, and the share is of the root's.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world.query("year == 2007"), aes(group="country", weight="pop"))
    >>> p += geom_doi_sankey(aes(fill="lifeExp > 70"), tree=tree)
    >>> int(node_table(p)["value"].iloc[0])
    6251013179
    """

    VIEW = "sankey"
    DEFAULT_AES = {**folded_geom.DEFAULT_AES, "fill": "#333333"}

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
        tree: Tree | None = None,
        fun: Literal["sum", "mean"] | None = None,
        how: Literal["sum", "mean"] = "sum",
        focus: Hashable | Sequence[Hashable] = None,
        search: str | Sequence[str] | None = None,
        min_interest: float | None = None,
        rows: int | None = None,
        labels: str | None = None,
        **kwargs: Any,
    ) -> None:
        with blame("geom_doi_sankey"):
            template = read_labels("labels", labels)
            has_share = "{share}" in (template or "")
            require(
                "mean" not in (fun, how) or not has_share,
                "labels",
                labels,
                '"count", since means have no share',
            )
        if template is not None and "{name}" not in template:
            template = "{name}: " + template
        kwargs.update(focus=focus, search=search, min_interest=min_interest, rows=rows)
        super().__init__(
            mapping, data, stat=stat, tree=tree, fun=fun, how=how, labels=template, **kwargs
        )
