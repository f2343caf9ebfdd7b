"""When each subject was known to be in each state, at the exact times of the records."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..census import Census
from ..ledger import Ledger
from ..time.ties import tying
from .spells import Spells


@dataclass(frozen=True, eq=False)
class FollowUp:
    """Spells that stop where the data does: no tail is added to a subject's last record.

    Visits are a spell each, which lasts until the next. They are `counted` if nobody skipped one.
    """

    spells: Spells
    open_ended: Array  # the rows whose end of follow-up the data does not give
    ends_given: bool = False  # by `xend` or `last=`, though perhaps not for every row
    visits: bool = False  # the records keep to a schedule that the subjects share
    repeats: bool = False  # someone is recorded twice running in one state, as visits would be
    bridge: float | None = None  # the longest gap that counts as observed

    def take(self, rows: Array) -> FollowUp:
        """Return some of the rows."""
        return replace(self, spells=self.spells.take(rows), open_ended=self.open_ended[rows])

    def at_risk(self) -> AtRisk:
        """Return the time in which a change of state would have been seen."""
        known = self.spells.where(self.spells.cells < self.spells.outcome.missing)
        tie = tying(np.append(known.start, known.end))
        start = tie(known.start)
        end = tie(known.end)
        gaps = np.append(start[1:] - end[:-1], np.inf)[: len(start)]
        gaps[np.roll(run_starts(known.rows), -1)] = np.inf
        goes_on = gaps <= (self.bridge or 0) * (1 + 1e-9)
        # Whoever was last seen at one visit is not at risk of a move by the next.
        stops = start if self.visits else end
        end = np.where(goes_on, np.roll(start, -1), stops)
        spells = Spells(known.offsets, start, end, known.cells, known.outcome)
        return AtRisk(spells, np.where(goes_on, 0, gaps))


class AtRisk(NamedTuple):
    """Spells of known states, and the gap after each: 0 if there is none, infinite at the end."""

    spells: Spells
    gaps: Array

    def where(self, keep: Array) -> AtRisk:
        """Return the marked spells."""
        return AtRisk(self.spells.where(keep), self.gaps[keep])


def of_visits(records: Spells, census: Census, carry: bool, max_gap: float = np.inf) -> FollowUp:
    """Read records, as spells of no length, as the visits of a shared schedule.

    A state holds until the subject's next record if `carry`, and else until the next visit.
    """
    times = records.start
    schedule = census.union("schedule", np.unique(times))
    visit = np.searchsorted(schedule, times)
    is_last = np.roll(run_starts(records.rows), -1)
    next_record = np.where(is_last, times, np.roll(times, -1))
    next_visit = np.append(schedule, np.inf)[visit + 1]
    end = next_record if carry else np.minimum(next_record, next_visit)
    end = np.where(end - times > max_gap * (1 + 1e-9), times + max_gap, end)
    complete = (end == next_visit) & (end == next_record)
    counted = census.all("nobody skips", (complete | is_last).all())
    spells = replace(records, end=end, counted=counted)
    repeats = has_repeats(records, census)
    return FollowUp(spells, np.ones(len(records), bool), visits=True, repeats=repeats)


def has_repeats(records: Spells, census: Census) -> bool:
    """Tell whether some subject has one state in two records running."""
    known = records.where(records.cells < records.outcome.missing)
    return not census.all("only changes", run_starts(known.rows, known.cells).all())


def share_a_schedule(panels: Sequence[Spells], regular: bool, census: Census) -> bool:
    """Tell whether, when one subject is seen again, most others in the study are seen too.

    If no two are ever in the study together, times must be `regular` or all start at once.
    """
    attendance = np.array([_attendance(records) for records in panels], object)
    decide = partial(_mostly_seen_together, regular)
    return census.decided("shared schedule", attendance, operator.add, decide)


def _attendance(records: Spells) -> Ledger:
    """Count those who enter, who leave and who are seen again at each time."""
    records = records.where(run_starts(records.rows, records.start))
    is_first = run_starts(records.rows)
    is_last = np.roll(is_first, -1)
    marks = [is_first, is_last, ~is_first]
    times = np.concatenate([records.start[marked] for marked in marks])
    kinds = np.repeat(np.arange(3), [np.count_nonzero(marked) for marked in marks])
    return Ledger.of(times, kinds, 3)


def _mostly_seen_together(regular: bool, attendance: Iterable[Ledger]) -> bool:
    others_seen = 0
    others_in_study = 0
    start_at_once = True
    for panel in attendance:
        entered, left, seen = panel.amounts
        in_study = np.cumsum(entered - left) - (entered - left)  # just before each time
        others_seen += (seen - 1)[seen > 0].sum()
        others_in_study += (in_study - 1)[seen > 0].sum()
        start_at_once &= bool(np.count_nonzero(entered) <= 1)
    if others_in_study:
        return bool(others_seen >= others_in_study / 2)
    return regular or start_at_once


def until(spells: Spells, exits: Array) -> Spells:
    """Cut each row off at a time. Its state then is kept as a last spell of no length."""
    limit = exits[spells.rows]
    if (spells.end <= limit).all():
        return spells
    kept = spells.where(spells.start <= limit)
    limit = exits[kept.rows]
    cut = replace(kept, end=np.minimum(kept.end, limit), span=None)
    return with_last_moment(cut, (kept.start < limit) & (kept.end > limit))


def with_last_moment(spells: Spells, marked: Array) -> Spells:
    """Follow each marked spell by one of no length, so that its state counts at its very end."""
    copies = np.repeat(np.arange(len(marked)), 1 + marked)
    longer = spells.pick(copies, np.searchsorted(copies, spells.offsets))
    is_added = ~run_starts(copies)
    return replace(longer, start=np.where(is_added, longer.end, longer.start), span=None)


def number_at_risk(spells: Spells, weights: Array, times: Array, first: float) -> Array:
    """Return the weight at risk in each state, by time.

    A spell is at risk after its start, up to and including its end. At the `first` time of all
    nobody would be, so there it is those who start then.
    """
    from_first = spells.where(spells.start == first)
    entering = from_first.where(np.roll(run_starts(from_first.rows), -1))
    k = spells.outcome.missing
    at_first = np.bincount(entering.cells, weights[entering.rows], k)
    opens = np.nextafter(spells.start, np.inf)
    closes = np.nextafter(spells.end, np.inf)
    later = weight_between(replace(spells, start=opens, end=closes), weights, times)
    return np.where(times == first, at_first[:, None], later)


def weight_between(spells: Spells, weights: Array, times: Array) -> Array:
    """Return the weight of the spells with start <= time < end, by state and time."""
    order = np.argsort(times)
    k = spells.outcome.missing
    slots = np.tile(spells.cells.astype(np.int64), 2) * (len(times) + 1)
    slots += np.searchsorted(times[order], np.append(spells.start, spells.end))
    mass = weights[spells.rows]

    def running(amounts: Array) -> Array:
        steps = np.bincount(slots, np.append(amounts, -amounts), k * (len(times) + 1))
        return steps.reshape(k, -1).cumsum(axis=1)[:, np.argsort(order)]

    # Counting heads as well tells an empty state from the rounding left in a sum.
    return np.where(running(np.sign(mass)) > 0, running(mass), 0)
