"""What the geoms of trees and their series share."""

from __future__ import annotations

from typing import Any, ClassVar

from plotnine import geom_path, geom_point, geom_polygon

from ..messages import blame, is_count, is_number, require
from ..steps import step_geom


class tree_geom(step_geom):
    """A geom whose groups are the tips of a tree."""

    FAMILY = "trees"
    VIEW: ClassVar[str]
    DEFAULT_AES: dict[str, Any] = {"alpha": 1, "color": "#333333", "size": 0.7, "weight": None}
    DEFAULT_PARAMS: dict[str, Any] = {**step_geom.DEFAULT_PARAMS, "tree": None, "how": "sum"}

    def __init__(self, mapping: Any, data: Any, stat: Any, kwargs: dict[str, Any]) -> None:
        from .arguments import check_tree

        with blame(type(self).__name__):
            check_tree(kwargs["tree"], kwargs["how"])
            for name in {"size", "alpha"} & set(kwargs):
                value = kwargs[name]
                fits = is_number(value) and value >= 0 and (name == "size" or value <= 1)
                require(fits, name, value, "from 0 to 1" if name == "alpha" else "0 or more")
        self.tree = kwargs["tree"]
        super().__init__(mapping, data, stat, kwargs)

    @staticmethod
    def draw_legend(data: Any, da: Any, lyr: Any) -> Any:
        """Draw a key as a line, a patch or a node."""
        if lyr.geom.VIEW == "series":
            line: Any = {**data, "linetype": "solid", "size": 0.9, "alpha": 1}
            return geom_path.draw_legend(line, da, lyr)
        if lyr.geom.VIEW == "sankey":
            patch: Any = {**data, "color": None, "linetype": "solid", "alpha": 0.85}
            return geom_polygon.draw_legend(patch, da, lyr)
        size = 3 if data["size"] == tree_geom.DEFAULT_AES["size"] else data["size"]
        node: Any = {**data, "size": size, "shape": "o", "stroke": 0.5, "fill": data["color"]}
        return geom_point.draw_legend(node, da, lyr)

    @staticmethod
    def legend_key_size(data: Any, min_size: tuple[int, int], lyr: Any) -> tuple[int, int]:
        """Make room for the largest node."""
        node: Any = {**data, "stroke": 0.5, "shape": "o"}
        return geom_point.legend_key_size(node, min_size, lyr)


class folded_geom(tree_geom):
    """A geom that folds the tree around a focus."""

    DEFAULT_PARAMS: dict[str, Any] = {
        **tree_geom.DEFAULT_PARAMS,
        **dict.fromkeys(["focus", "search", "min_interest", "rows"]),
    }

    def __init__(
        self,
        mapping: Any = None,
        data: Any = None,
        *,
        stat: Any = None,
        tree: Any = None,
        how: str = "sum",
        focus: Any = None,
        search: str | None = None,
        min_interest: float | None = None,
        rows: int | None = None,
        **kwargs: Any,
    ) -> None:
        from .arguments import check_search

        with blame(type(self).__name__):
            check_search(search)
            low = min_interest is None or (is_number(min_interest) and min_interest <= 0)
            require(low, "min_interest", min_interest, "zero or negative, as interest is")
            require(rows is None or is_count(rows), "rows", rows, "a whole number of 1 or more")
        kwargs.update(tree=tree, how=how, focus=focus, search=search)
        super().__init__(mapping, data, stat, kwargs | {"min_interest": min_interest, "rows": rows})
