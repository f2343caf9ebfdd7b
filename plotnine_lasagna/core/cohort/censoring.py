"""Find the subjects whose follow-up has no end in the data, so that it stops at a record."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from .panel import Panel


class OpenEnds(NamedTuple):
    """Subjects, as positions in the ids."""

    censored: Array  # at their last record
    on_entry: Array  # those of them who are then never at risk


def open_ends(panel: Panel, final: Array | None, repeats: bool) -> OpenEnds:
    """Return who is censored at a last record.

    `final` marks the states that cannot be left. `repeats` says that, in some panel, a state is
    recorded twice running, so that records are visits and not events.
    """
    described = [panel.described(block) for block in panel.blocks]
    rows = np.concatenate([own[weights > 0] for own, weights in described])
    follow_up = panel.history.follow_up
    rows = rows[follow_up.open_ended[rows]]
    spells = follow_up.spells.take(rows)
    is_first = run_starts(spells.rows)
    is_last = np.roll(is_first, -1)
    subjects = panel.history.subjects[rows[spells.rows[is_last]]]
    exits = spells.end[is_last]
    last_states = spells.cells[is_last]
    # A last record without a value says that the subject was no longer observed.
    alive = last_states < spells.outcome.missing
    if final is not None:
        alive &= ~np.isin(last_states, np.flatnonzero(final))
    if follow_up.visits and (repeats or _could_be_visits(panel, exits, alive)):
        return OpenEnds(rows[:0], rows[:0])
    on_entry = alive & (exits == spells.start[is_first])
    return OpenEnds(subjects[alive], subjects[on_entry])


def _could_be_visits(panel: Panel, exits: Array, alive: Array) -> bool:
    """Judge records at shared times, each of which is a change of state.

    They may be a list of events, in which those who had none only seem to leave early.
    """
    census = panel.census.of("exits", panel.number)
    completes = exits[alive] == census.most("last", exits.max(initial=-np.inf))
    all_complete = census.all("all complete", completes.all())
    some_complete = census.any("some complete", completes.any())
    if all_complete:
        return True
    return bool(some_complete) and not has_end_column(panel)


def has_end_column(panel: Panel) -> bool:
    """Tell whether the frame has the column in which `from_milestones` ends follow-up."""
    return "end" in panel.covariates.names
