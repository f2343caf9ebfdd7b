"""Make one moment of each trajectory its time zero."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..time.clock import MONTH, Clock
from ..time.columns import Columns
from ..time.ties import tying
from ..types import StateLike
from .features import per_row
from .follow_up import FollowUp
from .grid import Grid, check_size
from .history import Form, History
from .panel import Alignment, Panel
from .spells import Spells

Moment = Callable[[Spells], Array]
# Takes times and their rows, and returns them on the new axis.
Move = Callable[[Array, Array], Array]

_BINNED = (Form.BINNED_WAVES, Form.BINNED_SPELLS)


class Shift(NamedTuple):
    """A panel, and each id's time zero."""

    panel: Panel
    zeros: Array
    exact_zeros: Callable[[], Array]  # as they were before bins rounded them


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
    if isinstance(moment, str):
        if panel.alignment is None:
            return panel.covariates.moments(moment, "at", panel.clock)
        return panel.alignment.shift(panel.covariates.moments(moment, "at", panel.alignment.clock))
    history = panel.history
    zeros = per_row(history.cells, moment, exact=True)
    if panel.clock.kind == "item":  # its spell starts half a step before the item itself
        zeros = np.ceil(zeros)
    can_hide = history.cells.outcome.discrete and history.form not in (Form.WAVES, Form.LINES)
    if can_hide and panel.census.any("hidden", np.isnan(zeros).any()):
        hidden = _cell_times(history.cells, moment(history.follow_up.spells))
        zeros = np.where(np.isnan(zeros), hidden, zeros)
    return _by_id(panel, zeros)


def _cell_times(cells: Grid | Spells, times: Array) -> Array:
    """Return the time of the cell that holds each moment, which that cell may not show."""
    if isinstance(cells, Spells):
        return times
    before = np.searchsorted(cells.columns.times, times, "right") - 1
    return np.where(np.isnan(times), np.nan, cells.columns.times[np.maximum(before, 0)])


def exact_origins(panel: Panel, moment: Moment | str, zeros: Array) -> Array:
    """Return the time zeros that bins have rounded. Elsewhere they are the `zeros` themselves."""
    if isinstance(moment, str) or panel.history.form not in _BINNED:
        return zeros
    spells = panel.history.follow_up.spells
    exact = moment(spells)
    unreached = np.isnan(exact)
    exact[unreached] = entry(spells)[unreached]
    return _by_id(panel, exact)


def _by_id(panel: Panel, values: Array) -> Array:
    found = np.full(len(panel.covariates.ids), np.nan)
    found[panel.history.subjects] = values
    return found


def unreached(panel: Panel, zeros: Array) -> Array:
    """Return the subjects who have records in a panel, but no time zero."""
    subjects = panel.subjects
    present = panel.history.rows_of(subjects) >= 0
    return subjects[present & np.isnan(zeros[subjects])]


def set_apart(panel: Panel, lost: Array, titles: tuple[str, str] | None) -> Panel:
    """Drop the subjects who have no time zero or, given titles, put them in blocks."""
    blocks = []
    for block in panel.blocks:
        reached = ~np.isin(block.subjects, lost)
        for rows, title in zip((reached, ~reached), titles or [None], strict=False):
            if rows.any():
                labels = {**block.labels, **({"time zero": title} if title else {})}
                part = replace(block.take(np.flatnonzero(rows)), labels=labels)
                blocks.append(part if rows is reached else replace(part, reached_zero=False))
    return replace(panel, blocks=tuple(blocks))


def with_time_zero(panel: Panel, zeros: Array) -> Panel:
    """Keep the history of those whom the blocks still describe, and who have a time zero."""
    history = panel.history
    described = [panel.described(block)[0] for block in panel.blocks]
    rows = np.unique(np.concatenate([np.empty(0, np.intp), *described]))
    rows = rows[~np.isnan(zeros[history.subjects[rows]])]
    if len(rows) == len(history.subjects):
        return panel
    return replace(panel, history=history.take(rows))


def align(shifts: Sequence[Shift], name: str) -> list[Panel]:
    """Shift every row. A regular grid stays one if all rows move by whole columns."""
    panels = [shift.panel for shift in shifts]
    steps = [_whole_steps(shift.panel.history, shift.zeros) for shift in shifts]
    whole = [own for own in steps if own is not None]
    census = panels[0].census
    on_grid = census.all("whole steps", len(whole) == len(panels))
    monthly = on_grid and all(_grid(panel.history).columns.monthly for panel in panels)
    size = MONTH if monthly else 1.0
    done = []
    for i, (panel, zeros, exact_zeros) in enumerate(shifts):
        old = panel.history
        move: Move = partial(_minus, zeros[old.subjects], size)
        cells = None
        if on_grid:
            # Panels on one axis keep one set of columns.
            sharing = [j for j, other in enumerate(panels) if other.axis_group == panel.axis_group]
            near = np.concatenate([whole[j] for j in sharing])
            least = int(census.least(("least", panel.axis_group), near.min()))
            most = int(census.most(("most", panel.axis_group), near.max()))
            cells = _shift_grid(_grid(old), whole[i], least, most, size)
            move = partial(_by_columns, _grid(old).columns, whole[i], size)
        follow_up = partial(_moved_follow_up, old, move, exact_zeros, size)
        moved = _moved(old, move, size, cells)
        history = replace(moved, find_follow_up=follow_up, census=census.of(panel.number))
        done.append(_with_new_axis(panel, history, zeros, name, monthly))
    return done


def _grid(history: History) -> Grid:
    assert isinstance(history.cells, Grid)
    return history.cells


def _minus(zeros: Array, size: float, times: Array, rows: Array) -> Array:
    return (times - zeros[rows]) / size


def _by_columns(columns: Columns, steps: Array, size: float, times: Array, rows: Array) -> Array:
    """Count time in columns, so that all months are equally long, and so are all local days."""
    span = columns.span[0]
    beyond = np.maximum(times - columns.times[-1], 0) + np.minimum(times - columns.times[0], 0)
    place = np.interp(times, columns.times, np.arange(len(columns))) + beyond / span
    # The last month of all has its own length too.
    place = np.where(columns.monthly & (beyond != 0), _nearly_whole(place), place)
    return (place - steps[rows]) * (span / size)


def _nearly_whole(months: Array) -> Array:
    return np.where(np.abs(months - np.round(months)) < 0.1, np.round(months), months)


def _moved(history: History, move: Move, size: float, cells: Grid | None) -> History:
    """Shift a history but for its follow-up. Its `cells` are given if they stay a grid."""
    exits = history.exits
    if exits is not None:
        exits = move(exits, np.arange(len(exits)))

    def shift(body: Grid | Spells) -> Grid | Spells:
        if cells is not None and body is history.cells:
            return cells
        return _moved_spells(body.as_spells(), move, size)

    shifted = replace(history.each(shift), exits=exits)
    if isinstance(shifted.cells, Grid):
        return shifted
    tie = tying(np.concatenate([shifted.cells.start, shifted.cells.end, shifted.cells.moments]))
    tied = shifted.each(lambda body: _moved_spells(body.as_spells(), lambda t, _: tie(t), 1.0))
    return replace(tied, exits=None if exits is None else tie(exits))


def _moved_spells(spells: Spells, move: Move, size: float) -> Spells:
    rows = spells.rows
    times = None if spells.times is None else move(spells.times, rows)
    span = None if spells.span is None else spells.span / size
    start = move(spells.start, rows)
    end = move(spells.end, rows)
    return replace(spells, start=start, end=end, times=times, span=span)


def _moved_follow_up(
    history: History, move: Move, exact_zeros: Callable[[], Array], size: float
) -> FollowUp:
    if history.form in _BINNED:
        move = partial(_minus, exact_zeros()[history.subjects], size)
    follow_up = history.follow_up
    spells = _moved_spells(follow_up.spells, move, size)
    tie = tying(np.append(spells.start, spells.end))
    spells = replace(spells, start=tie(spells.start), end=tie(spells.end))
    bridge = None if follow_up.bridge is None else follow_up.bridge / size
    return replace(follow_up, spells=spells, bridge=bridge)


def _with_new_axis(panel: Panel, history: History, zeros: Array, name: str, monthly: bool) -> Panel:
    old = panel.alignment
    if old is None:
        aligned = Alignment(zeros, panel.clock, MONTH if monthly else 1.0, name)
    else:
        aligned = replace(old, zeros=old.zeros + zeros * old.size, name=name)
    if monthly or panel.clock.kind == "item":
        unit = "months" if monthly else "items"
        history = replace(history, clock=Clock(integer=True), unit=unit)
    elif panel.clock.kind in ("date", "duration"):
        history = replace(history, clock=Clock("duration"))
    return replace(panel.showing(history), alignment=aligned)


def _whole_steps(history: History, zeros: Array) -> Array | None:
    """Return the column of each row's time zero, if every one is a column's own time."""
    body = history.cells
    if not isinstance(body, Grid) or not body.columns.regular:
        return None
    own = zeros[history.subjects]
    found = body.columns.find(own)
    exact = np.abs(body.columns.times[found] - own) <= 1e-9 * body.columns.span[0]
    return found if (exact & (found >= 0)).all() else None


def _shift_grid(grid: Grid, steps: Array, least: int, most: int, size: float) -> Grid:
    old = grid.columns
    n = len(old) + most - least
    check_size(len(grid), n, "Coarsen time with binwidth=.")

    def shifted(matrix: Array, filler: float) -> Array:
        wide = np.full((len(grid), n), filler, matrix.dtype)
        windows = np.lib.stride_tricks.sliding_window_view(wide, len(old), 1, writeable=True)
        windows[np.arange(len(grid)), most - steps] = matrix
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
    return Grid(cells, columns, grid.outcome, source)


def _of_spells(spells: Spells, times: Array, index: Array) -> Array:
    """Return the time of one spell in each row, or NaN if the row has no such spell."""
    inside = (index >= spells.offsets[:-1]) & (index < spells.offsets[1:])
    out = np.full(len(spells), np.nan)
    out[inside] = times[index[inside]]
    return out
