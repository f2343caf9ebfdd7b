"""The Aalen-Johansen estimate: the probability of each state, when follow-up is censored."""

from dataclasses import replace
from math import isqrt

import numpy as np

from ..arrays import Array, run_starts
from ..errors import InputError, count, show
from ..time.columns import Columns
from ..types import StateLike
from .grid import Grid
from .panel import Block, Panel, require_subjects
from .spells import Spells
from .stacks import Stacks, check_stacks


def estimate(panel: Panel, absorbing: StateLike) -> Panel:
    """Replace each block's rows by the probabilities of its states."""
    require_subjects(panel.blocks[0], "estimating probabilities")
    panel.require_states("it")
    if panel.axis != "time":
        raise InputError("x is no longer time. Leave out the sort of columns or within rows.")
    return replace(panel.each(lambda block: _estimate(panel, block, absorbing)), shares=True)


def _estimate(panel: Panel, block: Block, absorbing: StateLike) -> Block:
    body = block.in_rows()[1]
    k, grid = body.outcome.missing, body if isinstance(body, Grid) else None
    spells = body.as_spells() if grid is None else grid.as_cells()
    spells = spells.where((spells.cells < k) & (block.weights[spells.rows] > 0))
    final = np.zeros(k, bool)
    if absorbing is not None:
        final = spells.outcome.matches(np.arange(k), absorbing, "absorbing=")
    spells = _until_absorbed(spells, final, panel, block)
    if not len(spells.cells):
        raise InputError("a panel or block has no state to estimate from. Leave it out.")
    alive = spells.where(~final[spells.cells])
    times, probabilities = _aalen_johansen(spells, block.weights)
    stop = _end_of_observation(spells if spells.counted or not len(alive.cells) else alive)
    if grid is None:
        edges = np.concatenate([[spells.start.min()], times[times < stop], [stop]])
        shift = 0.5 * (panel.clock.kind == "item")
        columns = Columns(edges[:-1] + shift, edges[:-1], edges[1:], np.diff(edges), regular=False)
        heights = probabilities[:, : len(columns)]
    else:
        columns, inside = (
            grid.columns,
            (grid.columns.left >= spells.start.min()) & (grid.columns.left < stop),
        )
        heights = probabilities[:, np.searchsorted(times, columns.left, "right")] * inside
    heights = np.vstack([~heights.any(axis=0), heights])
    blank, dtype = body.outcome.blank, body.cells.dtype
    cells = np.where(
        heights > 0, np.append(blank, np.arange(k)).astype(dtype)[:, None], dtype.type(blank)
    )
    stacks = Stacks(cells, heights, columns, body.outcome)
    return replace(block, body=stacks, row_heights=np.ones(1), observed=alive, estimated=True)


def _until_absorbed(spells: Spells, final: Array, panel: Panel, block: Block) -> Spells:
    """End each record with its first absorbing spell, and refuse one that leaves it."""
    after = np.append(False, final[spells.cells[:-1]]) & ~run_starts(spells.rows)
    if (leaves := after & run_starts(spells.cells)).any():
        i = int(leaves.argmax())
        names = spells.outcome.values(spells.cells[[i - 1, i]])
        raise InputError(
            f"subject {show(panel.ids(block)[spells.rows[i]])} leaves the absorbing state "
            f"{show(names[0])} for {show(names[1])} at {panel.clock.show(spells.moments[i])} "
            f"({count(int(leaves.sum()), 'such move')}). Correct the record, or change absorbing=."
        )
    return spells.where(~after)


def _end_of_observation(spells: Spells) -> float:
    """Return the first time from which nobody is observed."""
    starts, ends = np.sort(spells.start), np.sort(spells.end)
    slack = 1e-12 * max(abs(starts[0]), abs(ends[-1]))
    return float(ends[np.append(starts[1:] > ends[:-1] + slack, True).argmax()])


def _aalen_johansen(spells: Spells, weights: Array) -> tuple[Array, Array]:
    """Return the times of moves, and each state's probability at first and after each time."""
    k = spells.outcome.missing
    # A state that is passed in no time is never at risk: the move goes straight through it.
    spells = spells.where((spells.end > spells.start) | ~spells.goes_on())
    goes_on, mass = spells.goes_on(), weights[spells.rows]
    # Who was last seen at one visit is not at risk of a move by the next.
    ends = np.where(
        goes_on, np.roll(spells.start, -1), spells.start if spells.counted else spells.end
    )
    moves = np.flatnonzero(goes_on & (spells.cells != np.roll(spells.cells, -1)))
    every, codes = np.unique(np.append(spells.start, ends), return_inverse=True)
    starts, stops = np.split(codes, 2)
    is_move = np.bincount(stops[moves], minlength=len(every)) > 0
    times, passed = every[is_move], np.cumsum(is_move)
    check_stacks(k, len(times))
    slots = np.tile(spells.cells.astype(np.int64), 2) * (len(times) + 1) + passed[codes]
    at_risk = np.bincount(slots, np.append(mass, -mass), k * (len(times) + 1))
    at_risk = at_risk.reshape(k, -1).cumsum(axis=1)
    firsts = run_starts(spells.rows)
    if len(times) and np.ptp(starts[firsts]) > 0:  # with late entry, those there at the first move
        initial = at_risk[:, 0]
    else:
        initial = np.bincount(spells.cells[firsts], mass[firsts], k)
    when, source = passed[stops[moves]] - 1, spells.cells[moves]
    hazards = np.minimum(mass[moves] / at_risk[source, when], 1)
    found = _product(
        initial / initial.sum(), len(times), when, source, spells.cells[moves + 1], hazards
    )
    return times, np.where(found > 1e-13, found, 0)


def _product(
    initial: Array, n: int, when: Array, source: Array, target: Array, hazards: Array
) -> Array:
    """Pass the probabilities through n times. Stretches of times advance side by side."""
    k, length = len(initial), isqrt(n) + 1
    stretch, step = np.divmod(when, length)
    order = np.argsort(step.astype(np.int16 if length < 2**15 else np.int32), kind="stable")
    cuts = np.searchsorted(step[order], np.arange(1, length))
    base = stretch[order] * k
    steps = list(
        zip(
            *(
                np.split(v, cuts)
                for v in (base + source[order], base + target[order], hazards[order])
            ),
            strict=True,
        )
    )

    def advance(held: Array, left: Array, entered: Array, hazard: Array) -> None:
        moved = held[left] * hazard.reshape(-1, *[1] * (held.ndim - 1))
        np.subtract.at(held, left, moved)
        np.add.at(held, entered, moved)

    stretches = n // length + 1
    through = np.tile(np.eye(k), (stretches, 1))  # where each state ends up, over each stretch
    for moves in steps:
        advance(through, *moves)
    held = np.tile(initial, (stretches, 1))
    for i, matrix in enumerate(through.reshape(stretches, k, k)[:-1]):
        held[i + 1] = matrix @ held[i]
    found = np.empty((length, stretches, k))
    for i, moves in enumerate(steps):
        found[i] = held
        advance(held.reshape(-1), *moves)
    return found.transpose(2, 1, 0).reshape(k, -1)[:, : n + 1]
