"""The sort that moves whole columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Array, denoise
from ..codes import alphabetical, encode, natural
from ..covariates import one_each
from ..errors import InputError, show
from ..time.columns import Columns
from .grid import Grid, grid_of
from .panel import Block, Panel
from .sort_keys import Feature, Key, Order, Variable, code_scores
from .spells import Spells
from .stacks import Stacks
from .summaries import columns_as_rows

MOST_UNEVEN_COLUMNS = 1000


def sort_columns(
    panels: Sequence[Panel],
    keys: Sequence[Key],
    ascending: Sequence[bool],
    groups: Sequence[str],
    by_block: bool,
) -> list[Panel]:
    """Reorder the columns of panels that share an x axis, inside `groups` of times.

    One order serves them all, which keeps the axis true, unless `by_block`.
    """
    panels = on_one_grid(panels)
    blocks = [block for panel in panels for block in panel.blocks]
    times = np.sort(_columned(blocks[0]).columns.times)
    outer = [_variable(panels, times, name, "within", True) for name in groups]
    fixed = {
        i: _outside(key, panels, times, up)
        for i, (key, up) in enumerate(zip(keys, ascending, strict=True))
        if not isinstance(key, Feature)
    }

    def scores(among: Sequence[Block]) -> list[Array]:
        return outer + [
            _feature(key, among) * (1 if up else -1) if isinstance(key, Feature) else fixed[i]
            for i, (key, up) in enumerate(zip(keys, ascending, strict=True))
        ]

    shared = None if by_block else scores(blocks)

    def sort(block: Block) -> Block:
        body = _columned(block)
        own = np.searchsorted(times, body.columns.times)
        body = body.take_columns(np.lexsort([s[own] for s in (shared or scores([block]))[::-1]]))
        places = np.arange(len(times)) + 1.0
        columns = replace(
            body.columns, left=places - 0.5, right=places + 0.5, halfway=False, held=False
        )
        return replace(block, body=replace(body, columns=columns))

    return [replace(panel.each(sort), axis="sorted") for panel in panels]


def on_one_grid(panels: Sequence[Panel]) -> Sequence[Panel]:
    """Cut spells into columns, at every time at which something was recorded."""
    blocks = [block for panel in panels for block in panel.blocks]
    if not any(isinstance(block.body, Spells) for block in blocks):
        return panels
    lines = [block.in_rows()[1].as_spells() for block in blocks]
    first = panels[0]
    shift = 0.5 * (first.clock.kind == "item")
    as_recorded = first.axis == "time" and not first.alignment
    recorded = first.covariates.times - shift if as_recorded else np.empty(0)
    edges = np.unique(np.concatenate([edge for s in lines for edge in (s.start, s.end)]))
    edges = np.union1d(edges, np.clip(recorded, edges[0], edges[-1]))
    if len(edges) < 2 or (not first.gridded and len(edges) > MOST_UNEVEN_COLUMNS):
        raise InputError(
            f"the rows change at {len(edges):,} different times, so there are no columns to "
            "move. Make some with geom_lasagna(binwidth=...)."
        )
    columns = Columns(edges[:-1] + shift, edges[:-1], edges[1:], np.diff(edges))
    return [
        p.each(lambda b: replace(b, body=grid_of(b.in_rows()[1].as_spells(), columns)))
        for p in panels
    ]


def _columned(block: Block) -> Grid | Stacks:
    assert not isinstance(block.body, Spells)
    return block.body


def _feature(key: Feature, blocks: Sequence[Block]) -> Array:
    """Compute a feature of each column, in order of time. Rows count by their height."""
    cells, heights = [], []
    for block in blocks:
        body = _columned(block)
        order = np.argsort(body.columns.times)
        cells.append(body.cells[:, order])
        tall = body.heights[:, order] if isinstance(body, Stacks) else block.row_weights[:, None]
        heights.append(np.broadcast_to(tall, cells[-1].shape))
    stacks = Stacks(np.vstack(cells), np.vstack(heights), body.columns, body.outcome)
    return denoise(np.concatenate([key.compute(spells) for spells in columns_as_rows(stacks)]))


def _outside(key: Key, panels: Sequence[Panel], times: Array, ascending: bool) -> Array:
    if isinstance(key, Variable):
        return _variable(panels, times, key.name, "by", ascending)
    assert isinstance(key, Order)
    listed = pd.Index(panels[0].clock.numbers(key.ids, "key.order()")).dropna()
    places = listed.get_indexer(times)
    if (places < 0).all():
        raise InputError(
            f"key.order() starts with {show(key.ids[0])} and lists no column. List times "
            "that are on the x axis."
        )
    return code_scores(places, ascending)


def _variable(
    panels: Sequence[Panel], times: Array, name: str, role: str, ascending: bool
) -> Array:
    """Score columns by a variable that has one value at each time."""
    if panels[0].axis == "spent" or panels[0].alignment:
        raise InputError(
            f"{role}={name!r} belongs to times, and after stat_horizontal_sort or "
            "stat_align_time a column is no longer one. Use by=key.mean()."
        )
    order = alphabetical if role == "by" else natural
    codes, _ = encode(pd.concat([panel.covariates.read(name) for panel in panels]), order)
    known = pd.Index(times)
    column = np.concatenate(
        [known.get_indexer(p.covariates.times)[p.covariates.time] for p in panels]
    )
    values, varying = one_each(column[column >= 0], len(times), codes[column >= 0])
    if len(varying):
        raise InputError(
            f"{role}={name!r} varies within time {panels[0].clock.show(times[varying[0]])}, "
            "so it cannot order columns. Give each time one value, or use by=key.mean()."
        )
    return code_scores(values, ascending)
