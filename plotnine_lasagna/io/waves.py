"""Put the columns of several waves end to end, as one variable."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce

import pandas as pd

from ..core.codes import as_text, decode
from ..core.errors import InputError, show_some
from ..core.time.headers import read_headers
from ..core.time.order import merge_orders
from ..core.time.parse import without_stem
from ..pipeline.messages import caution


def stacked(frame: pd.DataFrame, names: Sequence[Hashable], caller: str) -> pd.Series:
    """Join columns, giving them one type and one order of categories. None is an empty wave."""
    parts = [None if name is None or frame[name].isna().all() else frame[name] for name in names]
    filled = [part for part in parts if part is not None] or [
        frame[next(filter(None, names), names[0])]
    ]
    scales = [part.cat for part in filled if isinstance(part.dtype, pd.CategoricalDtype)]
    dtype = None
    if scales:
        levels, settled = merge_orders([scale.categories for scale in scales])
        ordered = all(scale.ordered for scale in scales)
        if all(part.dropna().isin(levels).all() for part in filled):
            dtype = pd.CategoricalDtype(levels, ordered)
        if ordered and not (settled and dtype):
            caution(
                caller,
                f"the ordered categories of the waves do not make one scale ({show_some(levels)}). "
                "Give all of them one pd.CategoricalDtype.",
            )
    # An empty column has whatever type the file's reader guessed.
    empty = filled[0].iloc[:0].reindex(frame.index)
    whole = [empty if part is None else part for part in parts]
    joined = pd.concat(
        [part.astype(object) if scales else part for part in whole], ignore_index=True
    )
    return _one_spelling(joined) if dtype is None else joined.astype(dtype)


def _one_spelling(values: pd.Series) -> pd.Series:
    """Write numbers and dates as text if others are, since 1 and "1" are one state."""
    if values.dtype != object or not pd.api.types.infer_dtype(values).startswith("mixed"):
        return values
    codes, found = pd.factorize(values)
    texts = [value for value in found if isinstance(value, str)]
    if not texts:
        return values
    numbers = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce")
    spelled = {n: t for n, t in zip(numbers, texts, strict=True) if not re.match(r"0\d", t)}
    return decode(codes, pd.Index([spelled.get(value) or as_text(value) for value in found]))


def times_of(names: Sequence[Hashable]) -> pd.Series:
    """Return the times that names of columns hold, and say so if their order is in doubt."""
    times, doubt = read_headers(names)
    if doubt:
        caution("from_wide", doubt)
    return times


def by_number(names: Sequence[Hashable], times: pd.Series) -> pd.Series | None:
    """Return some names, indexed by and in the order of the times that they hold, if they do."""
    if isinstance(times.dtype, pd.CategoricalDtype):
        return None
    return pd.Series(list(names), pd.Index(times), dtype=object).sort_index()


def paired(groups: list[list[Hashable]], listed: bool) -> list[list[Hashable]]:
    """Put each group of names in the order of their numbers, so that equal places belong together.

    Names that were `listed` one by one keep their order, unless their numbers match.
    """
    read = (by_number(names, read_headers(names, in_order=False).times) for names in groups)
    found = [own for own in read if own is not None]
    n = min(map(len, groups))
    if len(found) < len(groups) or (listed and len({tuple(own.index[:n]) for own in found}) > 1):
        return groups
    return [own.tolist() for own in found]


def line_up(
    measures: Mapping[str, list[Hashable]],
) -> tuple[pd.Series, Sequence[Sequence[Hashable]]]:
    """Return the times of all measures, and each one's column at each time, or None."""
    first, *others = measures.values()
    first_times = times_of(first)
    if not others:
        return first_times, [list(first)]
    found = [by_number(first, first_times)]
    found += [by_number(names, read_headers(names, in_order=False).times) for names in others]
    numbered = [own for own in found if own is not None]
    if (
        len(numbered) == len(found)
        and len({own.index.dtype.kind in "iuf" for own in numbered}) == 1
    ):
        times = reduce(pd.Index.union, (own.index for own in numbered))
        return pd.Series(times), [[own.get(time) for time in times] for own in numbered]
    if isinstance(first_times.dtype, pd.CategoricalDtype):  # the first measure sets the order
        measures = {**measures, next(iter(measures)): first_times.cat.categories.tolist()}
    waves = [_wave_names(name, names) for name, names in measures.items()]
    labels, settled = merge_orders([pd.Index(list(own)) for own in waves])
    if not set.intersection(*map(set, waves)) or not (
        settled or len(set(map(frozenset, waves))) == 1
    ):
        raise InputError(
            f"the names of the columns do not show which belong to one wave ({show_some(labels)}). "
            "List each measure's columns in one order, and give times=."
        )
    known = not isinstance(first_times.dtype, pd.CategoricalDtype) or first_times.cat.ordered
    times = pd.Series(pd.Categorical(labels, labels, ordered=known))
    return times, [[own.get(label) for label in labels] for own in waves]


def _wave_names(measure: str, names: list[Hashable]) -> dict[str, Hashable]:
    """Return columns by what is left of their names without the measure's."""
    texts = [str(name) for name in names]
    bare = [
        re.sub(re.escape(measure), "", text, count=1, flags=re.I).strip(" ._-") for text in texts
    ]
    return dict(zip(without_stem(texts) if bare == texts else bare, names, strict=True))
