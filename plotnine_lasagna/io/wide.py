"""Tables with a column per time."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.errors import InputError, count
from ..core.types import SEQUENCES, TableLike, as_list
from ..pipeline.messages import blame, choice, require
from .columns import join, one_row_each, pick

Selection = Iterable[Hashable] | slice | str


def from_wide(
    frame: TableLike,
    *,
    id: Hashable = None,
    columns: Selection | Mapping[str, Selection],
    times: Selection | None = None,
    trim: bool | Literal["left", "right"] = False,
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
        regular expression for the whole name, such as `r"a\d+"`. For several measures, a
        dictionary from each one's name to its columns, which are matched by their times.
    times
        By default, times are read from names such as `a15`, `V1`, `Jul.93`, `2020-01`
        or `2020Q1`; other names become items in the order of the columns. Give a list
        of times to overrule that, or a second set of columns that hold each subject's
        own times, which are paired with the values by the numbers in their names. One time
        more than there are values adds the column `end`, for `xend`.
    trim
        Leave out the empty cells before a subject's first value and after their last,
        so that they are drawn as blank, not as missing. `"left"` and `"right"` trim one
        end only, and leave no row for a subject without any value.
    time_name, value_name
        The names of the two new columns.

    Returns
    -------
    pandas.DataFrame
        The id, time, value or measures, and covariates, subject by subject.

    Examples
    --------
    >>> wide = pd.DataFrame({"id": [7], "sex": "f", "a15": "home", "a16": "left"})
    >>> from_wide(wide, id="id", columns=["a15", "a16"])
       id  time value sex
    0   7    15  home   f
    1   7    16  left   f
    """

    from .waves import line_up, stacked

    with blame("from_wide"):
        sequences = frame.attrs.get(SEQUENCES) if isinstance(frame, pd.DataFrame) else None
        frame, id = one_row_each(frame, id)
        choice(
            "trim",
            bool(trim) if isinstance(trim, np.bool_) else trim,
            (False, True, "left", "right"),
        )
        wanted = columns if isinstance(columns, Mapping) else {value_name: columns}
        require(wanted, "columns", columns, "at least one measure")
        require(time_name not in wanted, "time_name", time_name, "other than value_name")
        measures = {
            name: pick(frame.drop(columns=id) if isinstance(own, str) else frame, own, "columns")
            for name, own in wanted.items()
        }
        names = [name for own in measures.values() for name in own]
        require(id not in names, "columns", names, f"without the id, {id!r}")
        own: list[Hashable] = []
        if times is None:
            given, waves = line_up(measures)
        else:
            listed = not any(isinstance(each, str | slice) for each in [times, *wanted.values()])
            given, waves, own = _given_times(frame, list(measures.values()), times, listed)
        n, k = len(frame), len(waves[0])
        row, column = np.divmod(np.arange(n * k), k)
        place = column * n + row
        values = [stacked(frame, each, "from_wide").take(place) for each in waves]
        seen = np.any([each.notna().to_numpy() for each in values], axis=0).reshape(n, k)
        keep = _inside(seen, trim)
        if sequences and set(names) <= set(sequences["columns"]):
            keep &= _before_the_void(frame, waves[0], sequences)
        at, step = (place, n) if own else (column, 1)
        if own:  # rows are padded with cells that have neither a time nor a value
            keep &= seen | given.notna().to_numpy()[place].reshape(n, k)
            keep[:, 0] |= ~keep.any(axis=1) & (trim not in ("left", "right"))
        kept = keep.ravel()
        new = {time_name: given.array[at[kept]]}
        new |= {name: each.array[kept] for name, each in zip(measures, values, strict=True)}
        if len(given) > k * step:
            new["end"] = given.array[at[kept] + step]
        return join(frame.drop(columns=[*names, *own]), id, row[kept], new)


def _inside(seen: Array, trim: bool | str) -> Array:
    """Mark the cells that trimming leaves."""
    started = np.logical_or.accumulate(seen, 1)
    lasting = np.logical_or.accumulate(seen[:, ::-1], 1)[:, ::-1]
    if isinstance(trim, str):
        return started if trim == "left" else lasting
    return (started & lasting) | ~seen.any(axis=1, keepdims=True) | (not trim)


def _before_the_void(
    frame: pd.DataFrame, names: Sequence[Hashable], noted: Mapping[str, Any]
) -> Array:
    """Mark the cells that lie inside the sequences that `read_table` had from TraMineR."""
    columns = [name for name in noted["columns"] if name in frame]
    places = pd.Index(noted["columns"])
    lengths = (frame[columns].notna().to_numpy() * (places.get_indexer(columns) + 1)).max(axis=1)
    if "index" in frame:
        lengths = np.fmax(lengths, frame["index"].map(noted["lengths"]).to_numpy(float))
    return places.get_indexer(names) < lengths[:, None]


def _given_times(
    frame: pd.DataFrame, measures: list[list[Hashable]], times: Selection, listed: bool
) -> tuple[pd.Series, Sequence[Sequence[Hashable]], list[Hashable]]:
    """Return the times, the measures' columns in their order, and any columns that held them."""
    from .waves import paired, stacked

    if not isinstance(times, slice | str):
        require(isinstance(times, Iterable), "times", times, "a list of times or of columns")
        times = list(times)
    others = [name for name in frame if not any(name in names for names in measures)]
    named = not isinstance(times, list) or any(time in others for time in times)
    own = pick(frame, times, "times") if named else []
    n = len(own or as_list(times))
    for names in measures:
        if n not in (len(names), len(names) + 1) or len(names) != len(measures[0]):
            raise InputError(
                f"times= has {n} for {count(len(names), 'column')}. Give one for each, and at "
                "most one more for the end."
            )
    if own:
        *waves, own = paired([*measures, own], listed)
        return stacked(frame, own, "from_wide"), waves, own
    given = pd.Series(times)
    require(given.is_unique, "times", times, "all different")
    if pd.api.types.infer_dtype(given) == "string":
        given = pd.Series(pd.Categorical(given, categories=given, ordered=True))
    return given, measures if listed else paired(measures, False), []
