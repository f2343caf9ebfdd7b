"""Tables with a column per time."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ..core.errors import InputError, count
from ..core.types import TableLike, as_list
from ..pipeline.messages import blame, flag, require
from .columns import join, one_row_each, pick, stacked


def from_wide(
    frame: TableLike,
    *,
    id: Hashable = None,
    columns: Iterable[Hashable] | slice | str,
    times: Iterable[Hashable] | slice | str | None = None,
    trim: bool = False,
    time_name: str = "time",
    value_name: str = "value",
) -> pd.DataFrame:
    r"""Turn a table with a row per subject and a column per time into a long one.

    Parameters
    ----------
    frame
        A pandas or Polars frame. Its other columns are kept as covariates.
    id
        The column of ids. By default the column `id` if there is one, else the index.
    columns
        The columns of values: a list, a slice such as `slice("a15", "a30")`, or a
        regular expression for the whole name, such as `r"a\d+"`.
    times
        By default, times are read from names such as `a15`, `V1`, `Jul.93`, `2020-01`
        or `2020Q1`; other names become items in the order of the columns. Give a list
        of times to overrule that, or a second set of columns that hold each subject's
        own times. One time more than there are values adds the column `end`, for `xend`.
    trim
        Leave out the empty cells before a subject's first value and after their last,
        so that they are drawn as blank, not as missing.
    time_name, value_name
        The names of the two new columns.

    Returns
    -------
    pandas.DataFrame
        The id, time, value and covariates, subject by subject.

    Examples
    --------
    >>> wide = pd.DataFrame({"id": [7], "sex": "f", "a15": "home", "a16": "left"})
    >>> from_wide(wide, id="id", columns=["a15", "a16"])
       id  time value sex
    0   7    15  home   f
    1   7    16  left   f
    """

    with blame("from_wide"):
        frame, id = one_row_each(frame, id)
        names = pick(
            frame.drop(columns=id) if isinstance(columns, str) else frame, columns, "columns"
        )
        require(id not in names, "columns", names, f"without the id, {id!r}")
        require(time_name != value_name, "time_name", time_name, "other than value_name")
        n, k = len(frame), len(names)
        given, own = _times(frame, names, times)
        row, column = np.divmod(np.arange(n * k), k)
        place = column * n + row
        values = stacked(frame, names).take(place)
        keep = np.ones((n, k), bool)
        seen = values.notna().to_numpy().reshape(n, k)
        if flag("trim", trim):
            inside = (
                np.logical_or.accumulate(seen, 1)
                & np.logical_or.accumulate(seen[:, ::-1], 1)[:, ::-1]
            )
            keep = inside | ~seen.any(axis=1, keepdims=True)
        at, step = (place, n) if own else (column, 1)
        if own:  # rows are padded with cells that have neither a time nor a value
            keep &= seen | given.notna().to_numpy()[place].reshape(n, k)
            keep[:, 0] |= ~keep.any(axis=1)
        kept = keep.ravel()
        new = {time_name: given.array[at[kept]], value_name: values.array[kept]}
        if len(given) > k * step:
            new["end"] = given.array[at[kept] + step]
        return join(frame.drop(columns=[*names, *own]), id, row[kept], new)


def _times(
    frame: pd.DataFrame, names: list[Hashable], times: Iterable[Hashable] | slice | None
) -> tuple[pd.Series, list[Hashable]]:
    """Return the shared times, or the stacked individual ones and their columns."""
    from ..core.time.parse import read_times

    if times is None:
        return read_times(names), []
    if not isinstance(times, slice | str):
        require(isinstance(times, Iterable), "times", times, "a list of times or of columns")
        times = list(times)
    others = [name for name in frame if name not in names]
    named = not isinstance(times, list) or any(time in others for time in times)
    own = pick(frame, times, "times") if named else []
    if (n := len(own or as_list(times))) not in (len(names), len(names) + 1):
        raise InputError(
            f"times= has {n} for {count(len(names), 'column')}. Give one for "
            "each, and at most one more for the end."
        )
    if own:
        return stacked(frame, own), own
    given = pd.Series(times)
    require(given.is_unique, "times", times, "all different")
    if pd.api.types.infer_dtype(given) == "string":
        given = pd.Series(pd.Categorical(given, categories=given, ordered=True))
    return given, []
