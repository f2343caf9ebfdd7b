"""What a step must know about all subjects, when it may be given only some of them.

A lazy table is worked through in batches of whole subjects. Most steps look at one subject at a
time, but a few facts, such as the last time of all, depend on everyone. A step states its own part
of such a fact, and the census answers for everyone. In memory, that answer is the part itself.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .arrays import Array

T = TypeVar("T")

_EXAMPLES = 7  # one more than any message lists, so that it can end in "..."


class NobodyLeft(Exception):
    """A step has kept no subject of one batch, though it may keep some of others."""


class Named(NamedTuple):
    """A number of subjects, and the ids of at least the first few."""

    number: int
    ids: pd.Index


class Census:
    """The census of subjects who are all in memory.

    A fact that `steers` changes what is computed, so batches that were given a wrong guess of it
    are run again. Other facts only end up in messages, or in the results of the last run.
    """

    has_everyone = True
    is_settled = True  # the answers are final, and no longer guesses

    def of(self, *scope: Hashable) -> Census:
        """Return the census for one panel, block or step, whose facts have names of their own."""
        return self

    def decided(
        self,
        name: Hashable,
        part: T,
        merge: Callable[[T, T], T],
        decide: Callable[[T], Any],
        steers: bool = True,
    ) -> Any:
        """Return what `decide` makes of everyone's parts, once `merge` has made one of them.

        `merge` is `operator.add` for counts. Any other must ignore a part that it has seen before.
        """
        return decide(part)

    def merged(self, name: Hashable, part: T, merge: Callable[[T, T], T], steers: bool = True) -> T:
        """Return everyone's parts as one."""
        return self.decided(name, part, merge, _itself, steers)

    def any(self, name: Hashable, part: Any, steers: bool = True) -> Any:
        """Tell whether something holds for some subjects. `part` may be an array of tests."""
        return self.merged(name, part, np.logical_or, steers)

    def all(self, name: Hashable, part: object, steers: bool = True) -> bool:
        """Tell whether something holds for all subjects."""
        return not self.any(name, not part, steers)

    def least(self, name: Hashable, part: float) -> float:
        """Return the lowest of all."""
        return self.merged(name, part, min)

    def most(self, name: Hashable, part: float) -> float:
        """Return the highest of all."""
        return self.merged(name, part, max)

    def union(self, name: Hashable, part: Array, steers: bool = True) -> Array:
        """Return everyone's values, given some that are sorted and distinct."""
        return self.merged(name, part, np.union1d, steers)

    def total(self, name: Hashable, part: T) -> T:
        """Add up some counts, for a message or a check."""
        return self.merged(name, part, operator.add, steers=False)

    def named(self, name: Hashable, ids: pd.Index) -> Named:
        """Count some subjects, and name the first few, for a message."""
        number = self.total((name, "number"), len(ids))
        return Named(number, self.merged(name, ids[:_EXAMPLES], _first_few, steers=False))

    def doubt(self, name: Hashable, message: str) -> str:
        """Return a message that some subjects give rise to, or an empty text if none does."""
        return self.merged(name, message, max, steers=False)


EVERYONE = Census()


def _itself(value: T) -> T:
    return value


def _first_few(some: pd.Index, others: pd.Index) -> pd.Index:
    if some.empty or others.empty:
        return others if some.empty else some
    return some.append(others).unique().sort_values()[:_EXAMPLES]
