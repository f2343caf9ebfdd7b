"""Turn a column of any type into small integer codes and a table of levels."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from .arrays import Array, chunks, index_type, lookup, occurs, run_starts
from .errors import InputError


def plain(levels: pd.Index) -> pd.Index:
    """Give distinct, non-missing values the numpy-backed type that they stand for."""
    if isinstance(levels, pd.PeriodIndex):
        return levels.to_timestamp()
    if isinstance(levels, pd.DatetimeIndex | pd.TimedeltaIndex | pd.IntervalIndex):
        return levels
    if isinstance(levels.dtype, np.dtype) and levels.dtype != object:
        return levels
    boxed = pd.Index(levels.to_numpy(dtype=object), dtype=object, tupleize_cols=False)
    kind = boxed.inferred_type
    if kind in ("date", "datetime", "datetime64"):
        zones = {str(getattr(value, "tzinfo", None)) for value in boxed}
        if zones == {"None"}:  # pandas 2 has no room for the year 9999 unless it is asked
            return pd.DatetimeIndex(boxed.to_numpy().astype("datetime64[us]"))
        return pd.DatetimeIndex(pd.to_datetime(boxed, utc=len(zones) > 1))
    if kind in ("timedelta", "timedelta64"):
        return pd.to_timedelta(boxed)
    if kind == "time":
        return pd.to_timedelta([value.isoformat() for value in boxed])
    if kind == "decimal" and all(
        value.is_finite() and value.as_tuple().exponent >= 0 for value in boxed
    ):
        return pd.Index([int(value) for value in boxed])  # long ids would merge as floats
    if kind in ("floating", "mixed-integer-float", "decimal"):
        return boxed.astype(float)
    return boxed.infer_objects() if kind in ("integer", "boolean") else boxed


def natural(value: object) -> tuple[object, ...]:
    """Order numbers before text, and 'week2' before 'week10', whatever their case."""
    if isinstance(value, int | float | np.number):
        return (0, value)
    text = str(value)
    if re.fullmatch(r"\s*-?[0-9]*\.?[0-9]+\s*", text):
        return (0, float(text))
    parts = re.split(r"([0-9]+)", text.casefold())
    return (1, [int(part) if i % 2 else part for i, part in enumerate(parts)], text)


def alphabetical(value: object) -> tuple[object, ...]:
    """Order numbers before text, and text by its letters, whatever their case."""
    return (
        (0, value)
        if isinstance(value, int | float | np.number)
        else (1, str(value).lower(), str(value))
    )


def encode(
    column: pd.Series, order: Callable[[object], tuple[object, ...]] | None = natural
) -> tuple[Array, pd.Index]:
    """Return a code per value (-1 if missing) and the levels that codes stand for.

    A categorical keeps its categories. Other levels are sorted, text by `order`,
    or stay in order of first appearance if `order` is None.
    """
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array.codes, plain(column.cat.categories)
    whole = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu"
    if whole and order and len(column) and (found := _encode_range(column.to_numpy())):
        return found
    codes, levels = _factorize(column)
    if order is None:
        return codes, levels
    if levels.dtype == object:
        keys = [order(level) for level in levels]
        ranked = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.intp)
    else:
        ranked = levels.argsort()
    return select(codes, levels, ranked)


def select(codes: Array, levels: pd.Index, keep: Array) -> tuple[Array, pd.Index]:
    """Keep the levels at these positions, in this order. Other codes become -1."""
    if np.array_equal(keep, np.arange(len(levels))):
        return codes, levels
    table = np.full(len(levels) + 1, -1, index_type(len(keep)))
    table[keep] = np.arange(len(keep))
    return lookup(table, codes), levels[keep]


def drop_unused(codes: Array, levels: pd.Index) -> tuple[Array, pd.Index]:
    """Remove the levels that no code refers to."""
    return select(codes, levels, np.flatnonzero(occurs(codes, len(levels))))


def decode(codes: Array, levels: pd.Index) -> pd.Series:
    """Return the values that codes stand for. A code of -1 gives a missing value."""
    table = pd.Series(levels)
    if (codes < 0).any():
        return table.reindex(codes).reset_index(drop=True)
    return table.take(codes).reset_index(drop=True)


def _encode_range(values: Array) -> tuple[Array, pd.Index] | None:
    """Encode integers from a narrow range by table, which beats hashing threefold."""
    low = values.min()
    size = int(values.max()) - int(low) + 1
    if size > max(len(values), 1024):
        return None
    codes = np.empty(len(values), index_type(size))
    for part in chunks(len(values)):
        # Unsigned, so that a difference too large for a narrow signed type is right.
        codes[part] = (values[part] - low).view(f"u{values.itemsize}")
    return drop_unused(codes, pd.Index(np.arange(size).astype(values.dtype) + low))


def _factorize(column: pd.Series) -> tuple[Array, pd.Index]:
    """Hash values. Where they come in runs, as ids do, hash one value per run."""
    lengths = None
    try:
        if len(column) > 4096 and _changes(column.iloc[:4096]).mean() < 0.25:
            heads = np.flatnonzero(_changes(column))
            lengths = np.diff(heads, append=len(column))
            column = column.iloc[heads]
    except (TypeError, ValueError):
        pass  # pd.NA among objects cannot be compared, but it can be hashed
    try:
        wide, uniques = pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise InputError(
            f"column {column.name!r} holds lists or other values that cannot be "
            "labels. Give it one plain value per row."
        ) from error
    codes = wide.astype(index_type(len(uniques)))
    return (codes if lengths is None else np.repeat(codes, lengths)), plain(uniques)


def _changes(column: pd.Series) -> Array:
    if isinstance(column.dtype, np.dtype) or getattr(column.dtype, "storage", "") == "python":
        return run_starts(np.asarray(column.array))
    differs = pd.array(column.array[1:] != column.array[:-1], dtype="boolean")
    return np.append(True, differs.to_numpy(dtype=bool, na_value=True))


def as_text(value: object) -> str:
    """Write a value as a label."""
    if value is None:
        return "missing"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return f"{value:.15g}" if isinstance(value, float) else str(value)
