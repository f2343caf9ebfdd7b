"""Check the arguments of the tree layers."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from ...core.errors import InputError, show
from ...core.types import as_list
from ..messages import require
from .bases import Box, Search


def check_search(search: Search) -> None:
    """Check the texts to look for."""
    texts = search if isinstance(search, list | tuple) else ["" if search is None else search]
    require(
        all(isinstance(text, str) for text in texts), "search", search, "a text, or a list of them"
    )


def as_nodes(nodes: Hashable | Iterable[Hashable]) -> list[Hashable]:
    """Return one node, or several, as a list. A tuple is the path of one."""
    if nodes is None:
        return []
    return [nodes] if isinstance(nodes, tuple) else as_list(nodes)


def read_boxes(boxes: Any) -> list[Box]:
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
