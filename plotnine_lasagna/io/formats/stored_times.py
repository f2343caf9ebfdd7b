"""Stata, SPSS and SAS store a time as a number, whose unit only the display format tells."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ...core.time.clock import DAY
from .options import Options

_EPOCH_1960 = np.datetime64("1960-01-01", "us")
_EPOCH_SPSS = np.datetime64("1582-10-14", "us")

_SPSS = {
    "seconds": r"[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS",
    "clock": r"TIME",
    "duration": r"[DM]TIME",
}
_SAS = {
    "seconds": r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM\w*|EURDFDT|"
    r"(E|B|IS)8601(DN|DT|DX|DZ|LX)",
    "days": r"DATE|DAY|DOWNAME|JUL(DAY|IAN)|MINGUO|NENGO|MON(NAME|TH|YY)|QTRR?|YEAR|YYMON|"
    r"(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|WEEK(DATE|DATX|DAY|U|V|W)|WORDDAT[EX]|"
    r"NLDATE\w*|EURDF(DD|DE|DN|DWN|MN|MY|WDX|WKX)|(E|B|IS)8601DA",
    "clock": r"TIME|TIMEAMPM|TOD|HHMM|NLTIM\w*|(E|B|IS)8601(TM|TX|TZ|LZ)",
    "duration": r"HOUR|MMSS",
}
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6}


def stored_times(column: pd.Series, kind: str, display: str, options: Options) -> ArrayLike | None:
    """Return a column as dates, durations or times of day, if its display format is for such."""
    if not (unit := _unit(kind, display)) or column.dtype.kind not in "iufO":
        return None
    numbers = pd.to_numeric(column).mask(options.means_missing).to_numpy(float, na_value=np.nan)
    if kind == "dta":
        return _stata(str(column.name), numbers, unit, display, options)
    epoch = _EPOCH_SPSS if kind in ("sav", "por") else _EPOCH_1960
    if unit in ("clock", "duration"):
        return _clock_or_more(numbers, epoch) if unit == "clock" else _durations(numbers)
    return epoch + _durations(numbers * DAY if unit == "days" else numbers)


def _unit(kind: str, display: str) -> str | None:
    if kind == "dta":
        match = re.match(r"%-?(?:t([cCdwmqhb])|(d))", display)
        return match and (match[1] or match[2])
    name, units = display.upper().rstrip("0123456789."), _SPSS if kind in ("sav", "por") else _SAS
    return next((unit for unit, names in units.items() if re.fullmatch(names, name)), None)


def _durations(seconds: Array) -> Array:
    with np.errstate(invalid="ignore"):  # NaN becomes NaT
        whole, part = np.divmod(seconds, 1)
        return whole.astype("timedelta64[s]") + np.round(part * 1e6).astype("timedelta64[us]")


def _clock_or_more(seconds: Array, epoch: np.datetime64) -> ArrayLike:
    """A format for the time of day also shows durations, and the time on a date."""
    known = seconds[~np.isnan(seconds)]
    if len(known) and np.abs(known).min() > 3e7:  # a year
        return epoch + _durations(seconds)
    if ((known < 0) | (known >= DAY)).any():
        return _durations(seconds)
    return pd.Series(epoch + _durations(seconds)).dt.time.mask(np.isnan(seconds), np.nan).array


def _stata(
    name: str, numbers: Array, unit: str, display: str, options: Options
) -> ArrayLike | None:
    if unit == "b":
        options.doubts.append(
            f"column {name!r} counts the days of a business calendar, and stays numbers."
        )
        return None
    if unit == "C":
        options.doubts.append(
            f"column {name!r} counts leap seconds, so its times are up to 27 seconds late. Convert "
            "it with cofC() in Stata."
        )
    if unit in "cC":
        shows_date = re.search(r"^%-?t.$|[YyNnDd]|[Mm]on|JJJ", display)
        return (
            _EPOCH_1960 + _durations(numbers / 1e3)
            if shows_date
            else _clock_or_more(numbers / 1e3, _EPOCH_1960)
        )
    if unit == "d":
        return _EPOCH_1960 + _durations(numbers * DAY)
    # Every year has 52 weeks, which start on its first day.
    years, weeks = np.divmod(numbers, 52)
    months, days = (
        (12 * years, 7 * weeks) if unit == "w" else (numbers * _STATA_MONTHS[unit], 0 * numbers)
    )
    with np.errstate(invalid="ignore"):
        return np.datetime64("1960-01") + months.astype("timedelta64[M]") + _durations(days * DAY)
