"""Features of a trajectory to sort by, as in `stat_sort_rows(by=key.mean())`.

Rows that lack a feature go last. A `state` is one value, a list of values, or a test
such as `lambda v: v > 140`.

Examples
--------
>>> diary = pd.DataFrame({
...     "id": list("aaaabbbbcccc"),
...     "day": [1, 2, 3, 4] * 3,
...     "pain": [2, 2, 2, 9, 0, 5, 5, None, 1, 0, 1, 0],
... })
>>> p = ggplot(diary, aes("day", "id", fill="pain")) + geom_lasagna()
>>> row_table(p + stat_sort_rows(by=key.mean()))["subject"].tolist()
['c', 'b', 'a']
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd

from .core import features
from .core.codes import plain
from .core.errors import InputError, show
from .core.keys import Feature, Frequency, Key, Order, Pattern
from .pipeline.messages import blame, flag, require

__all__ = [
    "at",
    "frequency",
    "length",
    "mean",
    "median",
    "missing",
    "onset",
    "order",
    "pattern",
    "time_in",
    "transitions",
]


def pattern(
    *, from_end: bool = False, times: Iterable[Any] | slice | None = None, collapse: bool = False
) -> Key:
    """Sort by the value at the first time, then the second, and so on.

    The order is exact at any length. At each time values come first, then missing,
    then blank.

    Parameters
    ----------
    from_end
        Start from the last time.
    times
        Look only at these times, in this order, or at `slice(first, last)`.
    collapse
        Ignore how long each value lasts, so that A, A, B and A, B, B tie.

    Examples
    --------
    >>> order_of(key.pattern(), a="BAB", b="ABB", c="AAB")
    ['c', 'b', 'a']
    >>> order_of(key.pattern(from_end=True), a="BAB", b="ABB", c="AAB")
    ['c', 'a', 'b']
    """
    with blame("key.pattern"):
        chosen: tuple[Any, ...] | slice | None = None
        if isinstance(times, slice):
            require(times.step is None, "times", times, "a slice without a step")
            chosen = times
        elif times is not None:
            chosen = tuple(times) if pd.api.types.is_list_like(times) else (times,)
            require(chosen, "times", times, "at least one time")
        return Pattern(flag("from_end", from_end), chosen, flag("collapse", collapse))


def order(ids: Iterable[Any]) -> Key:
    """Sort into an explicit order. Subjects that are not listed go last.

    Examples
    --------
    >>> order_of(key.order(["c", "a"]), a="A", b="A", c="A")
    ['c', 'a', 'b']
    """
    with blame("key.order"):
        ordered = pd.api.types.is_list_like(ids, allow_sets=False)
        require(ordered, "ids", ids, "a list of ids, from top to bottom")
        index = pd.Index(list(ids), tupleize_cols=False)
        require(len(index), "ids", ids, "at least one id")
        if index.has_duplicates:
            raise InputError(
                f"{show(index[index.duplicated()][0])} is listed twice. List each once."
            )
        return Order(plain(index.dropna()))


def mean() -> Key:
    """Sort by the mean of a subject's values. Ordered categories count by their rank.

    Examples
    --------
    >>> order_of(key.mean(), a=[1, 1, 10], b=[2, 3, 4])
    ['b', 'a']
    """
    return Feature(features.mean)


def median() -> Key:
    """Sort by the median of a subject's values.

    Examples
    --------
    >>> order_of(key.median(), a=[2, 3, 4], b=[1, 1, 10])
    ['b', 'a']
    """
    return Feature(features.median)


def at(time: Any) -> Key:
    """Sort by the value at one time.

    Examples
    --------
    >>> order_of(key.at(2), a="ACA", b="CAC")
    ['b', 'a']
    """
    return Pattern(times=(time,), name="key.at()")


def time_in(state: Any) -> Key:
    """Sort by the time spent in a state: the total width of its cells.

    Examples
    --------
    >>> order_of(key.time_in("B"), a="BBA", b="AAB")
    ['b', 'a']
    """
    return Feature(partial(features.time_in, state=state))


def onset(state: Any) -> Key:
    """Sort by when a state is first held. Subjects who never hold it go last.

    Examples
    --------
    >>> order_of(key.onset("B"), a="AAA", b="ABB", c="BAA")
    ['c', 'b', 'a']
    """
    return Feature(partial(features.onset, state=state))


def length() -> Key:
    """Sort by the time from entry to exit, missing time included.

    Examples
    --------
    >>> order_of(key.length(), a="AAA", b="B")
    ['b', 'a']
    """
    return Feature(features.length)


def missing() -> Key:
    """Sort by the missing time between entry and exit.

    Examples
    --------
    >>> order_of(key.missing(), a=[1, None, 1], b=[2, 2, 2])
    ['b', 'a']
    """
    return Feature(features.missing)


def transitions() -> Key:
    """Sort by the number of changes of value. A missing stretch is not a change.

    Examples
    --------
    >>> order_of(key.transitions(), a="ABA", b="BBA")
    ['b', 'a']
    """
    return Feature(features.transitions)


def frequency() -> Key:
    """Sort by the total weight of identical rows in the block, which stay together.

    Rare patterns come first; `ascending=False` puts the commonest on top.

    Examples
    --------
    >>> order_of(key.frequency(), a="AA", b="AB", c="AA")
    ['b', 'a', 'c']
    """
    return Frequency()
