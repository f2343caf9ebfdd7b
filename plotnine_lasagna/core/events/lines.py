"""The lines of the plot, and the weight at each of their positions in each panel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, offsets_of, ranges
from .catalogue import Steps
from .embedding import Fits


@dataclass(frozen=True, eq=False)
class Lines:
    """Arrays have a row per panel. A line's positions lie from `offsets[i]` on.

    The empty pattern has one position, which has no event.
    """

    patterns: list[Steps]
    offsets: Array
    counts: Array  # of subjects, at each position
    weights: Array
    onward: Array  # weight that goes on from each position to the next
    members: Array  # weight of all who are drawn in each line
    totals: Array  # of each panel

    @cached_property
    def line(self) -> Array:
        """The line of each position."""
        return np.repeat(np.arange(len(self.patterns)), np.diff(self.offsets))

    @cached_property
    def shares(self) -> Array:
        """Each position's share of its panel."""
        return self.weights / self.totals[:, None]

    @cached_property
    def peaks(self) -> Array:
        """Each line's share at its heaviest position."""
        return np.maximum.reduceat(self.shares, self.offsets[:-1], axis=1)

    @cached_property
    def drawn(self) -> Array:
        """Whether a line has anyone in a panel."""
        return np.maximum.reduceat(self.counts, self.offsets[:-1], axis=1) > 0

    @property
    def has_empty(self) -> bool:
        """Whether the first line is the pattern of those who have no event."""
        return self.patterns[0] == ()

    def step_weights(self, line: int) -> Array:
        """Return the weight at each step of a line, over all panels."""
        return self.weights[:, self.offsets[line] : self.offsets[line + 1]].sum(axis=0)

    def followed_by_most(self, line: int) -> tuple[int, int]:
        """Return the start and stop of the steps that half of a line take."""
        weights = self.step_weights(line)
        taken = np.flatnonzero(weights >= min(self.members[:, line].sum() / 2, weights.max()))
        return int(taken[0]), int(taken[-1]) + 1


def draw_together(
    patterns: list[Steps], fits: Fits, portions: Array, weights: Array, counts: Array
) -> tuple[Lines, Array]:
    """Add up patterns in their hosts. Return each fit's line too."""
    hosts, line = np.unique(fits.host, return_inverse=True)
    lengths = np.array([max(len(pattern), 1) for pattern in patterns])
    offsets = offsets_of(lengths[hosts])
    own, starts = lengths[fits.guest], offsets[line] + fits.offset

    def spread(amounts: Array, sizes: Array) -> Array:
        at, given = ranges(starts, sizes), amounts[:, fits.guest] * portions
        return np.stack([np.bincount(at, np.repeat(row, sizes), offsets[-1]) for row in given])

    members = np.stack(
        [np.bincount(line, row, len(hosts)) for row in weights[:, fits.guest] * portions]
    )
    lines = Lines(
        [patterns[host] for host in hosts],
        offsets,
        spread(counts, own),
        spread(weights, own),
        spread(weights, own - 1),
        members,
        weights.sum(axis=1),
    )
    return lines, line
