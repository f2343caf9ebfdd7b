"""Trajectories that each have their own times."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, denoise, index_type, offsets_of, ranges, run_starts, take
from ..outcome import Outcome
from ..unlocked import unlocked_property


@dataclass(frozen=True, eq=False)
class Spells:
    """Spells in order of row and time. Row i holds `offsets[i]` to `offsets[i + 1]`."""

    offsets: Array
    start: Array
    end: Array
    cells: Array
    outcome: Outcome
    source: Array | None = None
    # For spells that were cells of a grid:
    span: Array | None = None  # the time that each stands for, so that months are equal
    times: Array | None = None
    counted: bool = False  # each is one measurement, however wide

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @unlocked_property
    def rows(self) -> Array:
        """The row of each spell."""
        rows = np.arange(len(self), dtype=index_type(len(self)))
        return np.repeat(rows, np.diff(self.offsets))

    @property
    def durations(self) -> Array:
        """The time that each spell stands for."""
        return self.end - self.start if self.span is None else self.span

    @property
    def moments(self) -> Array:
        """The time of each cell, or the start of each spell."""
        return self.start if self.times is None else self.times

    def total(self, values: Array) -> Array:
        """Add up a number per spell within each row."""
        return np.bincount(self.rows, values, minlength=len(self))

    def pick(self, index: Array, offsets: Array) -> Spells:
        """Return these spells, divided into rows by `offsets`."""
        start, end, cells = self.start[index], self.end[index], self.cells[index]
        source, span, times = (take(each, index) for each in (self.source, self.span, self.times))
        return Spells(offsets, start, end, cells, self.outcome, source, span, times, self.counted)

    def take(self, rows: Array | slice) -> Spells:
        """Return some of the rows."""
        counts = np.diff(self.offsets)[rows]
        return self.pick(ranges(self.offsets[:-1][rows], counts), offsets_of(counts))

    def where(self, keep: Array) -> Spells:
        """Return the marked spells. Every row stays, even if it is then empty."""
        if keep.all():
            return self
        index = np.flatnonzero(keep)
        return self.pick(index, np.searchsorted(index, self.offsets))

    def goes_on(self) -> Array:
        """Mark the spells at whose very end the next of their row starts."""
        outermost = self.start[[0, -1]] if len(self.start) else np.zeros(1)
        slack = 1e-12 * np.abs(outermost).max()
        follows = (self.rows[1:] == self.rows[:-1]) & (self.start[1:] <= self.end[:-1] + slack)
        return np.append(follows, False)[: len(self.end)]

    def merged(self) -> Spells:
        """Join neighbours that hold one value."""
        heads = run_starts(self.rows, self.cells)
        if heads.all():
            return self
        index = np.flatnonzero(heads)
        return replace(
            self.pick(index, np.searchsorted(index, self.offsets)),
            end=self.end[np.append(index[1:], len(heads)) - 1],
            span=None if self.span is None else np.add.reduceat(self.span, index),
        )

    def without_short(self, least: float) -> Spells:
        """Give the time of short spells to the one before, or at the start to the next."""
        spells = self.merged()
        durations = denoise(spells.durations)
        longest = np.zeros(len(self))
        np.maximum.at(longest, spells.rows, durations)
        kept = spells.where(durations >= np.minimum(denoise(np.array(least)), longest)[spells.rows])
        filled = np.diff(self.offsets) > 0
        start, end = kept.start.copy(), np.roll(kept.start, -1)
        start[kept.offsets[:-1][filled]] = self.start[self.offsets[:-1][filled]]
        end[kept.offsets[1:][filled] - 1] = self.end[self.offsets[1:][filled] - 1]
        return Spells(kept.offsets, start, end, kept.cells, self.outcome).merged()

    def mirrored(self) -> Spells:
        """Run time backwards."""
        last = self.offsets[:-1] + self.offsets[1:] - 1
        turned = self.pick(last[self.rows] - np.arange(len(self.cells)), self.offsets)
        return replace(turned, start=-turned.end, end=-turned.start)

    def at(self, times: Array) -> Array:
        """Return each row's cell at each time."""
        out = np.full((len(self), len(times)), self.outcome.blank, self.cells.dtype)
        for j, time in enumerate(times):
            holds = (self.start <= time) & ((time < self.end) | (time == self.start))
            out[self.rows[holds], j] = self.cells[holds]
        return out

    def as_spells(self) -> Spells:
        """Return these spells, so that a grid and spells can be read alike."""
        return self
