"""Arguments that several stats share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import FunctionType
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from .. import key
from ..core.errors import InputError, UnknownExpression, count, show, show_some
from ..core.types import Time, as_list
from ..pipeline.messages import caution, flag, require
from ..pipeline.number_labels import Labelling, read_labels

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel
    from ..core.cohort.sort_keys import Key
    from ..core.cohort.together import Order


KeyLike: TypeAlias = "str | Key | Callable[[pd.Series], Hashable]"


def listed(value: object) -> list[Any]:
    """Return none, one or several things as a list."""
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def read_within(within: str | Sequence[str] | None) -> list[str]:
    """Check the variables that split rows into blocks."""
    names = listed(within)
    good = all(isinstance(name, str) for name in names)
    require(good, "within", within, "a column, an expression, or a list of those")
    return names


def read_labelling(
    stat: str,
    labels: object,
    on: Literal["stacks", "patterns"],
    times: Iterable[Time] | None = None,
) -> Labelling | None:
    """Check what a stat is to write, and at which times."""
    template = read_labels("labels", labels)
    if template is None:
        require(times is None, "times", times, 'given with labels=, as in labels="share"')
        return None
    return Labelling(stat, template, on, None if times is None else as_list(times))


def split(panels: list[Panel], within: list[str]) -> list[Panel]:
    """Split every panel into blocks."""
    for name in within:
        panels = [panel.split(name) for panel in panels]
    return list(panels)


def ordered(name: str, panels: list[Panel], order: Order, follow: Hashable) -> list[Panel]:
    """Order each panel by itself, unless the panels are outcomes or must `follow` one."""
    from ..core.cohort.together import following, in_one_order, in_other_blocks

    if follow is None:
        return in_one_order(panels, order)
    done = following(panels, order, follow)
    moved = np.unique(np.concatenate(list(map(in_other_blocks, panels, done))))
    if len(moved):
        caution(
            name,
            f"put {count(len(moved), 'subject')} ({show_some(panels[0].covariates.ids[moved], 3)}) "
            f"in the block that they have in {show(follow)}, though they have another elsewhere. "
            "Give each subject one block, or leave follow= out.",
        )
    return done


def read_keys(
    by: KeyLike | Sequence[KeyLike] | None, ascending: bool | Sequence[bool], default: Key
) -> tuple[list[Key], list[bool]]:
    """Check sort keys, and give each a direction."""
    keys = [as_key(each) for each in listed(by)] or [default]
    directions = [flag("ascending", each) for each in listed(ascending) or [ascending]]
    if len(directions) not in (1, len(keys)):
        raise InputError(
            f"ascending= has {len(directions)} values for {count(len(keys), 'key')}. Give "
            "one for all, or one for each."
        )
    return keys, directions * (len(keys) // len(directions))


@contextmanager
def suggesting_keys() -> Iterator[None]:
    """Point to `key.mean()` where `by="mean"` names no column."""
    try:
        yield
    except UnknownExpression as error:
        if not (isinstance(error.expression, str) and error.expression in key.__all__):
            raise
        hint = f"For the sort key, write key.{error.expression}(...)."
        raise InputError(f"{error} {hint}") from error.__cause__


def as_key(value: object) -> Key:
    """Read a column's name, an expression or a function as a key."""
    from ..core.cohort.sort_keys import Function, Key, Variable

    if isinstance(value, Key):
        return value
    if isinstance(value, str):
        return Variable(value)
    if isinstance(value, FunctionType) and value in vars(key).values():
        raise InputError(f"by= has key.{value.__name__} itself. Call it: key.{value.__name__}().")
    if callable(value):
        return Function(value)
    raise InputError(
        f"by= has {show(value)}. Give a column's name, an expression, a key such as key.mean(), or "
        "a function of a row. For a list of ids, use key.order(ids)."
    )
