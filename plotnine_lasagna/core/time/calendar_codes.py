"""Whole numbers that are dates in disguise, such as 202001 and 20200131."""

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import show

_FORMATS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M"}
_YEARS = (1800, 2199)


def doubt_about_codes(levels: pd.Index, role: str, column: str) -> str | None:
    """Describe sorted numbers that are all calendar codes, and jump where the calendar turns."""
    if len(levels) < 2 or levels.dtype.kind not in "iuf" or not 1e4 < levels[0] < 1e12:
        return None
    numbers = levels.to_numpy(float)
    digits = len(str(int(numbers[0])))
    years = numbers // 10 ** (digits - 4)
    if years[0] < _YEARS[0] or years[-1] > _YEARS[1] or (numbers % 1).any():
        return None
    codes = numbers.astype(np.int64)
    turns = np.flatnonzero(np.diff(codes // (10 if digits == 5 else 100)))
    conversion = _conversion(codes, digits, column)
    if conversion is None or not len(turns):
        return None
    before, after = codes[turns[0] : turns[0] + 2]
    return (
        f"{role} holds numbers that look like calendar codes, but as numbers they jump from "
        f"{show(before)} to {show(after)}. Convert them with {conversion}."
    )


def _conversion(codes: Array, digits: int, column: str) -> str | None:
    text = f'{column}.astype("Int64").astype("string")'
    if digits == 5 and np.isin(codes % 10, (1, 2, 3, 4)).all() and len(codes) > 3:
        return f'pd.PeriodIndex({text}.str[:4] + "Q" + {text}.str[4], freq="Q")'
    if digits in _FORMATS:
        dates = pd.to_datetime(codes.astype(str), format=_FORMATS[digits], errors="coerce")
        if dates.notna().all():
            return f'pd.to_datetime({text}, format="{_FORMATS[digits]}")'
    if digits == 6 and np.isin(codes % 100, np.arange(1, 54)).all():
        return f'pd.to_datetime({text} + "1", format="%G%V%u")'
    return None
