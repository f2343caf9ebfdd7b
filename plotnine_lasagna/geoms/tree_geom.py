"""What the geoms of trees and their series share."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from plotnine import aes, geom_path, geom_point, geom_polygon

from ..core.types import DataLike
from ..pipeline.compat import layer
from ..pipeline.messages import blame, choice, either, is_count, is_number, require
from ..pipeline.steps import StatLike
from ..pipeline.trees.arguments import check_search
from ..pipeline.trees.bases import tree_view
from ..tree import Tree, hierarchy_of

if TYPE_CHECKING:
    from matplotlib.offsetbox import DrawingArea

    from ..pipeline.base_layers import stepped_layer


class tree_geom(tree_view):
    """A geom whose groups are the tips of a tree."""

    DEFAULT_AES = {"alpha": 1, "color": "#333333", "size": 0.7, "weight": None}

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        stat: StatLike | None = None,
        tree: Tree | None = None,
        fun: Literal["sum", "mean"] | None = None,
        how: Literal["sum", "mean"] = "sum",
        **kwargs: Any,
    ) -> None:
        with blame(type(self).__name__):
            self.hierarchy = None if tree is None else hierarchy_of(tree)
            how = either("how", how, "fun", fun, default="sum")
            choice("how" if fun is None else "fun", how, ("sum", "mean"))
            for name in {"size", "alpha"} & set(kwargs):
                value = kwargs[name]
                fits = is_number(value) and value >= 0 and (name == "size" or value <= 1)
                require(fits, name, value, "from 0 to 1" if name == "alpha" else "0 or more")
        super().__init__(mapping, data, stat, kwargs | {"tree": tree, "how": how})

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer that builds and draws it."""
        from ..pipeline.trees.layer import trees_layer

        return trees_layer

    @staticmethod
    def draw_legend(data: pd.Series, da: DrawingArea, lyr: Any) -> DrawingArea:
        """Draw a key as a line, a patch or a node."""
        if lyr.geom.VIEW == "series":
            line = {**data, "linetype": "solid", "size": 0.9, "alpha": 1}
            return geom_path.draw_legend(line, da, lyr)
        if lyr.geom.VIEW == "sankey":
            patch = {**data, "color": None, "linetype": "solid", "alpha": 0.85}
            return geom_polygon.draw_legend(patch, da, lyr)
        size = 3 if data["size"] == tree_geom.DEFAULT_AES["size"] else data["size"]
        node = {**data, "size": size, "shape": "o", "stroke": 0.5, "fill": data["color"]}
        return geom_point.draw_legend(node, da, lyr)

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: tuple[int, int], lyr: layer) -> tuple[int, int]:
        """Make room for the largest node."""
        node = {**data, "stroke": 0.5, "shape": "o"}
        return geom_point.legend_key_size(node, min_size, lyr)


class folded_geom(tree_geom):
    """A geom that folds the tree around a focus."""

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
        **kwargs: Any,
    ) -> None:
        with blame(type(self).__name__):
            check_search(search)
            low = min_interest is None or (is_number(min_interest) and min_interest <= 0)
            require(low, "min_interest", min_interest, "zero or negative, as interest is")
            require(rows is None or is_count(rows), "rows", rows, "a whole number of 1 or more")
        kwargs.update(focus=focus, search=search, min_interest=min_interest, rows=rows)
        super().__init__(mapping, data, stat=stat, tree=tree, fun=fun, how=how, **kwargs)
