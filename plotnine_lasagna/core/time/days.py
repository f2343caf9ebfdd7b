"""Cut stretches of time into days of the local clock."""

import numpy as np
import pandas as pd

from ..arrays import Array, ranges
from ..errors import InputError, count
from .clock import DAY, Clock

HOUR = 3600.0


def day_pieces(
    low: Array, high: Array, begins: float, repeat: int
) -> tuple[Array, Array, Array, Array]:
    """Return each piece's record, its row's date, and its ends in seconds since that midnight.

    The times are on the local clock. A row starts `begins` seconds after midnight, and lasts
    `repeat` days.
    """
    low, high = low - begins, high - begins
    first = np.floor(low / DAY).astype(np.int64)
    counts = np.maximum(np.ceil(high / DAY).astype(np.int64) - first, 1)
    record = np.tile(np.repeat(np.arange(len(low)), counts), repeat)
    day = np.tile(ranges(first, counts), repeat)
    row = day - np.repeat(np.arange(repeat), counts.sum())
    order = np.lexsort([day, row])
    order = order[row[order] >= first.min()]
    record, day, row = record[order], day[order], row[order]
    edges = np.clip([low[record], high[record]], day * DAY, (day + 1) * DAY) - row * DAY + begins
    return record, row.astype("datetime64[D]"), edges[0], edges[1]


def check_times(low: Array, high: Array, clock: Clock) -> None:
    """Refuse records that cannot be cut into days."""
    if (unknown := np.isnan(low + high)).any():
        raise InputError(
            f"a time is missing in {count(int(unknown.sum()), 'record')}. Fill it in, or drop them."
        )
    if (wrong := (high < low) | (high - low > 10 * 366 * DAY)).any():
        i = wrong.argmax()
        raise InputError(
            f"the spell from {clock.show(low[i])} to {clock.show(high[i])} runs backwards or for "
            "over ten years. Correct its times."
        )


def on_the_wall(times: Array, clock: Clock, rising: bool) -> Array:
    """Return seconds on the local clock. If `rising`, a repeated hour runs at half speed."""
    wall = clock.to_wall(times)
    seconds = Clock("date").from_wall(wall)
    if clock.zone is None or not rising:
        return seconds
    passes = (
        pd.DatetimeIndex(wall).tz_localize(clock.zone, ambiguous=np.full(len(wall), summer))
        for summer in (True, False)
    )
    early, late = np.sort([clock.numbers(each) for each in passes], axis=0)
    twice = np.flatnonzero(late > early)
    into = seconds[twice] % (late - early)[twice]
    seconds[twice] += (times[twice] - early[twice] - into) / 2
    return seconds


def by_own_offsets(edges: Array, offsets: Array) -> Array:
    """Return starts and ends, which are two rows, on the clock that each was written by.

    Where a spell would run backwards since the clock went back, that time runs at half speed.
    """
    wall = edges + offsets
    moved = wall.copy()
    for i in np.flatnonzero(wall[1] < wall[0]):
        old, new = offsets[:, i]
        low = wall[1, i] // HOUR * HOUR
        high = max(low + old - new, np.ceil(wall[0, i] / HOUR) * HOUR)
        repeated = (low <= wall) & (wall < high)
        moved = np.where(repeated & (offsets == old), (low + wall) / 2, moved)
        moved = np.where(repeated & (offsets == new), (high + wall) / 2, moved)
    return moved
