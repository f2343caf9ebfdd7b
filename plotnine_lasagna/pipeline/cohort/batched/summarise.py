"""From a lazy table's batches to the cohort that is drawn."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ....core.census import EVERYONE
from ....core.cohort.cohort import Cohort
from ....core.cohort.follow_up import FollowUp
from ....core.cohort.kinds import Kind
from ....core.cohort.panel import Block, BlockKey, Panel, Tally
from ....core.cohort.sorting import sort_vertically
from ....core.errors import InputError
from ...messages import PlotnineError, muted
from ..arrange import arrange, run_step
from ..request import Request
from .census import BatchCensus
from .draws import PanelDraw, Sample
from .passes import arranged, with_guests
from .picture import Counted, Form, Picture
from .register import BatchRegister


def summarise(register: BatchRegister) -> Cohort:
    """Return a layer's panels after all its steps."""
    request, plan = register.request, register.plan
    sample = register.first_sample
    bands = register.size.default_bands
    if all(draw.subjects <= bands for draw in sample.draws.values()):
        register.release()
        return _in_memory(register, sample)
    picture = _picture(register, sample)
    counted = register.run(picture, "counting")
    for each in counted.values():
        if each.example is not None:
            register.passes.invite(each.example.records)
    guests = register.passes.settled(register.steps).panels  # this is the run that warns
    panels = [_of_everyone(panel, picture, counted, register) for panel in guests]
    if plan.geom.FINISHES_EACH_BATCH:
        panels = [_as_flows(panel, plan.geom.params["normalize"]) for panel in panels]
    else:
        for step in request.steps[len(plan.each) :]:
            panels = run_step(step, panels)
    numbered = {panel.number: panel for panel in panels}
    return Cohort(numbered, numbered)


def _in_memory(register: BatchRegister, everyone: Sample) -> Cohort:
    """Arrange subjects who are so few that each keeps a row."""
    request: Request = register.request
    records = everyone.records.reset_index(drop=True)
    return arrange(register.passes.recipe.request(records, request.steps, EVERYONE))


def _picture(register: BatchRegister, sample: Sample) -> Picture:
    """Plan the picture on a sample, and make guests of those who mark its bands."""
    plan, passes = register.plan, register.passes
    if plan.geom.FINISHES_EACH_BATCH:
        return Picture("flows", {}, {}, None)
    if plan.ending == "estimate":
        return Picture("nothing", {}, {}, None)
    form: Form = "stacks" if plan.ending == "stacks" else "bands"
    panels = None
    if not any(step.x_becomes for step in register.steps):  # alignment may keep few of a sample
        # A key may name a time or a combined state that only others have.
        with suppress(InputError, PlotnineError):
            panels = _sorted(register, sample)
    if panels is None:
        size = max(draw.size for draw in sample.draws.values())
        sample = register.run(PanelDraw(size), "drawing a sample")
        panels = _sorted(register, sample)
    picture = Picture.of(form, panels, sample, register.size)
    is_marker = np.zeros(len(sample.ids), bool)
    for ids in picture.markers.values():
        is_marker |= sample.ids.isin(ids)
    passes.invite(sample.records[is_marker])
    return picture


def _sorted(register: BatchRegister, sample: Sample) -> list[Panel]:
    """Run the steps on a sample, with whatever is known of everyone so far."""
    steps, passes = register.steps, register.passes
    frame = with_guests(sample.records, passes.guests)
    with muted():
        return arranged(passes.recipe, steps, frame, BatchCensus(passes.known)).panels


def _of_everyone(
    guests: Panel, picture: Picture, counted: Mapping[BlockKey, Counted], register: BatchRegister
) -> Panel:
    """Put the counts of all subjects in the place of a panel's guests."""

    def of_block(block: Block) -> Block:
        own = counted[guests.key_of(block)]
        body, heights = picture.drawn(guests, block, own)
        return Block(
            body,
            subjects=np.empty(0, np.intp),
            weights=np.empty(0),
            labels=block.labels,
            kind=Kind.LAZY_BANDS,
            row_heights=heights,
            reached_zero=block.reached_zero,
            tally=Tally(own.subjects, float(own.weight), register),
        )

    # Follow-up depends on facts that may not have been asked for yet.
    follow_up = partial(register.settle, _follow_up, [guests])
    history = replace(guests.history, find_follow_up=follow_up)
    return replace(guests.each(of_block), history=history, trees=(), shares=False)


def _follow_up(panels: Sequence[Panel]) -> FollowUp:
    return panels[0].history.follow_up


def _as_flows(panel: Panel, normalize: bool) -> Panel:
    stacked = sort_vertically(panel, True, normalize)
    return stacked.each(lambda block: replace(block, kind=Kind.FLOWS))
