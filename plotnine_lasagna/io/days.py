"""One long record as a row for each day."""

import datetime as dt
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..core.errors import InputError, show_some
from ..core.types import TableLike, as_frame
from ..pipeline.messages import blame, caution, is_count, require
from .columns import require_columns


def split_days(
    frame: TableLike,
    *,
    time: Hashable = "time",
    end: Hashable = None,
    start: str | dt.time = "00:00",
    repeat: int = 1,
) -> pd.DataFrame:
    """Cut a record of many days into days, for an actogram or a diary.

    Times follow the local clock: that of their time zone, or of each record's own offset from UTC.
    When it goes back, spells share the repeated hour, half for each pass; single records keep the
    time that the clock showed.

    Parameters
    ----------
    frame
        A pandas or Polars frame.
    time, end
        Its columns of dates with times: when each record starts and, for spells, when it ends.
    start
        The time of day at which a row begins. Spells are split there.
    repeat
        The number of days in a row. With 2, each row goes on with the next day: a double plot.

    Returns
    -------
    pandas.DataFrame
        The frame's columns, with `day`, the date on which the row begins, and `clock`, the time
        since that date's midnight. Spells also get `clock_end`. Map these to `y`, `x` and `xend`.

    Examples
    --------
    >>> night = pd.DataFrame({"from": ["2024-03-01 23:00"], "to": ["2024-03-02 07:00"]})
    >>> days = split_days(night, time="from", end="to")
    >>> days["day"].dt.day.tolist(), (days["clock_end"] - days["clock"]).dt.seconds.tolist()
    ([1, 2], [3600, 25200])
    """
    from ..core.time.clock import DAY, TIME_OF_DAY, Clock
    from ..core.time.days import by_own_offsets, check_times, day_pieces, on_the_wall
    from ..core.time.offsets import lost_its_offsets, own_offsets
    from ..core.time.parse import read_clock_times
    from ..core.time.reader import read_times

    with blame("split_days"):
        table, begins = as_frame(frame), read_clock_times([str(start)])
        require(begins is not None and begins[0] < DAY, "start", start, 'a time such as "12:00"')
        require(is_count(repeat) and repeat <= 7, "repeat", repeat, "a whole number from 1 to 7")
        require(len(table), "frame", "empty", "a table with some records")
        require_columns(table, [time], "time")
        require_columns(table, [] if end is None else [end], "end")
        if taken := [name for name in ("day", "clock", "clock_end") if name in table]:
            raise InputError(f"the frame already has a column {show_some(taken)}. Rename it.")
        read = read_times(table[time], None if end is None else table[end], role="time")
        if read.clock.kind != "date":
            raise InputError(f"time holds {show_some(read.levels, 3)}. Give dates with times.")
        if read.doubt:
            caution("split_days", read.doubt)
        if lost_its_offsets(table[time]):
            caution(
                "split_days",
                f"the file gave {time!r} with several offsets from UTC, but a merge or the like "
                "has dropped them, so days follow UTC. Split the days first, or name the zone: "
                f'df[{time!r}] = df[{time!r}].dt.tz_convert("Europe/Berlin").',
            )
        assert begins is not None
        low = np.append(read.clock.numbers(read.levels), np.nan)[read.codes]
        high = low if end is None else read.clock.numbers(table[end], "end")
        check_times(low, high, read.clock)
        edges = np.array([low, high])
        columns = [table[time], table[time if end is None else end]]
        pairs = zip(columns, edges, strict=True)
        offsets = [own_offsets(column, own, read.clock.dayfirst) for column, own in pairs]
        if any(own is None for own in offsets):
            low, high = (on_the_wall(own, read.clock, end is not None) for own in edges)
        else:
            low, high = by_own_offsets(edges, np.array(offsets))
        record, day, *clocks = day_pieces(low, high, float(begins[0]), repeat)
    result = table.iloc[record].reset_index(drop=True).assign(day=day.astype("datetime64[us]"))
    for name, seconds in zip(["clock", "clock_end"], clocks[: 1 + (end is not None)], strict=False):
        result[name] = Clock("duration").times(seconds)
    result.attrs = {**result.attrs, TIME_OF_DAY: {"clock": float(begins[0])}}
    return result
