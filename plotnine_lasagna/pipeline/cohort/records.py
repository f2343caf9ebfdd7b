"""A long table with the subject on the y axis."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from plotnine import ggplot

from ...core.arrays import Array
from ...core.codes import encode, select
from ...core.errors import InputError, count, show_some
from ...core.time.clock import TIME_OF_DAY, Clock
from ..compat import scale, scale_continuous, scale_discrete
from ..messages import caution
from ..records import SubjectRecords, within_limits


class Records(SubjectRecords):
    """The records of a lasagna or of state lines."""

    every_value: pd.Series | None = None  # of the outcome, if these records may lack some

    def __init__(
        self,
        frame: pd.DataFrame,
        mapping: Mapping[str, object],
        plot: ggplot,
        name: str,
        timed: bool = False,
        has_ends: bool = False,
    ) -> None:
        super().__init__(frame, mapping, plot, name)
        self.subject, self.ids = encode(self.read(mapping["y"]), order=None)
        self.listed = self.read(mapping["y"]).dtype == "category"
        self.warn_of_slips(self.ids, "y", numbers=False, case=False)
        ends = mapping.get("xend") if has_ends else None
        times = self.read_times(plot.scales.x, self.subject, timed, ends)
        self.unplaced = _count_missing(self.subject, times)
        if isinstance(plot.scales.y, scale_discrete):
            self.subject, self.ids = within_limits(self.subject, self.ids, plot.scales.y, "y")
        elif (y := plot.scales.y) is not None and y.limits is not None and not callable(y.limits):
            self._keep_dates(y)
        if _count_missing(self.subject, self.time):
            self.usable = (self.subject >= 0) & (self.time >= 0)

    def _keep_dates(self, y: scale) -> None:
        """Leave out the rows beyond the limits of a scale of dates or durations."""
        if not isinstance(y, scale_continuous) or y.domain_is_numerical:
            return
        if self.ids.dtype.kind not in "mM":
            raise InputError(
                f"y holds {show_some(self.ids, 3)}, but its scale is {type(y).__name__}. Convert y."
            )
        places, (low, high) = (
            np.asarray(y.transform(pd.Series(self.ids))),
            np.array(y.limits, float),
        )
        inside = np.flatnonzero(~(places < low) & ~(places > high))
        self.subject, self.ids = select(self.subject, self.ids, inside)

    def midnights(self, subjects: Array) -> Array | None:
        """Return when each of these rows begins, if they are the days that `split_days` made."""
        x = self.mapping["x"]
        are_days = isinstance(x, str) and x in self.frame.attrs.get(TIME_OF_DAY, ())
        if not are_days or not isinstance(self.ids, pd.DatetimeIndex):
            return None
        return Clock("date").numbers(self.ids[subjects])

    def report_unplaced(self) -> None:
        """Say how many records have no subject or no time."""
        if self.unplaced:
            caution(
                self.name,
                f"left out {count(self.unplaced, 'record')} with a missing subject or a "
                "missing or infinite time. Fill them in, or silence this with na_rm=True.",
            )


def _count_missing(subject: Array, time: Array) -> int:
    if min(subject.min(), time.min()) >= 0:
        return 0
    return int(np.count_nonzero((subject < 0) | (time < 0)))
