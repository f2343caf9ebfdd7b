"""Check the arguments of the tree layers."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError, show
from ...core.time.clock import Clock
from ..messages import choice, require


def check_tree(tree: Any, how: Any) -> None:
    """Check a layer's tree and its way of combining tips."""
    from ...tree import Tree

    remedy = "a Tree, such as Tree.from_levels(frame, levels)"
    require(tree is None or isinstance(tree, Tree), "tree", tree, remedy)
    choice("how", how, ("sum", "mean"))


def check_search(search: Any) -> None:
    """Check a text to look for."""
    require(search is None or isinstance(search, str), "search", search, "a text")


def as_nodes(nodes: Any) -> list[Any]:
    """Return one node, or several, as a list. A tuple is the path of one."""
    if nodes is None:
        return []
    several = pd.api.types.is_list_like(nodes) and not isinstance(nodes, tuple)
    return list(nodes) if several else [nodes]


def read_boxes(boxes: Any) -> list[tuple[Any, ...]]:
    """Check the shape of the boxes, and their values. Their times depend on the data."""
    remedy = "a list of (x0, x1, y0, y1)"
    require(pd.api.types.is_list_like(boxes), "boxes", boxes, remedy)
    listed = list(boxes)
    if len(listed) == 4 and not any(map(pd.api.types.is_list_like, listed)):
        listed = [listed]
    for box in listed:
        require(pd.api.types.is_list_like(box) and len(box) == 4, "boxes", boxes, remedy)
        for value in tuple(box)[2:]:
            if value is not None and not (pd.api.types.is_number(value) and value == value):
                raise InputError(
                    f"the box {show(box)} has {show(value)} as a value. Give a number, or None "
                    "for an open side."
                )
    return [tuple(box) for box in listed]


def place_boxes(boxes: list[tuple[Any, ...]], clock: Clock) -> Array:
    """Return boxes as floats, each pair of edges in order and infinite where open."""
    edges = np.tile([-np.inf, np.inf], (len(boxes), 2))
    for row, box in zip(edges, boxes, strict=True):
        for i, edge in enumerate(box):
            if edge is not None:
                row[i] = _time(edge, clock) if i < 2 else edge
    return np.sort(edges.reshape(-1, 2, 2)).reshape(-1, 4)


def _time(edge: Any, clock: Clock) -> float:
    number = pd.api.types.is_number(edge)
    if number and np.isinf(edge):
        return float(edge)
    time = clock.numbers([edge], "the edge of a box")[0]
    if np.isnan(time) and number and clock.kind == "item":
        time = edge
    if np.isnan(time):
        raise InputError(f"a box has {show(edge)} as a time. Choose a time on the x axis.")
    return float(time)
