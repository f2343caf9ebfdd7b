"""Turn spells that overlap into spells that follow one another."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Array, index_type, offsets_of, run_starts, take
from ..codes import as_text
from ..errors import InputError, show_some
from ..outcome import Outcome
from .observations import Observations

MOST_COMBINATIONS = 5000

Combinations = dict[tuple[int, ...], int]  # the cell that stands for each set of states


@dataclass(frozen=True, eq=False)
class Episodes:
    """Closed spells, in order of row and start, that may overlap."""

    row: Array
    start: Array
    end: Array
    cells: Array
    source: Array | None

    def __getitem__(self, index: Array) -> Episodes:
        parts = (each[index] for each in (self.row, self.start, self.end, self.cells))
        row, start, end, cells = parts
        return Episodes(row, start, end, cells, take(self.source, index))

    def overlap(self, noise: float) -> bool:
        """Tell whether any spell starts before the one before it has ended."""
        return bool(
            ((self.end[:-1] > self.start[1:] + noise) & (self.row[1:] == self.row[:-1])).any()
        )

    def observations(self) -> Observations:
        """Return them for `to_spells`."""
        return Observations(
            offsets_of(np.bincount(self.row)), self.start, self.end, self.cells, self.source
        )


def eras(spells: Episodes, bridge: float | None, across_others: bool) -> Episodes:
    """Merge the spells of one state that overlap, or that lie up to `bridge` apart.

    Unless `across_others`, a gap in which another state is held stays open.
    """
    states, found = pd.factorize(spells.cells)
    order = np.argsort(states.astype(index_type(len(found))), kind="stable")
    own = spells[order]
    heads = run_starts(own.cells, own.row)
    reach = pd.Series(own.end).groupby(np.cumsum(heads), sort=False).cummax().to_numpy()
    gaps = own.start[1:] - reach[:-1]
    joined = gaps < 0
    if bridge is not None:
        joined |= (gaps <= bridge * (1 + 1e-9)) & (across_others | (np.diff(order) == 1))
    heads[1:] |= ~joined
    ends = np.full(len(order), np.nan)
    ends[order[heads]] = reach[np.roll(heads, -1)]
    return replace(spells, end=ends)[np.flatnonzero(~np.isnan(ends))]


def _by_row_and_time(rows: Array, times: Array) -> tuple[Array, Array, Array]:
    """Return a stable order, and the rows and times in it."""
    # One key that is nearly in order sorts far faster than two, but may round close times together.
    since = times - times.min()
    order = np.argsort(rows * (2.0 * since.max() + 1) + since, kind="stable")
    own, when = rows[order], times[order]
    if ((own[1:] == own[:-1]) & (when[1:] < when[:-1])).any():
        order = np.lexsort([times, rows])
        own, when = rows[order], times[order]
    return order, own, when


class _Sweep:
    """The stretches between a row's starts and ends, in each of which nothing changes."""

    def __init__(self, spells: Episodes) -> None:
        self.spells, n = spells, len(spells.row)
        self.order, rows, times = _by_row_and_time(
            np.tile(spells.row, 2), np.append(spells.start, spells.end)
        )
        heads = run_starts(rows, times)
        moments = np.empty(2 * n, np.intp)
        moments[self.order] = np.cumsum(heads) - 1
        self.lasts = np.flatnonzero(np.roll(heads, -1))
        self.opens, self.closes = moments[:n], moments[n:]
        self.row, self.times = rows[self.lasts], times[self.lasts]

    def total(self, amounts: Array) -> Array:
        """Add up a number over the spells that cover each stretch."""
        return np.cumsum(np.append(amounts, -amounts)[self.order])[self.lasts]

    def latest(self) -> Array:
        """Return the spell that started last of those that cover each stretch, or -1."""
        # Each spell points to the nearest earlier one of its row that outlasts it.
        outer = np.where(run_starts(self.spells.row), -1, np.arange(len(self.opens)) - 1)
        self._follow(outer, outer, self.closes)
        moments = np.arange(len(self.lasts))
        return self._follow(np.searchsorted(self.opens, moments, "right") - 1, outer, moments)

    def _follow(self, found: Array, outer: Array, moments: Array) -> Array:
        going = np.arange(len(found))
        while len(
            going := going[(found[going] >= 0) & (self.closes[found[going]] <= moments[going])]
        ):
            found[going] = outer[found[going]]
        return found

    def episodes(self, covered: Array, cells: Array, source: Array | None) -> Episodes:
        """Join the covered stretches that hold one value. Spells of no length stay as they are."""
        instants = np.flatnonzero(self.opens == self.closes)
        heads = run_starts(covered, cells, *([] if source is None else [source]))
        heads[self.opens[instants]] = True
        firsts = np.flatnonzero(heads)
        firsts, nexts = (each[covered[firsts]] for each in (firsts, np.roll(firsts, -1)))
        nexts = np.where(nexts > firsts, nexts, len(heads) - 1)
        made = Episodes(
            self.row[firsts],
            self.times[firsts],
            self.times[nexts],
            cells[firsts],
            take(source, firsts),
        )
        if not len(instants):
            return made
        pairs = zip(vars(self.spells[instants]).values(), vars(made).values(), strict=True)
        row, start, end, values, origin = (None if a is None else np.append(a, b) for a, b in pairs)
        assert row is not None and start is not None and end is not None and values is not None
        return Episodes(row, start, end, values, origin)[np.lexsort([start, row])]


def later_wins(spells: Episodes) -> Episodes:
    """Give each moment to the spell that started last. An earlier one resumes after it."""
    sweep = _Sweep(spells)
    found = sweep.latest()
    return sweep.episodes(found >= 0, spells.cells[found], take(spells.source, found))


def combined(spells: Episodes, outcome: Outcome, known: Combinations) -> Episodes:
    """Give each set of states that are held together a cell beyond blank, noted in `known`.

    The spells of one state must not overlap. A missing state gives way to the others.
    """
    sweep, n = _Sweep(spells), outcome.missing
    # Sums of random 64-bit numbers tell the sets apart, however many states there are.
    marks = np.append(np.random.default_rng(0).integers(1, 2**63, n, np.int64), 0)
    which, sums = pd.factorize(sweep.total(marks[spells.cells]))
    if len(sums) > MOST_COMBINATIONS:
        raise InputError(
            f"the spells make {len(sums):,} combinations of states, and the limit is "
            f'{MOST_COMBINATIONS:,}. Group the states, or give overlap="last".'
        )
    example = np.empty(len(sums), np.intp)
    example[which] = np.arange(len(which))
    offsets, table = offsets_of(np.bincount(spells.row)), []
    for row, moment in zip(sweep.row[example].tolist(), example.tolist(), strict=True):
        own = slice(offsets[row], offsets[row + 1])
        held = spells.cells[own][(sweep.opens[own] <= moment) & (moment < sweep.closes[own])]
        states = tuple(np.sort(held[held < n]).tolist())
        table.append(
            known.setdefault(states, n + 2 + len(known)) if len(states) > 1 else (*states, n)[0]
        )
    covered = sweep.total(np.ones(len(spells.row), np.int32)) > 0
    source = None if spells.source is None else spells.source[sweep.latest()]
    return sweep.episodes(covered, np.array(table, np.int32)[which], source)


def require_states(outcome: Outcome, overlap: str, name: str | None) -> None:
    """Refuse to combine quantities. `name` is the outcome's, if there may be several."""
    if outcome.discrete:
        return
    values = "numbers" if outcome.levels is None else show_some(outcome.levels, 3)
    if name is None:
        raise InputError(
            f"overlap={overlap!r} joins states, but the values are {values}. Map factor(...) of "
            'them, or give overlap="last".'
        )
    raise InputError(
        f"overlap={overlap!r} joins states, but the values of {name!r} are {values}. Give a "
        f"dictionary by outcome, as in overlap={{{name!r}: 'last', ...}}."
    )


def with_combinations(outcome: Outcome, known: Combinations, lanes: bool) -> tuple[Outcome, Array]:
    """Return an outcome with states such as "A + B" after its own, and each old cell's new one."""
    assert outcome.levels is not None
    n, sets = outcome.missing, sorted(known, key=lambda states: (len(states), states))
    names = [" + ".join(as_text(outcome.levels[i]) for i in states) for states in sets]
    if taken := set(names) & set(outcome.levels):
        raise InputError(f"{show_some(taken)} is both a state and a combination. Rename the state.")
    table = np.arange(n + 2 + len(sets), dtype=index_type(n + 2 + len(sets)))
    table[n : n + 2] += len(sets)
    table[[known[states] for states in sets]] = n + np.arange(len(sets))
    levels = pd.Index([*outcome.levels, *names], dtype=object)
    return Outcome(levels, True, lanes=(outcome, tuple(sets)) if lanes else None), table
