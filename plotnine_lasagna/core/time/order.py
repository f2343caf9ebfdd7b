"""What the order of the records says about the order of their times."""

from __future__ import annotations

import re
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Literal, NamedTuple, Self
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..arrays import Array, run_starts
from .clock import DAY

DAYS_OF_A_YEAR = 12 * 31  # as places, with room for every month's longest
_STRAY = 0.1  # share of the steps that may be slips
_LEAST_REPEATS = 4  # of steps, for records that lie in no order of their own to be believed


class Steps(NamedTuple):
    """The distinct pairs of codes that follow each other in some subject's records."""

    before: Array
    after: Array
    counts: Array

    @classmethod
    def through(cls, n: int) -> Self:
        """Return the steps from each of n codes to the next."""
        codes = np.arange(n)
        return cls(codes[:-1], codes[1:], np.ones(len(codes[1:]), np.intp))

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

    def where(self, keep: Array) -> Steps:
        """Return the marked steps."""
        return Steps(self.before[keep], self.after[keep], self.counts[keep])

    def backwards(self) -> Steps:
        """Return each step the other way round."""
        return Steps(self.after, self.before, self.counts)

    def among(self, codes: Array) -> Steps:
        """Return the steps between some sorted codes, each as its position among those."""
        kept = self.where(np.isin(self.before, codes) & np.isin(self.after, codes))
        before = np.searchsorted(codes, kept.before)
        return Steps(before, np.searchsorted(codes, kept.after), kept.counts)

    def joined(self, other: Steps) -> Steps:
        """Return these steps and some others."""
        return Steps(*map(np.append, self, other))

    def are_alphabetical(self, texts: Sequence[str]) -> bool:
        """Tell whether sorting the labels as text, in any usual way, would give these steps."""
        for spelling in str, str.casefold, _letters_and_digits:
            ranks = np.unique([spelling(text) for text in texts], return_inverse=True)[1]
            if self.agree_with(ranks):
                return True
        return False

    def agreed(self, n: int) -> Steps:
        """Return the steps if they fit one order of n codes, but for a few slips. Else none."""
        if agreed_order(n, self.before, self.after)[0] is not None:
            return self
        common = self.where(self.counts > _STRAY * self.counts.max())
        enough = common.counts.sum() >= (1 - _STRAY) * self.counts.sum()
        if enough and agreed_order(n, common.before, common.after)[0] is not None:
            return common
        return NO_STEPS


NO_STEPS = Steps(*np.empty((3, 0), np.intp))


def _letters_and_digits(text: str) -> str:
    """Return what a language's own alphabet sorts by: no case, accents or punctuation."""
    return re.sub(r"[\W_]", "", normalize("NFD", text).casefold())


def could_be_chance(subject: Array, codes: Array, steps: Steps) -> bool:
    """Tell whether few steps come from records that lie neither by subject nor by time."""
    if steps.counts.sum() - len(steps.counts) >= _LEAST_REPEATS:
        return False
    known = (subject >= 0) & (codes >= 0)
    heads = (own[run_starts(own)] for own in (subject[known], codes[known]))
    return not any(pd.Index(own).is_unique for own in heads)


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

    runs_plainly = _starts_with_the_cycle(gaps, cycle)
    if not len(low) and cycle == DAYS_OF_A_YEAR and len(starts) > 2 and gaps.max() > 0.7 * cycle:
        return starts[gaps.argmax()], True  # a few weeks, which may well span New Year
    if not every[0]:
        return starts[0], runs_plainly or (cycle != DAY and len(low) > 0)
    if not every.all():
        return starts[widest(every == 0)], bool(firm[0])
    if cycle == DAY and firm[0] and not firm.all() and gaps[widest(firm == 0)] >= 1.5 * gaps[0]:
        return starts[widest(firm == 0)], True  # a night, in any order
    in_order = steps.counts[short].sum() >= 0.9 * steps.counts.sum()
    if in_order and every[0] > every.min():
        return starts[widest(every == every.min())], True
    if cycle == DAY and not short.any() and len(short):  # the latest records come first
        return cycle_start(places, cycle, steps.backwards(), spells)
    return starts[0], runs_plainly


def _starts_with_the_cycle(gaps: Array, cycle: float) -> bool:
    """Tell from the gap before each place whether the lowest is the first, as January would be."""
    if cycle != DAY:
        return bool(gaps.max() <= 1.1 * gaps[0])
    # Times on both sides of midnight, with one long break by day, may be a night.
    second_widest = np.sort(gaps)[-2:][0]
    is_a_break = gaps.max() > min(cycle / 2, max(cycle / 8, 4 * second_widest))
    return not (is_a_break and gaps.max() > 4 * gaps[0])
