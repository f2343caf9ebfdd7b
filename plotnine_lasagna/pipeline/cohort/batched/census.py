"""The census of one batch, and the sum of what the batches have told it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....core.census import Census

Facts = dict[Hashable, Any]


class Told(NamedTuple):
    """A batch's part of a fact."""

    part: Any
    merge: Callable[[Any, Any], Any]


@dataclass
class Log:
    """What one run has told the census, and the answers that have steered it."""

    told: dict[Hashable, Told] = field(default_factory=dict)
    answers: Facts = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class BatchCensus(Census):
    """Answers from what is known of everyone so far, and else from the batch itself."""

    known: Mapping[Hashable, Any]
    is_settled: bool = False
    log: Log = field(default_factory=Log)
    scope: tuple[Hashable, ...] = ()

    has_everyone = False

    def of(self, *scope: Hashable) -> Census:
        """Return the census for one panel, block or step."""
        return replace(self, scope=(*self.scope, *scope))

    def decided(
        self,
        name: Hashable,
        part: Any,
        merge: Callable[[Any, Any], Any],
        decide: Callable[[Any], Any],
        steers: bool = True,
    ) -> Any:
        """Note the batch's part, and decide on the best guess of the whole."""
        key = *self.scope, name
        whole = part
        if key in self.known and (steers or self.is_settled):
            # A guess must at least hold this batch's own part.
            whole = self.known[key] if merge is operator.add else merge(self.known[key], part)
        answer = decide(whole)
        self.log.told[key] = Told(part, merge)
        if steers:
            self.log.answers[key] = answer
        return answer


class Returns:
    """Gathers the logs of one pass. The first is that of the subjects whom every batch holds."""

    def __init__(self, shared: Log) -> None:
        self.shared = shared
        self.facts = {key: told.part for key, told in shared.told.items()}
        self.answers = dict(shared.answers)
        self.agree = True

    def add(self, log: Log) -> None:
        """Add another batch."""
        for key, (part, merge) in log.told.items():
            if merge is operator.add and key in self.shared.told:
                part = part + self.shared.told[key].part * -1  # they are counted already
            self.facts[key] = merge(self.facts[key], part) if key in self.facts else part
        for key, answer in log.answers.items():
            self.agree &= _same(self.answers.setdefault(key, answer), answer)

    def are_right(self, check: Log) -> bool:
        """Tell whether every batch had the answers of a run that knew the facts of all."""
        right = self.facts | check.answers
        return self.agree and all(_same(own, right[key]) for key, own in self.answers.items())


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray | pd.Index):
        return np.array_equal(one, other)
    return bool(one == other)
