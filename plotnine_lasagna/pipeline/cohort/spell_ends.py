"""Where spells end: as `xend` says, or at the end of the last period that it names."""

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.census import Census
from ...core.errors import InputError
from ...core.time.clock import DAY, Clock
from ..messages import caution
from .records import Records

_PERIODS = ("Y", "M", "D", DAY, 60.0, 1.0, None)  # for each type of time, the longest first


def read_ends(records: Records, inclusive: bool) -> Array | None:
    """Return the time at which each record stops holding, NaN if it is open."""
    if "xend" not in records.mapping:
        if inclusive:
            raise InputError("inclusive=True is about xend, which is not mapped. Map it.")
        return None
    clock, given = records.clock, records.read(records.mapping["xend"])
    ends = clock.numbers(given, "xend")
    if np.isinf(ends).any():
        raise InputError("xend is infinite for some spells. Make those missing, and give last=.")
    if clock.day_start is None:
        ends = records.closed(ends, "xend", records.census)
        doubt_about_units(records, records.mapping["xend"], ends)
    elif given.dtype.kind != "m":
        ends = _into_the_next_day(records, ends)
    if not inclusive:
        return ends
    if (unit := common_period(np.append(records.times, ends), clock, records.census)) is None:
        raise InputError(
            "inclusive=True needs whole periods, such as months or days, but some times lie "
            "between them. Add the length of the last period to xend, and leave inclusive= out."
        )
    return one_later(ends, unit, clock)


def _into_the_next_day(records: Records, ends: Array) -> Array:
    clock, starts = records.clock, np.append(records.times, np.nan)[records.time]
    ends = clock.after(starts, ends)
    long = (ends - starts > 20 * 3600) & (ends - starts < DAY) & (ends % DAY < starts % DAY)
    doubt = ""
    if long.any():
        i = long.argmax()
        doubt = (
            f"the spell from {clock.show(starts[i])} to {clock.show(ends[i])} was read as "
            "lasting into the next day. If it does not, correct its times."
        )
    if doubt := records.census.doubt("next day", doubt):
        caution(records.name, doubt)
    return ends


def common_period(times: Array, clock: Clock, census: Census) -> str | float | None:
    """Return the period that these times keep to, and those of all other subjects too."""
    return _PERIODS[int(census.most("period", _PERIODS.index(period_of(times, clock))))]


def period_of(times: Array, clock: Clock) -> str | float | None:
    """Return the period that all times keep to: a length or, for dates, numpy's name of one."""
    times = pd.unique(times[~np.isnan(times)])
    if clock.kind == "date":
        wall = clock.to_wall(times)
        whole = (unit for unit in "YMD" if (wall.astype(f"datetime64[{unit}]") == wall).all())
        return next(whole, None)
    lengths = (
        (DAY, 60.0, 1.0)[clock.day_start is not None :] if clock.kind == "duration" else (1.0,)
    )
    return next((length for length in lengths if not (times % length).any()), None)


def one_later(times: Array, period: str | float, clock: Clock) -> Array:
    """Return the start of the period after each time's."""
    if isinstance(period, float):
        return times + period
    codes, found = pd.factorize(times)
    later = clock.to_wall(found).astype(f"datetime64[{period}]") + 1
    return np.append(clock.from_wall(later.astype("datetime64[s]")), np.nan)[codes]


def periods_between(first: float, stop: float, period: str | float, clock: Clock) -> Array:
    """Return the start of every period from `first` up to `stop`, and `stop` itself."""
    if isinstance(period, float):
        return np.arange(first, stop + period / 2, period)
    low, high = clock.to_wall(np.array([first, stop])).astype(f"datetime64[{period}]")
    return clock.from_wall(np.arange(low, high + 1).astype("datetime64[s]"))


def doubt_about_gaps(records: Records, ends: Array, nexts: Array) -> None:
    """Warn if each spell ends one period before the next starts, as inclusive ends would."""
    closed, clock = ~np.isnan(ends), records.clock
    ends, nexts = ends[closed], nexts[closed]
    doubt = ""
    if len(ends) and (nexts > ends).all():
        period = period_of(np.append(ends, nexts), clock)
        if period is not None and (one_later(ends, period, clock) == nexts).all():
            doubt = (
                f"every gap between spells is exactly one period, as from {clock.show(ends[0])} to "
                f"{clock.show(nexts[0])}. If xend is the last period held, give inclusive=True; if "
                "not, inclusive=False."
            )
    census = records.census.of("gaps")
    always = census.all("one period", doubt or not len(ends), steers=False)
    number = census.total("number", len(ends))
    doubt = census.doubt("example", doubt)
    if always and number >= 2:
        caution(records.name, doubt)


def doubt_about_units(records: Records, column: object, ends: Array) -> None:
    """Warn if x was divided into a larger unit, and a column of ends plainly was not."""
    x = records.mapping["x"]
    if not (isinstance(x, str) and isinstance(column, str) and records.clock.kind == "number"):
        return
    converted = "/" in x and x not in records.column_names and column in records.column_names
    if converted and np.mean(ends > 3 * records.times[-1]) > 0.5 and records.times[-1] > 0:
        caution(
            records.name,
            f"x is {x!r}, but most ends in {column!r} lie far beyond its last time. If they are "
            "in another unit, divide them in the same way.",
        )
