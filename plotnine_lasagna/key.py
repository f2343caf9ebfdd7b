"""Features of a trajectory to sort by, as in `stat_sort_rows(by=key.mean())`.

Rows that lack a feature go last. A `state` is one value, a list of values, or a test
such as `lambda v: v > 140`. With `facet_outcomes`, `outcome=` names the one to look at; by
default it is the first.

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

from collections.abc import Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from .core.errors import InputError, show
from .core.types import Length, StateLike, Time, as_list
from .pipeline.messages import blame, caution, flag, require
from .tree import Tree, hierarchy_of

if TYPE_CHECKING:
    from .core.cohort.sort_keys import Key

__all__ = [
    "at",
    "complexity",
    "entropy",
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
    "tree",
    "turbulence",
    "visited",
]


def pattern(
    *,
    from_end: bool = False,
    times: Iterable[Time] | slice | None = None,
    collapse: bool = False,
    min_duration: Length | None = None,
    outcome: str | None = None,
) -> Key:
    """Sort by the value at the first time, then the second, and so on.

    The order is exact at any length. At each time values come first, then missing,
    then blank. With `scale_fill_lasagna(bins=)`, the classes that are drawn count first,
    and the values only break their ties.

    Parameters
    ----------
    from_end
        Start from the last time.
    times
        Look only at these times, in this order, or at `slice(first, last)`.
    collapse
        Ignore how long each value lasts, so that A, A, B and A, B, B tie.
    min_duration
        Ignore spells shorter than this, as if the state before had gone on.
    outcome
        Which of the outcomes of `facet_outcomes` to look at.

    Examples
    --------
    >>> p = ggplot(data.simulate_sleep(subjects=4), aes("hour", "id", fill="stage"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.pattern(from_end=True))]
    >>> row_table(p)["subject"].head(3).tolist()
    ['s3', 's4', 's2']
    """
    from .core.cohort.sort_keys import Pattern

    with blame("key.pattern"):
        chosen: tuple[Time, ...] | slice | None = None
        if isinstance(times, slice):
            require(times.step is None, "times", times, "a slice without a step")
            chosen = times
        elif times is not None:
            chosen = tuple(as_list(times))
            require(chosen, "times", times, "at least one time")
        return _of(
            outcome,
            Pattern(flag("from_end", from_end), chosen, flag("collapse", collapse), min_duration),
        )


def order(ids: Iterable[Hashable]) -> Key:
    """Sort into an explicit order. Subjects that are not listed go last.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.order(["Peru", "Chad", "Iran"]))]
    >>> row_table(p)["subject"].head(3).tolist()
    ['Peru', 'Chad', 'Iran']
    """
    from .core.codes import plain
    from .core.cohort.sort_keys import Order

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


def tree(tree: Tree) -> Key:
    """Sort into the order of a tree's tips. `geom_dendrogram` then draws that tree.

    Every subject must be a node: a tip, or an inner one such as a genus from `Tree.aggregate`.
    Tips that have no data are left out, with a warning.

    Examples
    --------
    >>> world = data.gapminder()
    >>> regions = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world, aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> row_table(p + stat_sort_rows(by=key.tree(regions)))["subject"].head(3).tolist()
    ['Afghanistan', 'Bahrain', 'Bangladesh']
    """
    from .core.cohort.sort_keys import Tips

    with blame("key.tree"):
        return Tips(hierarchy_of(tree), partial(caution, "key.tree"))


def mean(*, outcome: str | None = None) -> Key:
    """Sort by the mean of a subject's values. Ordered categories count by their rank.

    Each cell of a lasagna counts once, and a spell counts by its duration.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.mean())]
    >>> row_table(p)["subject"].head(3).tolist()
    ['Sierra Leone', 'Afghanistan', 'Angola']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("mean", features.mean))


def median(*, outcome: str | None = None) -> Key:
    """Sort by the median of a subject's values.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.median())]
    >>> row_table(p)["subject"].head(3).tolist()
    ['Sierra Leone', 'Guinea-Bissau', 'Afghanistan']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("median", features.median))


def at(time: Time, *, outcome: str | None = None) -> Key:
    """Sort by the value at one time.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.at(1992))]
    >>> row_table(p)["subject"].head(3).tolist()
    ['Rwanda', 'Sierra Leone', 'Somalia']
    """
    from .core.cohort.sort_keys import Pattern

    return _of(outcome, Pattern(times=(time,), name="key.at()"))


def time_in(state: StateLike, *, outcome: str | None = None) -> Key:
    """Sort by the time spent in a state: the total width of its cells or spells.

    Examples
    --------
    >>> p = ggplot(data.simulate_sleep(subjects=4), aes("hour", "id", fill="stage"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.time_in("REM"))]
    >>> row_table(p)["subject"].head(3).tolist()
    ['s1', 's2', 's4']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("time_in", partial(features.time_in, state=state), state))


def onset(state: StateLike, *, outcome: str | None = None) -> Key:
    """Sort by when a state is first held. Subjects who never hold it go last.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.onset(lambda years: years > 80))]
    >>> row_table(p)["subject"].head(3).tolist()
    ['Japan', 'Australia', 'Hong Kong, China']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("onset", partial(features.onset, state=state), state))


def length(*, outcome: str | None = None) -> Key:
    """Sort by the time from entry to exit, missing time included.

    Examples
    --------
    >>> p = ggplot(data.simulate_sleep(subjects=4), aes("hour", "id", fill="stage"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.length())]
    >>> row_table(p)["subject"].head(3).tolist()
    ['s1', 's2', 's4']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("length", features.length))


def missing(*, outcome: str | None = None) -> Key:
    """Sort by the missing time between entry and exit.

    Examples
    --------
    >>> p = ggplot(data.measles(), aes("year", "state", fill="rate"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.missing())]
    >>> row_table(p)["subject"].head(3).tolist()
    ['California', 'Florida', 'Massachusetts']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("missing", features.missing))


def transitions(*, outcome: str | None = None) -> Key:
    """Sort by the number of changes of value. A missing stretch is not a change.

    Examples
    --------
    >>> p = ggplot(data.simulate_sleep(subjects=4), aes("hour", "id", fill="stage"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.transitions())]
    >>> row_table(p)["subject"].head(3).tolist()
    ['s1', 's3', 's2']
    """
    from .core.cohort import features, sort_keys

    return _of(outcome, sort_keys.Feature("transitions", features.transitions))


def frequency(*, outcome: str | None = None) -> Key:
    """Sort by the total weight of identical rows in the block, which stay together.

    Rare patterns come first; `ascending=False` puts the commonest on top.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp > 60"))
    >>> p += [geom_lasagna(), stat_sort_rows(by=key.frequency(), ascending=False)]
    >>> row_table(p)["subject"].head(3).tolist()
    ['Afghanistan', 'Angola', 'Benin']
    """
    from .core.cohort.sort_keys import Frequency

    return _of(outcome, Frequency())


def visited(*, outcome: str | None = None) -> Key:
    """Sort by the number of different states. Missing is not a state.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": "p", "t": [1, 2, 3, 4], "state": list("AABA")})
    >>> p = ggplot(steps, aes("t", "id", fill="state")) + geom_lasagna()
    >>> row_table(p, keys={"visited": key.visited()})["visited"].round(2).tolist()
    [2.0]
    """
    from .core.cohort import indicators, sort_keys

    return _of(outcome, sort_keys.Indicator("visited", indicators.visited))


def entropy(*, outcome: str | None = None) -> Key:
    """Sort by how evenly time is spread over all the states: from 0 for one state, up to 1.

    Missing and blank time are left out.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": "p", "t": [1, 2, 3, 4], "state": list("AABA")})
    >>> p = ggplot(steps, aes("t", "id", fill="state")) + geom_lasagna()
    >>> row_table(p, keys={"entropy": key.entropy()})["entropy"].round(2).tolist()
    [0.81]
    """
    from .core.cohort import indicators, sort_keys

    return _of(outcome, sort_keys.Indicator("entropy", indicators.entropy))


def complexity(*, outcome: str | None = None) -> Key:
    """Sort by the root of the entropy times the share of steps at which the state changes.

    Missing and blank time are left out. For spells that share no steps, a step is one unit of x,
    or a day.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": "p", "t": [1, 2, 3, 4], "state": list("AABA")})
    >>> p = ggplot(steps, aes("t", "id", fill="state")) + geom_lasagna()
    >>> row_table(p, keys={"complexity": key.complexity()})["complexity"].round(2).tolist()
    [0.74]
    """
    from .core.cohort import indicators, sort_keys

    return _of(outcome, sort_keys.Indicator("complexity", indicators.complexity))


def turbulence(*, outcome: str | None = None) -> Key:
    """Sort by Elzinga's turbulence, which grows with the variety and evenness of the spells.

    Time is counted as for `complexity`, so for spells it depends on the unit.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": "p", "t": [1, 2, 3, 4], "state": list("AABA")})
    >>> p = ggplot(steps, aes("t", "id", fill="state")) + geom_lasagna()
    >>> row_table(p, keys={"turbulence": key.turbulence()})["turbulence"].round(2).tolist()
    [2.81]
    """
    from .core.cohort import indicators, sort_keys

    return _of(outcome, sort_keys.Indicator("turbulence", indicators.turbulence))


def _of(outcome: str | None, key: Key) -> Key:
    from .core.cohort.sort_keys import OfOutcome

    with blame("key"):
        require(outcome is None or isinstance(outcome, str), "outcome", outcome, "a name")
    return key if outcome is None else OfOutcome(key, outcome)
