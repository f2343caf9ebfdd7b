"""Arguments that several stats share."""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, count, show
from ..pipeline.messages import flag, require

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel
    from ..core.cohort.sort_keys import Key


def listed(value: Any) -> list[Any]:
    """Return none, one or several things as a list."""
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def read_within(within: Any) -> list[str]:
    """Check the variables that split rows into blocks."""
    names = listed(within)
    good = all(isinstance(name, str) for name in names)
    require(good, "within", within, "a column, an expression, or a list of those")
    return names


def split(panels: list[Panel], within: list[str]) -> list[Panel]:
    """Split every panel into blocks."""
    from ..core.cohort.panel import Panel

    return [reduce(Panel.split, within, panel) for panel in panels]


def read_keys(by: Any, ascending: Any, default: Key) -> tuple[list[Key], list[bool]]:
    """Check sort keys, and give each a direction."""
    keys = [_as_key(each) for each in listed(by)] or [default]
    directions = [flag("ascending", each) for each in listed(ascending) or [ascending]]
    if len(directions) not in (1, len(keys)):
        raise InputError(
            f"ascending= has {len(directions)} values for {count(len(keys), 'key')}. Give "
            "one for all, or one for each."
        )
    return keys, directions * (len(keys) // len(directions))


def _as_key(value: Any) -> Key:
    from ..core.cohort.sort_keys import Function, Key, Variable

    if isinstance(value, Key):
        return value
    if isinstance(value, str):
        return Variable(value)
    if getattr(value, "__module__", None) == "plotnine_lasagna.key":
        raise InputError(f"by= has key.{value.__name__} itself. Call it: key.{value.__name__}().")
    if callable(value):
        return Function(value)
    raise InputError(
        f"by= has {show(value)}. Give a column's name, an expression, a key such as key.mean(), or "
        "a function of a row. For a list of ids, use key.order(ids)."
    )
