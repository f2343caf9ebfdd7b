"""Tables with a column per event."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import cast

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.errors import InputError, show, show_some
from ..core.types import TableLike, as_list
from ..pipeline.messages import blame, caution, require
from .columns import join, one_row_each, pick, require_columns

_Status = tuple[Hashable, Hashable]  # its column, and its value for an event


def from_milestones(
    frame: TableLike,
    *,
    id: Hashable = None,
    events: Iterable[Hashable] | Mapping[Hashable, Hashable],
    start: Hashable = None,
    absorbing: Hashable | Iterable[Hashable] = None,
    time_name: str = "time",
    value_name: str = "event",
) -> pd.DataFrame:
    """Turn a table with a row per subject and a date or time per event into a long one.

    An event has not happened if its time is missing or its status is 0. The status of a
    column such as `rel` is in `rel.s`, if there is one, as in the R package mstate.

    Parameters
    ----------
    frame
        A pandas or Polars frame. Its other columns are kept as covariates.
    id
        The column of ids. By default the column `id` if there is one, else the index.
    events
        A list of columns, or a dictionary from each event's name to its column or to
        `(column, status column)`. If the status of an event that happened is not 1, give it
        third, as in `("AVAL", "CNSR", 0)`. Events at one time come in this order.
    start
        The name of a state in which everyone is at time zero.
    absorbing
        Events that compete, such as `["relapse", "dead"]`. Each record ends at the first of them,
        and `end` is then its time. Of two at one time, the one that is first in `events` counts.
    time_name, value_name
        The names of the two new columns.

    Returns
    -------
    pandas.DataFrame
        The id, time, event and covariates, in order of time for each subject. A subject
        with no event has one row, in which both are missing. If events have a status,
        `end` is the subject's latest time, censored or not: give it as `last="end"`.

    Examples
    --------
    >>> events = {"recovery": "rec", "relapse": "rel", "death": "srv"}
    >>> long = from_milestones(data.ebmt4(), id="id", events=events, start="transplant")
    >>> long.loc[long["id"] == 2, ["time", "event", "end"]]
        time       event    end
    2    0.0  transplant  579.0
    3   29.0    recovery  579.0
    4  422.0     relapse  579.0
    5  579.0       death  579.0
    """
    from ..core.time.reader import end_with_the_data, ongoing, read_times
    from .waves import stacked

    with blame("from_milestones"):
        frame, id = one_row_each(frame, id)
        labels, columns, statuses = _read_events(frame, events)
        require(start not in labels, "start", start, "a name that no event has")
        require(time_name != value_name, "time_name", time_name, "other than value_name")
        # Each subject's events follow each other, which shows where a night begins.
        subjects = np.tile(np.arange(len(frame)), len(columns))
        given = stacked(frame, columns, "from_milestones")
        found = read_times(given, history=lambda: (subjects, None), role="events=")
        codes, levels, clock = found.codes, found.levels, found.clock
        if clock.kind == "item" and len(levels):
            raise InputError(
                f"the events' times are {show_some(levels, 3)}. Convert all their columns to "
                "numbers, or all with pd.to_datetime."
            )
        known = clock.numbers(levels)
        recorded = np.append(known, np.nan)[codes].reshape(len(columns), -1).T
        pairs = zip(columns, statuses, strict=True)
        happened = np.transpose([_happened(frame, column, *status) for column, status in pairs])
        doubts = [found.doubt]
        if len(known) > 1 and ongoing(known[-1:], known[:-1], clock)[0]:
            happened &= recorded != known[-1]
            recorded, doubt = end_with_the_data(recorded, known[:-1], clock, "events=")
            doubts.append(doubt)
        for doubt in filter(None, doubts):
            caution("from_milestones", doubt)
        times = np.where(happened, recorded, np.nan)
        ends = np.fmax.reduce(recorded, axis=1)
        if absorbing is not None:
            times, stops = _until_absorbed(times, _read_absorbing(absorbing, labels))
            ends = np.where(np.isfinite(stops), stops, ends)
        if start is not None:
            remedy = "left out for dates; list the date of entry as an event"
            require(clock.kind != "date", "start", start, remedy)
            labels, times = [start, *labels], np.hstack([np.zeros((len(frame), 1)), times])
        order = np.argsort(times, axis=1, kind="stable")
        times = np.take_along_axis(times, order, 1)
        absent = np.isnan(times)
        row, place = np.nonzero(~absent | (np.arange(len(labels)) == 0))
        new = {
            time_name: clock.times(times[row, place]),
            value_name: pd.Categorical.from_codes(np.where(absent, -1, order)[row, place], labels),
        }
        used = [name for name, _ in statuses if name is not None]
        if used:
            new["end"] = clock.times(ends[row])
        return join(frame.drop(columns=[*columns, *used]), id, row, new)


def _read_absorbing(absorbing: object, labels: list[Hashable]) -> Array:
    """Mark the events that end a record."""
    names = as_list(absorbing)
    if unknown := [name for name in names if name not in labels]:
        raise InputError(
            f"absorbing= names {show_some(unknown)}, which is not an event. Choose from "
            f"{show_some(labels, 12)}."
        )
    return np.array([label in names for label in labels])


def _until_absorbed(times: Array, is_absorbing: Array) -> tuple[Array, Array]:
    """Forget what follows each subject's first absorbing event. Return that event's time too."""
    candidates = np.where(is_absorbing & ~np.isnan(times), times, np.inf)
    first = candidates.argmin(axis=1)[:, None]
    stops = candidates.min(axis=1, keepdims=True)
    # Events at one time come in the order of their columns.
    is_after = (times > stops) | ((times == stops) & (np.arange(times.shape[1]) > first))
    return np.where(is_after, np.nan, times), stops[:, 0]


def _read_events(
    frame: pd.DataFrame, events: object
) -> tuple[list[Hashable], list[Hashable], list[_Status]]:
    if not isinstance(events, Mapping):
        names = pick(frame, events, "events")
        events = {name: name for name in names if name not in [f"{each}.s" for each in names]}
    require(events, "events", events, "at least one event")
    columns, statuses = [], []
    for given in cast(Mapping[Hashable, object], events).values():
        parts = list(given) if isinstance(given, tuple | list) else [given]
        if not isinstance(given, tuple | list):
            parts.append(f"{given}.s" if f"{given}.s" in frame else None)
        require(len(parts) in (2, 3), "events", given, "a column, or (column, status)")
        require_columns(frame, parts[: 1 if parts[1] is None else 2], "events")
        columns.append(parts[0])
        statuses.append((parts[1], parts[2] if len(parts) == 3 else None))
    return list(events), columns, statuses


def _happened(frame: pd.DataFrame, column: Hashable, status: Hashable, code: Hashable) -> Array:
    if status is None:
        return np.ones(len(frame), bool)
    flags = frame[status]
    odd = flags.isna() & frame[column].notna()
    if code is None:
        odd |= flags.notna() & ~flags.astype(object).isin([0, 1])
        if re.search(r"(?i)cnsr|cens(?!us)", str(status)):
            caution(
                "from_milestones",
                f"read 1 in {status!r} as an event, though its name speaks of censoring. Say which "
                f"status is the event: ({column!r}, {status!r}, 0), or 1 in place of 0.",
            )
    if odd.any():
        raise InputError(
            f"the status {status!r} holds {show(flags[odd].iloc[0])}. Make it 1 where the event "
            "happened and 0 where it did not, or name the status of an event after its column."
        )
    happened = flags.astype(object).isin([1 if code is None else code]).to_numpy()
    if (undated := happened & frame[column].isna().to_numpy()).any():
        raise InputError(
            f"{column!r} has no time in row {undated.argmax()}, although its status says that it "
            "happened. Give the time, or change the status."
        )
    return happened
