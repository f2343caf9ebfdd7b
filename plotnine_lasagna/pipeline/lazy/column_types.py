"""The pandas type of each column of an engine, and the way back to it."""

import narwhals as nw
import numpy as np
import pandas as pd

from ...core.codes import natural


def pandas_type(kind: nw.dtypes.DType) -> object:
    """Return the type that a column would have in memory."""
    if isinstance(kind, nw.Enum):
        return pd.CategoricalDtype(list(kind.categories), ordered=True)
    if kind.is_integer() or kind == nw.Boolean:
        return np.dtype(bool if kind == nw.Boolean else np.int64)
    if kind.is_numeric():
        return np.dtype(np.float32 if kind == nw.Float32 else float)
    if kind in (nw.Date, nw.Datetime, nw.Duration):
        return np.dtype("timedelta64[us]" if kind == nw.Duration else "datetime64[us]")
    return np.dtype(object)


def restored(values: pd.Series, dtype: object) -> pd.Series:
    """Give fetched values the type that an engine has lost."""
    if isinstance(dtype, pd.CategoricalDtype):
        extra = sorted(set(values.dropna()) - set(dtype.categories), key=natural)  # other files'
        kind = pd.CategoricalDtype([*dtype.categories, *extra], dtype.ordered)
        return values.astype(object).astype(kind)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return pd.to_datetime(values).dt.tz_localize("UTC").dt.tz_convert(dtype.tz)
    if isinstance(dtype, pd.PeriodDtype):
        ordinals = values.astype("Int64").to_numpy(np.int64, na_value=pd.NaT.value)
        return pd.Series(pd.arrays.PeriodArray(ordinals, dtype=dtype), values.index)
    whole = pd.api.types.is_integer_dtype(dtype) and values.dtype.kind == "f"
    if whole and (values.dropna() % 1 == 0).all() and np.isfinite(values.dropna()).all():
        nullable = not isinstance(dtype, np.dtype)
        return (
            values.astype("Int64" if nullable else np.int64)
            if nullable or values.notna().all()
            else values
        )
    return values.astype(dtype) if dtype == np.float32 and values.dtype.kind == "f" else values
