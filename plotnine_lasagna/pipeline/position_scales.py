"""The x and y scales that stand in for the user's, whose settings are honoured or reported."""

from collections.abc import Callable, Container, Sequence
from copy import deepcopy
from typing import Any, cast

import numpy as np
import pandas as pd
from mizani.transforms import pd_timedelta_trans
from plotnine import ggplot, scale_x_continuous, scale_x_datetime, scale_y_continuous

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.time.clock import DAY, Clock
from ..core.time.columns import Columns, halfway_edges
from ..core.time.parse import read_clock_times, written_as_dates
from ..core.words import ENGLISH, Words
from .axis_labels import time_ticks
from .compat import Layout, is_binned, scale, scale_continuous, scale_discrete, second_axis
from .messages import caution, is_number
from .scale_swap import swap_in


class lasagna_duration_trans(pd_timedelta_trans):
    """Durations, among which a plain number, as in a zoom, means days."""

    def transform(self, x: Any) -> Any:
        """Return days."""
        return np.asarray(x, float) if np.asarray(x).dtype.kind in "iuf" else super().transform(x)


def scale_x_duration(**options: Any) -> scale_continuous:
    """Return the default scale for durations."""
    return scale_x_continuous(trans=lasagna_duration_trans(), **options)


_DEFAULT_X: dict[str, Callable[..., scale_continuous]] = {
    "date": scale_x_datetime,
    "duration": scale_x_duration,
}


class Axis:
    """A continuous position scale, the user's scale behind it, and its type of time."""

    def __init__(
        self, scale: scale_continuous, users: scale | None, clock: Clock, words: Words = ENGLISH
    ) -> None:
        self.scale, self.users, self.clock = scale, users, clock
        self._line: Array | None = None
        self._unit = DAY if clock.kind == "duration" and _kind(scale) == "number" else 1.0
        if clock.kind in _DEFAULT_X and self._unit == 1:
            # Scales convert dates one at a time, but along a straight line.
            self._line = np.asarray(scale.transform(clock.times(np.array([0, 1000 * DAY]))))
            breaks, labels = time_ticks(clock, words)
            scale.breaks = breaks if scale.breaks is True else scale.breaks
            scale.labels = labels if scale.labels is True else scale.labels

    def values(self, numbers: Array) -> pd.Series:
        """Return times in the type that the scale takes."""
        return pd.Series(numbers / self._unit) if self._line is None else self.clock.times(numbers)

    def transform(self, numbers: Array) -> Array:
        """Return positions on the scale."""
        if self._line is not None:
            return self._line[0] + numbers * ((self._line[1] - self._line[0]) / (1000 * DAY))
        with np.errstate(all="ignore"):
            return np.asarray(self.scale.transform(numbers / self._unit), dtype=float)

    def inverse(self, positions: Array) -> Array:
        """Return the plain times or counts at positions on the scale."""
        if self._line is None:
            return np.asarray(self.scale.inverse(positions), dtype=float) * self._unit
        seconds = (positions - self._line[0]) * (1000 * DAY / (self._line[1] - self._line[0]))
        return seconds.round(5)

    def limits(self) -> tuple[float, float]:
        """Return the user's limits as plain times or counts, infinite where open."""
        given = self.scale.limits
        if given is None or callable(given):
            return -np.inf, np.inf
        ends = self.inverse(np.array([np.nan if end is None else end for end in given], float))
        if ends[0] > ends[1]:
            ends = ends[::-1]
        low, high = np.where(np.isnan(ends), [-np.inf, np.inf], ends)
        return float(low), float(high)

    def labels(self, positions: Array) -> list[str]:
        """Return the scale's own labels for some positions on it."""
        return list(map(str, self.scale.get_labels(cast(Sequence[float], positions))))

    def edges(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Return the lower and upper positions of intervals."""
        return transform_edges(self.transform, low, high)

    def column_edges(self, columns: Columns) -> tuple[Array, Array]:
        """Return the positions of columns, halfway between times on this very scale."""
        if self.scale.is_linear_scale or not columns.halfway or len(columns) < 2:
            return self.edges(columns.left, columns.right)
        centres = self.transform(columns.times)
        if not np.isfinite(centres).all():
            _refuse(columns.times[~np.isfinite(centres)][0])
        edges = halfway_edges(centres)
        return np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])


def transform_edges(
    transform: Callable[[Array], Array], low: Array, high: Array
) -> tuple[Array, Array]:
    """Transform intervals. One that starts at zero on a log scale is cut short."""
    with np.errstate(all="ignore"):
        a, b = transform(low), transform(high)
        if not np.isfinite(a).all():
            a = np.where(np.isfinite(a), a, transform(high / 2))
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        _refuse(high[~(np.isfinite(a) & np.isfinite(b))][0])
    return (a, b) if (a <= b).all() else (np.minimum(a, b), np.maximum(a, b))


def is_time_range(users: scale | None) -> bool:
    """Tell `xlim("02:00", "05:00")`, of which plotnine makes a discrete scale of two items."""
    if not isinstance(users, scale_discrete) or not isinstance(users.limits, list | tuple):
        return False
    texts = [limit for limit in users.limits if isinstance(limit, str)]
    if len(users.limits) != 2 or len(texts) != 2 or users.labels is not True:
        return False
    return read_clock_times(texts) is not None or bool(written_as_dates(texts).all())


def _between_times(users: scale, clock: Clock) -> scale_continuous:
    """Return the continuous scale that two times, given as text, stand for."""
    ends = clock.numbers(cast(Sequence[str], users.limits), "a limit of the x scale")
    ends[1:] = clock.after(ends[:1], ends[1:])
    limits = tuple(clock.times(np.sort(ends)))
    return _DEFAULT_X[clock.kind](name=users.name, limits=limits)


def time_axis(
    users: scale | None,
    clock: Clock,
    labelled: bool = False,
    changed: bool = False,
    words: Words = ENGLISH,
) -> Axis:
    """Return the x axis: of `labelled` columns, or of times that a stat may have `changed`."""
    default = _DEFAULT_X.get(clock.kind, scale_x_continuous)
    _refuse_bins(users, "Gather time with binwidth=.")
    if labelled:
        if isinstance(users, scale_continuous) and clock.kind == "item":
            raise InputError(
                f"x is discrete, but its scale is {type(users).__name__}. Use "
                "scale_x_discrete, or convert x to numbers or dates."
            )
        return Axis(_stand_in(scale_x_continuous, users), users, Clock())
    if users is not None and is_time_range(users) and clock.kind in _DEFAULT_X and not changed:
        users = _between_times(users, clock)
    if isinstance(users, scale_continuous):
        in_days = clock.kind == "duration" and clock.day_start is None and _kind(users) == "number"
        if in_days or _kind(users) == clock.kind:
            return Axis(_without_margin(users), users, clock, words)
    if users is not None and not changed:
        raise InputError(
            f"x holds {clock.kind}s, but its scale is {type(users).__name__}. Use "
            f"{default.__name__.replace('duration', 'timedelta')}."
        )
    return Axis(_stand_in(default, users), None, clock, words)


def row_axis(users: scale | None) -> Axis:
    """Return the y axis, on which rows lie by their count."""
    _refuse_bins(users, "Group the subjects with within=.")
    if isinstance(users, scale_continuous) and _kind(users) == "number":
        return Axis(_without_margin(users), users, Clock())
    return Axis(_stand_in(scale_y_continuous, users), users, Clock())


def scale_groups(layout: Layout, column: str) -> dict[int, int]:
    """Return the number of each panel's x or y scale."""
    table = layout.layout
    return dict(zip(map(int, table["PANEL"]), map(int, table[column]), strict=True))


def hide_axes(plot: ggplot, name: str, given: Sequence[scale | None]) -> None:
    """Replace both position scales by ones with no title, ticks or margin."""
    for kind, users in zip((scale_x_continuous, scale_y_continuous), given, strict=True):
        report_unused(name, users, "it has no axes")
        swap_in(plot.scales, kind(name="", breaks=False, minor_breaks=False, expand=(0, 0)), users)


def report_unused(name: str, users: scale | None, reason: str, used: Container[str] = ()) -> None:
    """Warn of the settings of the user's position scale that have no effect."""
    if users is None:
        return
    given = {
        "name": users.name,
        "limits": users.limits is not None,
        "breaks": not isinstance(users.breaks, bool | None),
        "labels": not isinstance(users.labels, bool | None),
        "expand": users.expand is not None,
        "trans": isinstance(users, scale_continuous)
        and _kind(users) == "number"
        and not users.is_linear_scale,
        "direction": _reverses(users),
        "sec_axis": second_axis(users) is not None,
    }
    if unused := [setting for setting, there in given.items() if there and setting not in used]:
        caution(
            name,
            f"did not use the {' and '.join(unused)} of {type(users).__name__}, because {reason}. "
            "Leave that out.",
        )


def _refuse_bins(users: scale | None, remedy: str) -> None:
    if is_binned(users):
        raise InputError(
            f"it places its own shapes, and cannot use {type(users).__name__}. {remedy}"
        )


def _reverses(users: scale | None) -> bool:
    numeric = isinstance(users, scale_continuous) and _kind(users) == "number"
    return bool(numeric and users and np.diff(users.transform(np.array([1.0, 2.0])))[0] < 0)


def _kind(scale: scale_continuous) -> str:
    if scale.domain_is_numerical:
        return "number"
    sample = scale.inverse(np.array([0.0]))[0]
    return "duration" if isinstance(pd.Series([sample]).iloc[0], pd.Timedelta) else "date"


def _without_margin(users: scale_continuous) -> scale_continuous:
    """Copy a scale, and let the cells fill the panel unless the user wants a margin."""
    scale = deepcopy(users)
    if scale.expand is None:
        scale.expand = (0, 0)
    return scale


def _stand_in(kind: Callable[..., scale_continuous], users: scale | None) -> scale_continuous:
    """Make a scale with the user's title, side, direction and margin."""
    options = {name: getattr(users, name) for name in ("name", "position") if hasattr(users, name)}
    if _reverses(users) and kind not in _DEFAULT_X.values():
        options["trans"] = "reverse"
    scale = kind(**options)
    expand = (users and users.expand) or (0, 0)
    scale.expand = cast(Any, tuple(part if is_number(part) else 0 for part in expand))
    return scale


def _refuse(value: float) -> None:
    raise InputError(
        f"the axis has no place for {value:g}. Use a transformation that has, such as "
        '"symlog", or set limits that leave it out.'
    )
