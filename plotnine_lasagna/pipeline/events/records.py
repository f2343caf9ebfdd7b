"""A long table of events."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, lookup, occurs
from ...core.codes import drop_unused, encode
from ...core.errors import InputError, count, show
from ...core.time.clock import Clock, encode_times
from ...core.time.columns import plan_columns
from ..messages import caution
from ..records import SubjectRecords, limited


class EventRecords(SubjectRecords):
    """Records with the event on the y axis. A missing event has the code -1."""

    copies: Array | None = None  # how many subjects each id stands for, if not one

    def __init__(
        self, frame: pd.DataFrame, mapping: dict[str, Any], plot: Any, params: dict[str, Any]
    ) -> None:
        super().__init__(frame, mapping, plot, "geom_cparallel")
        self.require(
            ("x", "y", "group"),
            'Map x to time, y to the event and group to the subject, as in aes("age", "event", '
            'group="id").',
        )
        self.subject, self.ids = encode(self.read(mapping["group"]))
        events = self.read(mapping["y"])
        self.event, self.events = encode(events)
        self.time, levels, self.clock = encode_times(self.read(mapping["x"]))
        self.doubt(self.events, "y", numbers=False)
        self.doubt(levels, "x", numbers=self.read(mapping["x"]).dtype != "category")
        self._check(params["na_rm"])
        self.ordered = isinstance(events.dtype, pd.CategoricalDtype)
        self.ordered |= getattr(plot.scales.y, "limits", None) is not None
        self.event, self.events = limited(self.event, self.events, plot.scales.y, "y")
        if self.clock.kind == "item":
            self.time, levels = drop_unused(self.time, levels)
            self.clock = Clock("item", items=levels)
        self.times = self.clock.numbers(levels)
        if len(self.times):
            self._merge_times(params["binwidth"], params["boundary"])

    def _merge_times(self, binwidth: Any, boundary: Any) -> None:
        """Join the times in one bin, or those that differ only by rounding."""
        if binwidth is None:
            fresh = np.append(
                True,
                np.diff(self.times)
                > 1e-14 * np.abs(self.times).max() * (self.clock.kind == "number"),
            )
            slots, self.times = np.cumsum(fresh) - 1, self.times[fresh]
        else:
            columns, slots = plan_columns(self.times, self.clock, None, binwidth, boundary)
            used, slots = np.unique(slots, return_inverse=True)
            self.times = columns.times[used]
        self.time = lookup(np.append(slots, -1).astype(self.time.dtype), self.time)

    def _check(self, quiet: bool) -> None:
        if self.subject.min() < 0:
            lost = count(int((self.subject < 0).sum()), "record")
            raise InputError(f"group is missing in {lost}. Give each an id, or drop them.")
        real = self.event >= 0
        if (timeless := real & (self.time < 0)).any():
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
