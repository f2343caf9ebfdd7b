"""Make one moment of each trajectory its time zero."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Array, run_starts
from ..errors import InputError
from ..time.clock import MONTH, Clock
from ..time.columns import Columns
from ..types import StateLike
from .features import per_row
from .grid import Grid, check_size
from .panel import Alignment, Block, Panel, require_subjects
from .spells import Spells

Moment = Callable[[Spells], Array]


def entry(spells: Spells) -> Array:
    """Return the time of each row's first cell or spell."""
    return _of_spells(spells, spells.moments, spells.offsets[:-1])


def exit_(spells: Spells) -> Array:
    """Return the time of each row's last cell, or the end of its last spell."""
    times = spells.end if spells.times is None else spells.times
    return _of_spells(spells, times, spells.offsets[1:] - 1)


def episode(spells: Spells, state: StateLike, nth: int) -> Array:
    """Return when a state starts for the nth time. A missing stretch does not end it."""
    inside = spells.outcome.matches(spells.cells, state, "the state to align on")
    known = inside | (spells.cells < spells.outcome.missing)
    spells, inside = spells.where(known), inside[known]
    starts = spells.where(inside & run_starts(spells.rows, inside))
    index = starts.offsets[:-1] + nth - 1 if nth > 0 else starts.offsets[1:] + nth
    return _of_spells(starts, starts.moments, index)


def origins(panel: Panel, moment: Moment | str) -> Array:
    """Return each id's time zero on the panel's present axis, or NaN."""
    require_subjects(panel.blocks[0], "aligning")
    if panel.axis != "time":
        raise InputError("x is no longer time. Align before sorting columns or within rows.")
    if isinstance(moment, str):
        if panel.alignment is None:
            return panel.covariates.moments(moment, "at", panel.clock)
        return panel.alignment.shift(panel.covariates.moments(moment, "at", panel.alignment.clock))
    found = np.full(len(panel.covariates.ids), np.nan)
    for block in panel.blocks:
        found[block.subjects] = per_row(block.in_rows()[1], moment, exact=True)
    # An item's spell starts half a step before the item itself.
    return np.ceil(found) if panel.clock.kind == "item" else found


def set_apart(panel: Panel, zeros: Array, titles: tuple[str, str] | None) -> Panel:
    """Drop the subjects who have no time zero or, given titles, put them in blocks."""
    blocks = []
    for block in panel.blocks:
        reached = ~np.isnan(zeros[block.subjects])
        for rows, title in zip((reached, ~reached), titles or [None], strict=False):
            if rows.any():
                labels = {**block.labels, **({"time zero": title} if title else {})}
                part = replace(block.take(np.flatnonzero(rows)), labels=labels)
                blocks.append(part if rows is reached else replace(part, reached_zero=False))
    return replace(panel, blocks=tuple(blocks))


def align(panels: list[Panel], zeros: list[Array], name: str) -> list[Panel]:
    """Shift every row. A regular grid stays one if all rows move by whole columns."""
    pairs = list(zip(panels, zeros, strict=True))
    steps = [_whole_steps(panel, zero) for panel, zero in pairs]
    whole = [step for step in steps if step is not None]
    if len(whole) < len(panels):
        moved = [(panel.each(partial(_shift_spells, zeros=zero)), zero) for panel, zero in pairs]
        return [_with_new_axis(panel, zero, name, False) for panel, zero in moved]
    monthly = all(_grid(panel.blocks[0]).columns.monthly for panel in panels)
    out = []
    for (panel, zero), step in zip(pairs, whole, strict=True):
        # Panels on one axis keep one set of columns.
        sharing = (
            s for p, s in zip(panels, whole, strict=True) if p.axis_group == panel.axis_group
        )
        near = np.concatenate([each[each >= 0] for each in sharing])
        least, most, size = int(near.min()), int(near.max()), MONTH if monthly else 1.0
        shift = partial(_shift_grid, steps=step, least=least, most=most, size=size)
        out.append(_with_new_axis(panel.each(shift), zero, name, monthly))
    return out


def _grid(block: Block) -> Grid:
    assert isinstance(block.body, Grid)
    return block.body


def _with_new_axis(panel: Panel, zeros: Array, name: str, monthly: bool) -> Panel:
    old = panel.alignment
    if old is None:
        aligned = Alignment(zeros, panel.clock, MONTH if monthly else 1.0, name)
    else:
        aligned = replace(old, zeros=old.zeros + zeros * old.size, name=name)
    if monthly or panel.clock.kind == "item":
        unit = "months" if monthly else "items"
        return replace(panel, clock=Clock(integer=True), alignment=aligned, unit=unit)
    clock = Clock("duration") if panel.clock.kind in ("date", "duration") else panel.clock
    return replace(panel, clock=clock, alignment=aligned)


def _whole_steps(panel: Panel, zeros: Array) -> Array | None:
    """Return the column of each id's time zero, if every one is a column's own time."""
    body = panel.blocks[0].body
    if not isinstance(body, Grid) or not body.columns.regular:
        return None
    subjects = np.concatenate([block.subjects for block in panel.blocks])
    found = body.columns.find(zeros[subjects])
    exact = np.abs(body.columns.times[found] - zeros[subjects]) <= 1e-9 * body.columns.span[0]
    steps = np.full(len(zeros), -1)
    steps[subjects] = found
    return steps if (exact & (found >= 0)).all() else None


def _shift_grid(block: Block, steps: Array, least: int, most: int, size: float) -> Block:
    grid = _grid(block)
    old = grid.columns
    n = len(old) + most - least
    check_size(len(grid), n, "Coarsen time with binwidth=.")

    def shifted(matrix: Array, filler: float) -> Array:
        wide = np.full((len(grid), n), filler, matrix.dtype)
        windows = np.lib.stride_tricks.sliding_window_view(wide, len(old), 1, writeable=True)
        windows[np.arange(len(grid)), most - steps[block.subjects]] = matrix
        return wide

    span = old.span[0] / size
    times = (np.arange(n) - most) * span
    if old.halfway or (old.left == old.times).all():
        edges = (np.arange(n + 1) - most - 0.5 * old.halfway) * span
        left, right = edges[:-1], edges[1:]
    else:
        left, right = (times + np.mean(edge - old.times) / size for edge in (old.left, old.right))
    columns = Columns(times, left, right, np.full(n, span), halfway=old.halfway, held=old.held)
    source = None if grid.source is None else shifted(grid.source, -1)
    cells = shifted(grid.cells, grid.outcome.blank)
    return replace(block, body=Grid(cells, columns, grid.outcome, source))


def _shift_spells(block: Block, zeros: Array) -> Block:
    spells = block.in_rows()[1].as_spells()
    shift = zeros[block.subjects][spells.rows]
    times = None if spells.times is None else spells.times - shift
    moved = replace(spells, start=spells.start - shift, end=spells.end - shift, times=times)
    return replace(block, body=moved)


def _of_spells(spells: Spells, times: Array, index: Array) -> Array:
    """Return the time of one spell in each row, or NaN if the row has no such spell."""
    inside = (index >= spells.offsets[:-1]) & (index < spells.offsets[1:])
    out = np.full(len(spells), np.nan)
    out[inside] = times[index[inside]]
    return out
