"""What is done alike to grids and to spells: joining rows, and cutting time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, offsets_of
from .grid import Grid
from .spells import Spells
from .stacks import Stacks

Body = Grid | Spells | Stacks


def joined(bodies: Sequence[Grid | Spells], blank_row: bool) -> Grid | Spells:
    """Stack bodies, and perhaps a last row with nothing in it."""
    first = bodies[0]
    if len(bodies) == 1 and not blank_row:
        return first

    def stack(name: str, filler: float | None = None) -> Array:
        parts = [vars(body)[name] for body in bodies]
        if blank_row and filler is not None:
            parts.append(np.full((1, parts[0].shape[1]), filler, parts[0].dtype))
        return np.concatenate(parts)

    if isinstance(first, Grid):
        source = None if first.source is None else stack("source", -1)
        return replace(first, cells=stack("cells", first.outcome.blank), source=source)
    counts = [np.diff(body.as_spells().offsets) for body in bodies] + [
        np.zeros(int(blank_row), int)
    ]
    source, span, times = (
        None if vars(first)[name] is None else stack(name) for name in ("source", "span", "times")
    )
    edges = offsets_of(np.concatenate(counts)), stack("start"), stack("end")
    return Spells(*edges, stack("cells"), first.outcome, source, span, times, first.counted)


def take_or_blank(body: Grid | Spells, rows: Array) -> Grid | Spells:
    """Return some of the rows. A row of -1 has nothing in it."""
    if (rows >= 0).all():
        return body.take(rows)
    padded = joined([body], blank_row=True)
    return padded.take(rows % len(padded))


def window(body: Grid | Spells, low: float, high: float) -> Grid | Spells:
    """Keep the cells from `low` to `high`, or cut spells there."""
    if isinstance(body, Grid) and not body.columns.held:
        inside = _between(body.columns.times, low, high, body.columns.span)
        return body.take_columns(np.flatnonzero(inside))
    body = body.as_spells()
    if body.counted:
        return body.where(_between(body.moments, low, high, body.durations))
    kept = body.where(
        ((body.end > low) | (body.start >= low)) & ((body.start < high) | (body.end <= high))
    )
    start, end = np.maximum(kept.start, low), np.minimum(kept.end, high)
    return replace(kept, start=start, end=end, span=None)


def _between(times: Array, low: float, high: float, spans: Array) -> Array:
    slack = 1e-9 * spans
    return (times >= low - slack) & (times <= high + slack)
