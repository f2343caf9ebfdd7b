"""Pick columns out of a wide table, and check that they can become a long one."""

import re
from collections.abc import Hashable, Iterable, Mapping

import pandas as pd

from ..core.arrays import Array
from ..core.errors import InputError, count, show, show_some
from ..core.types import SEQUENCES, TableLike, as_frame


def one_row_each(data: TableLike, id: Hashable) -> tuple[pd.DataFrame, Hashable]:
    """Return the table with a column of distinct ids, and that column's name."""
    frame = as_frame(data)
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"there are two columns called {show(twice)}. Rename one.")
    if id is None:
        id = "id" if frame.index.name is None else frame.index.name
        if id not in frame:
            frame = frame.rename_axis(id).reset_index()
    elif id not in list(frame.columns) and id in frame.index.names:
        frame = frame.reset_index(id)
    require_columns(frame, [id], "id")
    repeated = frame[id][frame[id].duplicated()]
    if len(repeated):
        raise InputError(
            f"id {show(repeated.iloc[0])} is on several rows "
            f"({count(repeated.nunique(dropna=False), 'such id')}). A wide table has one row per "
            "subject: remove the copies, or make an id for each row."
        )
    return frame.reset_index(drop=True), id


def pick(frame: pd.DataFrame, wanted: object, role: str) -> list[Hashable]:
    """Return the columns in a list, in a slice of names, or matching a pattern."""
    if isinstance(wanted, slice):
        require_columns(
            frame, [end for end in (wanted.start, wanted.stop) if end is not None], role
        )
        names = list(frame.loc[:, wanted].columns)
    elif isinstance(wanted, str):
        try:
            names = [name for name in frame if name == wanted or re.fullmatch(wanted, str(name))]
        except re.error as error:
            raise InputError(
                f"{role}={wanted!r} is not a pattern ({error}). Give a list."
            ) from None
    else:
        names = list(wanted) if isinstance(wanted, Iterable) else [wanted]
        require_columns(frame, names, role)
    if not names:
        raise InputError(
            f"{role}={show(wanted)} picks no column of {show_some(frame.columns, 12)}. Give a "
            r'list, a slice such as slice("a15", "a30"), or a pattern such as r"a\d+".'
        )
    if len(set(names)) < len(names):
        raise InputError(f"{role}= lists a column twice. List each once.")
    return names


def require_columns(frame: pd.DataFrame, names: Iterable[Hashable], role: str) -> None:
    """Refuse names that are not columns."""
    known = list(frame.columns)
    if absent := [name for name in names if name not in known]:
        raise InputError(
            f"{role}= names {show_some(absent, 3)}, but the columns are "
            f"{show_some(frame.columns, 12)}. Give names, not positions."
        )


def join(
    covariates: pd.DataFrame, id: Hashable, rows: Array, new: Mapping[str, object]
) -> pd.DataFrame:
    """Return the id, the new columns, then the covariates of these rows."""
    if taken := [name for name in new if name in covariates]:
        raise InputError(
            f"the table already has a column {taken[0]!r}. Rename it, or choose another name "
            "with time_name= or value_name=."
        )
    long = covariates.take(rows).reset_index(drop=True)
    long.attrs.pop(SEQUENCES, None)
    return pd.concat([long[[id]], pd.DataFrame(new), long.drop(columns=id)], axis=1)
