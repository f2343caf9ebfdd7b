"""Tell the user what a result could not see in the records."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...core.cohort.censoring import has_end_column, open_ends
from ...core.cohort.counts import momentary_states
from ...core.cohort.estimate import Estimate
from ...core.cohort.grid import Grid
from ...core.cohort.history import Form
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Panel
from ...core.cohort.probability import Doubts, absorbing_states
from ...core.cohort.spells import Spells
from ...core.errors import InputError, count, show, show_some
from ...core.time.clock import Clock, readable_unit
from ...core.types import StateLike
from ..messages import caution


def report_momentary(name: str, bodies: Sequence[Grid | Spells]) -> None:
    """Say which states a count over time cannot show."""
    states = dict.fromkeys(state for body in bodies for state in momentary_states(body))
    if not states:
        return
    remedy = "stat_state_probability(absorbing=)"
    if name == "geom_flows":
        remedy = f"absorbing={show(next(iter(states)))}"
    caution(
        name,
        f"{show_some(states)} is only held in spells of no length, so it has no share at any "
        f"time. Give those spells an end or, if it is final, use {remedy}.",
    )


def given_spells(panels: Sequence[Panel]) -> list[Grid | Spells]:
    """Return the spells of each panel whose records are spells, before any bins."""
    return [
        panel.history.follow_up.spells if form is Form.BINNED_SPELLS else panel.history.spells
        for panel in panels
        if (form := panel.history.form) not in (Form.WAVES, Form.BINNED_WAVES)
    ]


def report_unseen_states(name: str, panels: Sequence[Panel]) -> None:
    """Say which states a table of times cannot show, unless a vertical sort has said so."""
    if panels[0].kind is not Kind.STACKS:
        report_momentary(name, given_spells(panels))


def report_unused_end(name: str, panels: Sequence[Panel]) -> None:
    """Say that lines stop at their last records, although the frame says when follow-up ends."""
    first = panels[0]
    if first.history.form is Form.LINES and has_end_column(first):
        follow_up = first.history.follow_up
        if not follow_up.ends_given and not (follow_up.visits and follow_up.repeats):
            report_open_ends(name, panels)


def report_skipped(name: str, panels: Sequence[Panel]) -> None:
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


def report_open_ends(
    name: str, panels: Sequence[Panel], absorbing: StateLike = None, refuse: bool = False
) -> None:
    """Say who is censored at their last record. Perhaps `refuse` if that is their first."""
    found = []
    repeats = any(panel.history.follow_up.repeats for panel in panels)
    for panel in panels:
        outcome = panel.history.follow_up.spells.outcome
        final = None if absorbing is None else absorbing_states(outcome, absorbing)
        found.append(open_ends(panel, final, repeats))
    censored, on_entry = (np.unique(np.concatenate(each)) for each in zip(*found, strict=True))
    ids = panels[0].covariates.ids
    remedy = _how_to_end(panels[0], own_option=name == "geom_flows")
    if refuse and len(on_entry):
        raise InputError(
            f"the data does not say when follow-up ends, so {count(len(on_entry), 'subject')} "
            f"({show_some(ids[on_entry], 3)}) would be censored on entry. {remedy} If follow-up "
            "does end with the last record, give last=0."
        )
    if len(censored):
        caution(
            name,
            f"the data does not say when follow-up ends, so it censored "
            f"{count(len(censored), 'subject')} ({show_some(ids[censored], 3)}) at their last "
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
    gaps: Array = np.concatenate(doubts.lost_gaps)
    if len(gaps):
        bridge = f"bridge={_as_length(gaps.max(), panel)}"
        if panel.history.form in (Form.WAVES, Form.BINNED_WAVES):
            bridge = f"geom_hline_states({bridge}) in place of the lasagna"
        caution(
            name,
            f"lost {count(len(gaps), 'move')} across a gap in the records, since a subject is not "
            f"at risk in a gap. To count such a move at the later record, use {bridge}.",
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
    if not estimates or any(len(each.absorbed.cells) for each in estimates):
        return
    ever = np.array([np.inf])
    entered = np.any([each.events(ever)[:, 0] > 0 for each in estimates], axis=0)
    censored = np.any([each.censored(ever)[:, 0] > 0 for each in estimates], axis=0)
    left = np.concatenate([each.sets.state[each.sets.target >= 0] for each in estimates])
    final = np.setdiff1d(np.flatnonzero(entered & censored), left)
    if len(final):
        caution(
            name,
            f"nobody leaves {show_some(estimates[0].alive.outcome.values(final))}, and those who "
            "end there count as censored. If that is an end like death, name it in "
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
