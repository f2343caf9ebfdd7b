"""Tell the user what a result could not see in the records."""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.cohort.censoring import has_end_column, open_ends
from ...core.cohort.counts import momentary_states
from ...core.cohort.estimate import Estimate
from ...core.cohort.everyone import of_everyone
from ...core.cohort.exposure import absorbing_states
from ...core.cohort.grid import Grid
from ...core.cohort.history import Form, History
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Panel
from ...core.cohort.probability import Doubts
from ...core.cohort.spells import Spells
from ...core.errors import InputError, count, show, show_some
from ...core.time.clock import Clock, readable_unit
from ...core.types import StateLike
from ..messages import caution

Reading = Callable[[History], Grid | Spells]


def report_momentary(panels: Sequence[Panel], name: str, read: Reading) -> None:
    """Say which states a count over time cannot show, in one reading of the records."""
    are_spells = panels[0].history.form not in (Form.WAVES, Form.BINNED_WAVES)
    if are_spells and (states := _momentary(panels, read)):
        _report_momentary(name, states)


def report_hidden_by_bins(panels: Sequence[Panel], name: str) -> None:
    """Say which states the bins have mostly lost, since others in them were held longer."""
    if panels[0].history.form is Form.BINNED_SPELLS and (
        states := _momentary(panels, given_spells)
    ):
        caution(
            name,
            f"{show_some(states)} is only held in spells of no length, which bins mostly hide, so "
            "it is undercounted. Leave binwidth= out, or give those spells an end.",
        )


@of_everyone
def _momentary(panels: Sequence[Panel], read: Reading) -> list[object]:
    states: dict[object, None] = {}
    for panel in panels:
        census = panel.census.of("momentary", panel.number)
        states |= dict.fromkeys(momentary_states(read(panel.history), census))
    return list(states)


def _report_momentary(name: str, states: list[object]) -> None:
    remedy = "stat_state_probability(absorbing=)"
    if name == "geom_flows":
        remedy = f"absorbing={show(next(iter(states)))}"
    caution(
        name,
        f"{show_some(states)} is only held in spells of no length, so it has no share at any "
        f"other time. Give those spells an end or, if it is final, use {remedy}.",
    )


def given_spells(history: History) -> Grid | Spells:
    """Return records that are spells as they were before any bins."""
    return history.follow_up.spells if history.form is Form.BINNED_SPELLS else history.spells


def drawn_spells(history: History) -> Grid | Spells:
    """Return the records as they are drawn."""
    return history.cells


def report_unseen_states(panels: Sequence[Panel], name: str) -> None:
    """Say which states a table of times cannot show, unless a vertical sort has said so."""
    if panels[0].kind not in (Kind.STACKS, Kind.LAZY_STACKS):
        report_momentary(panels, name, given_spells)


def report_unused_end(panels: Sequence[Panel], name: str) -> None:
    """Say that lines stop at their last records, although the frame says when follow-up ends."""
    first = panels[0]
    if first.history.form is Form.LINES and has_end_column(first):
        follow_up = first.history.follow_up
        if not follow_up.ends_given and not (follow_up.visits and follow_up.repeats):
            report_open_ends(panels, name)


def report_skipped_visits(panels: Sequence[Panel], name: str) -> None:
    """Say which waves follow-up steps over."""
    report_skipped([panel for panel in panels if panel.history.skips_visits], name)


def report_skipped(panels: Sequence[Panel], name: str) -> None:
    """Say which waves the result steps over."""
    waves = dict.fromkeys(wave for panel in panels for wave in panel.history.skipped_waves())
    if waves:
        where = " of a panel" if len(panels) > 1 else ""
        caution(
            name,
            f"nobody{where} has a record at {show_some(waves)}, so the results step over "
            f"{count(len(waves), 'skipped wave')}, from the one before to the one after. To count "
            "such a wave as missing, give it records without a value.",
        )


@of_everyone
def report_open_ends(
    panels: Sequence[Panel], name: str, absorbing: StateLike = None, refuse: bool = False
) -> None:
    """Say who is censored at their last record. Perhaps `refuse` if that is their first."""
    found = []
    repeats = any(panel.history.follow_up.repeats for panel in panels)
    for panel in panels:
        outcome = panel.history.follow_up.spells.outcome
        final = None if absorbing is None else absorbing_states(outcome, absorbing)
        found.append(open_ends(panel, final, repeats))
    census = panels[0].census.of("open ends")
    ids = panels[0].covariates.ids
    subjects = [np.unique(np.concatenate(each)) for each in zip(*found, strict=True)]
    censored = census.named("censored", ids[subjects[0]])
    on_entry = census.named("on entry", ids[subjects[1]])
    remedy = _how_to_end(panels[0], own_option=name == "geom_flows")
    if refuse and on_entry.number and census.is_settled:
        raise InputError(
            f"the data does not say when follow-up ends, so {count(on_entry.number, 'subject')} "
            f"({show_some(on_entry.ids, 3)}) would be censored on entry. {remedy} If follow-up "
            "does end with the last record, give last=0."
        )
    if censored.number:
        caution(
            name,
            f"the data does not say when follow-up ends, so it censored "
            f"{count(censored.number, 'subject')} ({show_some(censored.ids, 3)}) at their last "
            f"record. {remedy} If follow-up does end there, give last=0.",
        )


def _how_to_end(panel: Panel, own_option: bool) -> str:
    """Name `last=`, and the frame's `end` column unless the plot already has some ends."""
    unused = has_end_column(panel) and not panel.history.follow_up.ends_given
    column = '"end"' if unused else "<column>"
    if own_option or panel.history.form is Form.LINES:
        return f"Give the end of follow-up in the geom, as last={column}."
    return f"Map xend, or replace the geom by geom_hline_states(last={column})."


def report_estimates(name: str, doubts: Doubts, panel: Panel) -> None:
    """Say which moves the probabilities lack, and when nobody was at risk."""
    if doubts.lost_moves:
        bridge = f"bridge={_as_length(doubts.longest_gap, panel)}"
        if panel.history.form in (Form.WAVES, Form.BINNED_WAVES):
            bridge = f"geom_hline_states({bridge}) in place of the lasagna"
        caution(
            name,
            f"lost {count(doubts.lost_moves, 'move')} across a gap in the records, since a subject "
            "is not at risk in a gap. To count such a move at the later record, use "
            f"{bridge}.",
        )
    if doubts.unobserved:
        start, stop = map(panel.clock.show, doubts.unobserved[0])
        caution(
            name,
            f"nobody was at risk from {start} to {stop}, and the estimate goes on as if nothing "
            "happened then. If the first few subjects should not count, begin later with "
            "stat_state_probability(start=).",
        )


def report_final_states(name: str, estimates: Sequence[Estimate]) -> None:
    """Say that those in a state that nobody leaves count as censored, if none was declared."""
    if not estimates or any(each.followed.any_absorbed for each in estimates):
        return
    ever = np.array([np.inf])
    entered = np.any([each.events(ever)[:, 0] > 0 for each in estimates], axis=0)
    censored = np.any([each.censored(ever)[:, 0] > 0 for each in estimates], axis=0)
    left = np.concatenate([each.sets.state[each.sets.target >= 0] for each in estimates])
    final = np.setdiff1d(np.flatnonzero(entered & censored), left)
    if len(final):
        caution(
            name,
            f"nobody leaves {show_some(estimates[0].followed.outcome.values(final))}, and those "
            "who end there count as censored. If that is an end like death, name it in "
            "stat_state_probability(absorbing=).",
        )


def _as_length(length: float, panel: Panel) -> str:
    """Write a length of time as `bridge=` takes it, rounded up."""
    clock: Clock = panel.clock
    if panel.alignment is not None:
        clock = panel.alignment.clock
        length *= panel.alignment.size * (1.02 if panel.alignment.size > 1 else 1)  # long months
    if clock.kind in ("number", "item"):
        return show(_rounded_up(length))
    unit, size = readable_unit(min(length, 1e7))  # days at most, which all have one length
    return f'"{_rounded_up(length / size):g} {unit}"'


def _rounded_up(number: float) -> float:
    step = 10 ** (np.floor(np.log10(number)) - 2)
    return float(np.ceil(number / step - 1e-7) * step)
