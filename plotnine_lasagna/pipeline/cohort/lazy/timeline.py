"""The columns of a lazy cohort, numbered so that one query serves every panel."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.errors import InputError
from ....core.time.clock import Clock
from ....core.time.columns import Columns, plan_columns

MOST_TIMES = 5_000


def check_times(n: int, at_least: bool = False) -> None:
    """Refuse too many columns."""
    if n > MOST_TIMES:
        raise InputError(
            f"there are {'at least ' * at_least}{n:,} times, and a lazy table may have "
            f"{MOST_TIMES:,}. Gather them with binwidth= and fun=, or coarsen time in the table."
        )


class Timeline:
    """The schedules of the x axes, end to end. Axes with a stretch of one schedule share it."""

    def __init__(
        self, times: Array, used: Mapping[int, Array], clock: Clock, params: Mapping[str, Any]
    ) -> None:
        def plan(index: Array | slice) -> tuple[Columns, Array]:
            sizes = (params[name] for name in ("width", "binwidth", "boundary"))
            return plan_columns(times[index], clock, *sizes)

        pooled = plan(slice(None))[0]
        self.clock = clock
        self.parts: list[tuple[int, Columns]] = []
        self.axes: dict[int, tuple[int, Columns]] = {}  # the first column of each, and its own
        self.slots: dict[int, Array] = {}  # the column of each time, on each axis
        starts: dict[Columns, int] = {}
        for axis, index in used.items():
            own, slots = plan(index)
            check_times(len(own))
            shift = int(np.searchsorted(pooled.times, own.times[0]))
            stretch = pooled.take(slice(shift, shift + len(own)))
            part, shift = (pooled, shift) if _alike(stretch, own) else (own, 0)
            if part not in starts:
                starts[part] = len(self)
                self.parts.append((starts[part], part))
            self.axes[axis] = starts[part] + shift, own
            self.slots[axis] = np.zeros(len(times), np.int32)
            self.slots[axis][index] = starts[part] + shift + slots

    def __len__(self) -> int:
        return sum(len(part) for _, part in self.parts)

    @cached_property
    def columns(self) -> Columns:
        """The columns of all the schedules."""
        arrays = ((part.times, part.left, part.right, part.span) for _, part in self.parts)
        times, left, right, span = map(np.concatenate, zip(*arrays, strict=True))
        return Columns(times, left, right, span)

    def find(self, times: Array) -> Array:
        """Return the column of each time in each schedule, or -1."""
        found = [(start, part.find(times)) for start, part in self.parts]
        return np.stack([np.where(own < 0, -1, own + start) for start, own in found], axis=1)


def _alike(one: Columns, other: Columns) -> bool:
    return len(one) == len(other) and all(
        np.allclose(a, b, rtol=0, atol=1e-6 * other.span.min())
        for a, b in ((one.times, other.times), (one.span, other.span))
    )
