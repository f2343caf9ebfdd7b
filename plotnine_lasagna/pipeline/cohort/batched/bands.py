"""The picture of a lazy table: the weight of each value, in each band of subjects and column."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....core.arrays import Array, chunks, index_type
from ....core.cohort.counted_estimate import Extremes
from ....core.cohort.grid import Grid
from ....core.cohort.spells import Spells
from ....core.cohort.stacks import Stacks
from ....core.outcome import Outcome
from ....core.time.columns import Columns
from ..lazy.bands import with_extremes


@dataclass(frozen=True, eq=False)
class Classes:
    """Narrow classes of continuous values. Each is drawn as its mean, so any ends will do."""

    low: float
    high: float
    count: int
    is_linear: bool

    def of(self, values: Array) -> Array:
        """Return the class of each value."""
        ends = np.array([self.low, self.high])
        values = np.clip(values, *ends)
        if not self.is_linear:
            shift = 0.0 if self.low > 0 else 1 - self.low
            values, ends = np.log(values + shift), np.log(ends + shift)
        shares = (values - ends[0]) / (np.ptp(ends) or 1)
        return np.minimum((shares * self.count).astype(np.intp), self.count - 1)


class Ruler(NamedTuple):
    """Even columns for spells. The step doubles until there are no more than `most`."""

    origin: float
    step: float
    most: int
    moment: float  # the length at which a spell that has none is drawn: about two pixels

    @classmethod
    def for_edges(cls, edges: Array, most: int) -> Ruler:
        """Fit the sorted times of a sample. If they are whole steps apart, columns are exact."""
        span = float(np.ptp(edges)) or 1.0
        gap = np.diff(edges).min(initial=span)
        steps = (edges - edges[0]) / gap
        is_whole = np.abs(steps - steps.round()).max() < 1e-6 and span / gap < 1e9
        step = span / (0.8 * most)  # others will reach a little further than the sample
        if is_whole:
            step = gap * np.ceil(step / gap)
        return cls(float(edges[0]), step, most, 4 * span / most)

    def doublings(self, extent: Extremes) -> int:
        """Return how often the step must double to cover some times."""
        columns = (extent.high - extent.low) / self.step
        return int(np.ceil(np.log2(max(columns / self.most, 1))))


@dataclass(frozen=True, eq=False)
class Bands:
    """Sums by band, value and column. The last value is the missing one."""

    heights: Array  # the weight of each band
    mass: Array  # for spells, the weight times the share of the column for which it is held
    sums: Array | None  # of continuous values, times that
    values: Extremes  # of those
    # For spells:
    ruler: Ruler | None = None
    extent: Extremes = Extremes(0, 0)
    doublings: int = 0
    first: int = 0  # the number of the first column, from the ruler's origin

    def __add__(self, other: Bands) -> Bands:
        extent = self.extent + other.extent
        doublings = 0 if self.ruler is None else self.ruler.doublings(extent)
        parts = self._coarser(doublings), other._coarser(doublings)
        first = min(part.first for part in parts)
        stop = max(part.first + part.mass.shape[-1] for part in parts)

        def total(arrays: list[Array]) -> Array:
            if all(array.shape[-1] == stop - first for array in arrays):
                return arrays[0] + arrays[1]
            found = np.zeros((*self.mass.shape[:2], stop - first))
            for part, array in zip(parts, arrays, strict=True):
                found[..., part.first - first :][..., : array.shape[-1]] += array
            return found

        sums = [part.sums for part in parts if part.sums is not None]
        return Bands(
            self.heights + other.heights,
            total([part.mass for part in parts]),
            total(sums) if sums else None,
            self.values + other.values,
            self.ruler,
            extent,
            doublings,
            first,
        )

    def _coarser(self, doublings: int) -> Bands:
        if doublings <= self.doublings:
            return self
        before = self.first % 2
        after = (before + self.mass.shape[-1]) % 2

        def in_pairs(array: Array) -> Array:
            array = np.pad(array, ((0, 0), (0, 0), (before, after)))
            return (array[..., 0::2] + array[..., 1::2]) / 2

        sums = None if self.sums is None else in_pairs(self.sums)
        once = replace(self, mass=in_pairs(self.mass), sums=sums, first=self.first // 2)
        return replace(once, doublings=self.doublings + 1)._coarser(doublings)

    def stacked(self, like: Grid | Spells) -> tuple[Stacks, Array]:
        """Return the cells, and the height of each band. `like` has the outcome and any columns."""
        outcome = like.outcome
        shown = np.flatnonzero(self.heights > 0) if self.heights.any() else np.zeros(1, np.intp)
        heights = self.heights[shown]
        if isinstance(like, Grid):
            columns, used, covered = like.columns, np.arange(len(like.columns)), np.ones(1)
        else:
            columns, used, covered = self._columns()
        mass = self.mass[shown][..., used]
        noise = 1e-9 * heights[:, None, None]
        tall = np.where(mass > noise, mass / covered, 0)
        rest = heights[:, None, None] - tall.sum(axis=1, keepdims=True)
        tall = np.concatenate([tall, np.where(rest > noise, rest, 0)], axis=1)
        cells = np.where(tall > 0, self._cells(shown, used, outcome), outcome.blank)
        stacks = Stacks(
            cells.reshape(-1, len(columns)), tall.reshape(-1, len(columns)), columns, outcome
        )
        if outcome.levels is None and np.isfinite(self.values.low):
            stacks = with_extremes(stacks, self.values.low, self.values.high)
        return stacks, heights

    def _cells(self, bands: Array, used: Array, outcome: Outcome) -> Array:
        """Return the cell of each value: its code, or the mean of its class. Blank comes last."""
        if self.sums is None:
            return np.arange(outcome.blank + 1, dtype=index_type(outcome.blank))[:, None]
        means = self.sums[bands][..., used] / np.maximum(self.mass[bands][..., used], 1e-300)
        cells = np.pad(np.clip(means, self.values.low, self.values.high), ((0, 0), (0, 1), (0, 0)))
        cells[:, -2:] = [[outcome.missing], [outcome.blank]]
        return cells

    def _columns(self) -> tuple[Columns, Array, Array]:
        """Return the columns within the extent, their places, and how much of a step each is."""
        assert self.ruler is not None
        step = self.ruler.step * 2**self.doublings
        edges = self.ruler.origin + step * (self.first + np.arange(self.mass.shape[-1] + 1))
        edges = np.clip(edges, self.extent.low, self.extent.high)
        used = np.flatnonzero(np.diff(edges) > 1e-6 * step)
        left, right = edges[used], edges[used + 1]
        return Columns(left, left, right, right - left, regular=False), used, (right - left) / step


def count_bands(
    body: Grid | Spells, band: Array, weights: Array, ruler: Ruler | None, classes: Classes | None
) -> Bands:
    """Count the rows of a body into their bands, which rise from row to row."""
    outcome = body.outcome
    heights = np.bincount(band, weights)
    value = body.cells
    depth = outcome.missing + 1 if classes is None else classes.count + 1
    numbers = None
    values = Extremes(np.inf, -np.inf)
    if classes is not None:
        is_real = body.cells < outcome.missing
        numbers = np.where(is_real, body.cells, 0)
        values = Extremes.of(body.cells[is_real])
        unseen = classes.count + (body.cells == outcome.blank)
        value = np.where(is_real, classes.of(numbers), unseen)
    # Blank cells are counted as one more value, which is then dropped.
    shape = len(heights), depth + 1
    if isinstance(body, Grid):
        counter: _CellCounter | _SpellCounter = _CellCounter(band, value, weights, shape)
    else:
        assert ruler is not None
        counter = _SpellCounter(body, band, value, weights, shape, ruler)
    sums = None if numbers is None else counter.total(numbers)[:, :depth]
    bands = Bands(heights, counter.total(None)[:, :depth], sums, values)
    if isinstance(counter, _CellCounter):
        return bands
    return replace(
        bands, ruler=ruler, extent=counter.extent, doublings=counter.doublings, first=counter.first
    )


class _CellCounter:
    def __init__(self, band: Array, value: Array, weights: Array, shape: tuple[int, int]) -> None:
        columns = value.shape[1]
        self.shape = *shape, columns
        self.slots = ((band[:, None] * shape[1] + value) * columns + np.arange(columns)).ravel()
        self.weights = np.repeat(weights, columns)

    def total(self, factors: Array | None) -> Array:
        """Add up the weights of the cells, each perhaps times a number."""
        amounts = self.weights if factors is None else self.weights * factors.ravel()
        return np.bincount(self.slots, amounts, np.prod(self.shape)).reshape(self.shape)


class _SpellCounter:
    """A spell adds its weight from its start on, and takes it away from its end on."""

    def __init__(
        self,
        spells: Spells,
        band: Array,
        value: Array,
        weights: Array,
        shape: tuple[int, int],
        ruler: Ruler,
    ) -> None:
        ends = _with_last_moments_shown(spells, ruler)
        self.extent = Extremes(spells.start.min(), ends.max())
        self.doublings = ruler.doublings(self.extent)
        self.step = ruler.step * 2**self.doublings
        self.first = int(np.floor((self.extent.low - ruler.origin) / self.step))
        self.origin = ruler.origin + self.first * self.step
        self.edges = spells.start, ends
        self.shape = *shape, int((self.extent.high - self.origin) / self.step) + 2
        lengths = np.diff(spells.offsets)
        self.lane = (np.repeat(band * shape[1], lengths) + value) * self.shape[2]
        self.weights = np.repeat(weights, lengths)

    def total(self, factors: Array | None) -> Array:
        """Add up the weights of the spells, each perhaps times a number."""
        amounts = self.weights if factors is None else self.weights * factors
        changes = np.zeros(np.prod(self.shape))
        for part in chunks(len(amounts)):
            for edges, sign in zip(self.edges, (1, -1), strict=True):
                places = (edges[part] - self.origin) / self.step
                column = places.astype(np.intp)
                signed = sign * amounts[part]
                later = signed * (places - column)  # this part shows only from the next column on
                slots = self.lane[part] + column
                np.add.at(changes, slots, signed - later)
                np.add.at(changes[1:], slots, later)
        changes = changes.reshape(self.shape)
        return np.cumsum(changes, axis=2, out=changes)


def _with_last_moments_shown(spells: Spells, ruler: Ruler) -> Array:
    """Return the ends. A last spell of no length, as death often is, gets a little time."""
    lasts = spells.offsets[1:][np.diff(spells.offsets) > 0] - 1
    moments = lasts[spells.start[lasts] == spells.end[lasts]]
    if not len(moments):
        return spells.end
    ends = spells.end.copy()
    ends[moments] += ruler.moment
    return ends
