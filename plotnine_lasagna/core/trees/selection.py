"""Choose series by boxes, and nodes by their place or name."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array


def in_boxes(times: Array, values: Array, boxes: Array) -> Array:
    """Mark the rows that have a sampled point in every box, edges included."""
    selected = np.ones(len(values), bool)
    for x0, x1, y0, y1 in boxes:
        inside = values[:, np.searchsorted(times, x0) : np.searchsorted(times, x1, "right")]
        selected &= ((inside >= y0) & (inside <= y1)).any(axis=1)
    return selected


def matching(names: Sequence[str], search: str | Sequence[str] | None) -> Array:
    """Mark the names that hold a text, or one of several, in any case."""
    texts = [
        text.lower() for text in ([search] if isinstance(search, str) else search or ()) if text
    ]
    return np.array([any(text in name.lower() for text in texts) for name in names], bool)
