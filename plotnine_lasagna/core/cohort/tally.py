"""What is known of the subjects of a lazy table, who never all come into memory."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar

import pandas as pd

from .stacks import Stacks

if TYPE_CHECKING:
    from .panel import Panel

T = TypeVar("T")
P = ParamSpec("P")

BlockKey = tuple[Hashable, ...]  # names a block alike in every batch


class Register(Protocol):
    """All the subjects of a lazy table, which can be gone through again in batches."""

    def add_up(self, measure: Callable[..., T], *args: Any) -> dict[BlockKey, T]:
        """Return the sum of `measure(panel, block, *args)` over the batches, for each block."""

    def settle(self, judge: Callable[[Sequence[Panel]], T], panels: Sequence[Panel]) -> T:
        """Call a function on some panels of a sample, with a census that answers for everyone."""

    def sample(self, size: int, seed: int, within: Sequence[str]) -> list[Panel]:
        """Return a seeded sample of each block, with weights that stand for everyone."""

    def subjects(self) -> Iterator[pd.DataFrame]:
        """Yield a row for every subject, with their panel and block, a batch at a time."""

    def release(self) -> None:
        """Give up the room that the batches take."""


class Tally(NamedTuple):
    """What has been counted of a block's subjects."""

    subjects: int
    weight: float
    register: Register
    counts: Stacks | None = None  # the weight of each value in each column, if that is exact


def of_everyone(
    judge: Callable[Concatenate[Sequence[Panel], P], T],
) -> Callable[Concatenate[Sequence[Panel], P], T]:
    """Let a function of some panels, which asks their census about everyone, take lazy ones too."""

    @wraps(judge)
    def judged(panels: Sequence[Panel], /, *args: P.args, **kwargs: P.kwargs) -> T:
        tally = panels[0].blocks[0].tally if panels else None
        if tally is None:
            return judge(panels, *args, **kwargs)
        return tally.register.settle(_Call(judged, args, kwargs), panels)

    return judged


@dataclass(frozen=True, eq=False)
class _Call:
    """A function that lacks only its panels. Unlike a closure, it can be sent to a worker."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any]

    def __call__(self, panels: Sequence[Panel]) -> Any:
        return self.function(panels, *self.args, **self.kwargs)
