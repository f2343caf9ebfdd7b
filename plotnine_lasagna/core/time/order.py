"""What the order of the records says about the order of their times."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from ..arrays import Array
from .clock import DAY


class Steps(NamedTuple):
    """The distinct pairs of codes that follow each other in some subject's records."""

    before: Array
    after: Array
    counts: Array

    @classmethod
    def of(cls, subject: Array, codes: Array, first_only: bool = False) -> Self:
        """Find the pairs. With `first_only`, a subject's return to a code is passed over."""
        known = (subject >= 0) & (codes >= 0)
        n = int(codes.max(initial=0)) + 1
        keys = subject[known].astype(np.int64) * n + codes[known]
        subject, codes = np.divmod(pd.unique(keys) if first_only else keys, n)
        order = np.argsort(subject, kind="stable")
        subject, codes = subject[order], codes[order]
        moves = (subject[1:] == subject[:-1]) & (codes[1:] != codes[:-1])
        which, pairs = pd.factorize((codes[:-1] * n + codes[1:])[moves])
        return cls(pairs // n, pairs % n, np.bincount(which))

    def agree_with(self, places: Array) -> bool:
        """Tell whether there are steps, and none of them goes back."""
        return bool(len(self.before) and (places[self.before] <= places[self.after]).all())


def agreed_order(n: int, before: Array, after: Array) -> tuple[Array | None, bool]:
    """Return an order of n codes that keeps every pair, if any, and whether it is the only one.

    Where the pairs leave a choice, the lower code comes first.
    """
    later: list[list[int]] = [[] for _ in range(n)]
    for one, other in zip(before.tolist(), after.tolist(), strict=True):
        later[one].append(other)
    waiting = np.bincount(after, minlength=n).tolist()
    ready, order, only = [code for code in range(n) if not waiting[code]], [], True
    while ready:
        only &= len(ready) == 1
        order.append(heappop(ready))
        for code in later[order[-1]]:
            waiting[code] -= 1
            if not waiting[code]:
                heappush(ready, code)
    return (np.array(order, np.intp), only) if len(order) == n else (None, False)


def merge_orders(orders: Sequence[pd.Index]) -> tuple[pd.Index, bool]:
    """Return one order of the values of several, and whether they settle it."""
    longest_first = sorted(orders, key=len, reverse=True)
    values = longest_first[0].append(longest_first[1:]).unique()
    codes = [values.get_indexer(order) for order in orders]
    before, after = (np.concatenate([own[part] for own in codes]) for part in np.s_[:-1, 1:])
    order, only = agreed_order(len(values), before, after)
    return values if order is None else values[order], only


def cycle_start(
    places: Array, cycle: float, steps: Steps, spells: tuple[Array, Array] | None = None
) -> tuple[float, bool]:
    """Return the place at which a day or a year begins in these records, and whether that is clear.

    It is the lowest, unless the records run on through the end of the cycle. `spells` has the
    places at which some spells start and end.
    """
    starts = np.unique(places)
    gaps = np.diff(starts, prepend=starts[-1] - cycle)  # before each place

    def crossing(low: Array, high: Array, counts: Array, side: Literal["left", "right"]) -> Array:
        """Count the arcs that pass over the beginning of each place."""
        first, last = np.searchsorted(starts, low, "right"), np.searchsorted(starts, high, side)
        marks = np.bincount(first, counts, len(starts) + 1) - np.bincount(
            last, counts, len(starts) + 1
        )
        return marks.cumsum()[:-1] + counts[high < low].sum()

    low, high = places[steps.before], places[steps.after]
    short = (high - low) % cycle <= cycle / 2  # a longer step is more likely a step back
    every = crossing(low, high, steps.counts, "right")
    firm = crossing(low[short], high[short], steps.counts[short], "right")
    if spells is not None:
        spanned = crossing(*spells, np.ones(len(spells[0])), "left")
        every, firm = every + spanned, firm + spanned

    def widest(allowed: Array) -> int:
        return int(np.where(allowed, gaps, -1).argmax())

    # Times on both sides of midnight and none by day may be a night, sorted as text.
    no_night = cycle != DAY or bool(gaps.max() <= max(cycle / 2, 4 * gaps[0]))
    if not every[0]:
        return starts[0], no_night
    if not every.all():
        return starts[widest(every == 0)], bool(firm[0])
    if cycle == DAY and firm[0] and not firm.all() and gaps[widest(firm == 0)] >= 1.5 * gaps[0]:
        return starts[widest(firm == 0)], True  # a night, in any order
    in_order = steps.counts[short].sum() >= 0.9 * steps.counts.sum()
    if in_order and every[0] > every.min():
        return starts[widest(every == every.min())], True
    if cycle == DAY and not short.any() and len(short):  # the latest records come first
        return cycle_start(places, cycle, Steps(steps.after, steps.before, steps.counts), spells)
    return starts[0], no_night
