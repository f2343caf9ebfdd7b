"""Let a function that judges all subjects do so for a lazy table too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from .panel import Panel

T = TypeVar("T")
P = ParamSpec("P")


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
