"""A long table of events."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import ggplot

from ...core.arrays import Array, lookup, occurs
from ...core.codes import encode
from ...core.errors import InputError, count, show
from ...core.time.columns import plan_columns
from ...core.types import Length, Time
from ..messages import caution
from ..records import SubjectRecords, within_limits


class EventRecords(SubjectRecords):
    """Records with the event on the y axis. A missing event has the code -1."""

    copies: Array | None = None  # how many subjects each id stands for, if not one

    def __init__(
        self,
        frame: pd.DataFrame,
        mapping: Mapping[str, object],
        plot: ggplot,
        params: Mapping[str, Any],
    ) -> None:
        super().__init__(frame, mapping, plot, "geom_cparallel")
        self.subject, self.ids = encode(self.read(mapping["group"]))
        events = self.read(mapping["y"])
        self.event, self.events = encode(events)
        self.warn_of_slips(self.events, "y", numbers=False)
        times = self.read_times(plot.scales.x if params["align"] == "time" else None, self.subject)
        self._check(times, params["na_rm"])
        self.event = np.where(self.time < 0, -1, self.event)  # beyond the limits of the scale
        self.ordered = isinstance(events.dtype, pd.CategoricalDtype)
        self.ordered |= plot.scales.y is not None and plot.scales.y.limits is not None
        self.event, self.events = within_limits(self.event, self.events, plot.scales.y, "y")
        if len(self.times):
            self._merge_times(params["binwidth"], params["boundary"])

    def _merge_times(self, binwidth: Length | None, boundary: Time | None) -> None:
        """Join the times in one bin, or those that differ only by rounding."""
        if binwidth is None:
            noise = 1e-14 * np.abs(self.times).max() if self.clock.kind == "number" else 0
            fresh = np.append(True, np.diff(self.times) > noise)
            slots, self.times = np.cumsum(fresh) - 1, self.times[fresh]
        else:
            columns, slots = plan_columns(self.times, self.clock, None, binwidth, boundary)
            used, slots = np.unique(slots, return_inverse=True)
            self.times = columns.times[used]
        self.time = lookup(np.append(slots, -1).astype(self.time.dtype), self.time)

    def _check(self, times: Array, quiet: bool) -> None:
        if self.subject.min() < 0:
            lost = count(int((self.subject < 0).sum()), "record")
            raise InputError(f"group is missing in {lost}. Give each an id, or drop them.")
        real = self.event >= 0
        if (timeless := real & (times < 0)).any():
            i = timeless.argmax()
            raise InputError(
                f"event {show(self.events[self.event[i]])} of subject "
                f"{show(self.ids[self.subject[i]])} "
                f"has no time ({count(int(timeless.sum()), 'such record')}). Give it one, or "
                "drop it."
            )
        if not quiet and not real.all():
            stray = int(occurs(self.subject[real], len(self.ids))[self.subject[~real]].sum())
            if stray:
                caution(
                    self.name,
                    f"left out {count(stray, 'record')} with a missing event, of subjects who "
                    "have other events. Name the event, or silence this with na_rm=True.",
                )
