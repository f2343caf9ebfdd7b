"""The kinds of value that users pass, and their plain forms."""

import datetime as dt
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Literal, Protocol, cast

import numpy as np
import pandas as pd

from .arrays import Array
from .errors import InputError


class ToPandas(Protocol):
    """A table of another library, such as Polars."""

    def to_pandas(self) -> pd.DataFrame: ...


TableLike = pd.DataFrame | ToPandas
DataLike = TableLike | Callable[[pd.DataFrame], pd.DataFrame]
Length = float | str | dt.timedelta | np.timedelta64
Time = Length | dt.date | dt.time | np.datetime64
Colour = str | tuple[float, float, float] | tuple[float, float, float, float]
StateLike = Hashable | Iterable[Hashable] | Callable[[Array], Array]  # one, several, or a test
Overlap = Literal["combine", "lanes", "last"]
Costs = float | str | pd.DataFrame | Array | Sequence[Sequence[float]]

SEQUENCES = "lasagna_sequences"  # the key in a frame's attrs under which TraMineR's voids are noted


def as_frame(data: object) -> pd.DataFrame:
    """Return any table as a pandas frame, without a copy if it is one."""
    if hasattr(data, "to_pandas"):
        try:
            data = _without_categoricals(data).to_pandas()
        except ModuleNotFoundError as error:
            raise InputError(
                f"reading a {type(data).__name__} needs pyarrow. Install it with "
                "pip install pyarrow."
            ) from error
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            f"the data is {'absent' if data is None else 'a ' + type(data).__name__}. Give "
            "a pandas or Polars frame with a row per subject and time."
        )
    return data


def _without_categoricals(table: Any) -> Any:
    """Make text of Polars' categoricals. Unlike its enums they have no order, as pandas' have."""
    if not type(table).__module__.startswith("polars"):
        return table
    names = [name for name, kind in table.schema.items() if type(kind).__name__ == "Categorical"]
    return table.cast(dict.fromkeys(names, str)) if names else table


def is_polars_categorical(field: Any) -> bool:
    """Tell whether Polars has written an Arrow field from a categorical."""
    return any(key.startswith(b"_PL_CATEGORICAL") for key in field.metadata or ())


def as_list(given: object) -> list[Any]:
    """Return one value, or a collection of them, as a list."""
    return list(cast(Iterable[object], given)) if pd.api.types.is_list_like(given) else [given]
