"""What the layer of a tree needs from its geom and its stats."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple

from ...core.types import Time
from ..steps import step_geom, step_stat

if TYPE_CHECKING:
    from ...core.trees.hierarchy import Hierarchy

View = Literal["series", "tree", "doi", "sankey"]
Search = str | Sequence[str] | None
Box = tuple[Time | None, Time | None, float | None, float | None]


class tree_view(step_geom):
    """A geom whose groups are the tips of a tree."""

    VIEW: ClassVar[View]

    hierarchy: Hierarchy | None


class Pick(NamedTuple):
    """The nodes that `stat_treebox` names."""

    nodes: list[Hashable]
    depth: list[Hashable]
    below: list[Hashable]
    search: Search


class tree_stat(step_stat):
    """A stat that selects nodes: by boxes over their series, or by name."""

    DEFAULT_PARAMS = {"geom": "timebox", "position": "identity", "na_rm": False}
    CREATES = {"depth", "tips", "value", "selected"}

    boxes: list[Box] | None = None
    pick: Pick | None = None
