"""Take one layer's records through its stats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.cohort.cohort import Cohort
from ...core.cohort.panel import Panel
from ...core.cohort.together import check_shared_rows
from ...core.errors import InputError
from ..messages import blame
from ..position_scales import time_axis
from .cell_edges import drawn
from .request import Request, Step


def arrange(request: Request, cuts: Array | None = None) -> Cohort:
    """Fold the records, and run the stats. The rows are not yet placed.

    `cuts` are the limits of the classes of colour, if an earlier layer has set them.
    """
    if request.summarise is not None:
        return request.summarise(request)
    folded = _fold(request)
    panels = [replace(panel, facet=request.facets.get(n, ())) for n, panel in folded.items()]
    limits_at = _place_of_limits(request.steps)
    if limits_at == 0:
        panels = _within_limits(panels, request)
    panels = _with_cuts(Cohort(folded, _by_number(panels)), request, cuts)
    for done, step in enumerate(request.steps, 1):
        census = request.records.census.of("step", done)
        panels = run_step(step, [replace(panel, census=census) for panel in panels])
        if limits_at == done:
            panels = _within_limits(panels, request)
    return Cohort(folded, _by_number(panels))


def _by_number(panels: Sequence[Panel]) -> dict[int, Panel]:
    return {panel.number: panel for panel in panels}


def _fold(request: Request) -> dict[int, Panel]:
    """Fold the same records once for each outcome."""
    folded = {}
    for shown in request.outcomes:
        members = {number: request.members[number] for number in shown.panels}
        panels = request.fold(replace(request, members=members, outcomes=(shown,)))
        for number, panel in panels.items():
            folded[number] = replace(
                panel,
                outcome_name=shown.name,
                title=shown.title or shown.name,
                rows_from=shown.rows_from,
            )
    return folded


def run_step(step: Step, panels: list[Panel]) -> list[Panel]:
    """Run a step, check what goes in and what comes out, and note what it has changed."""
    before = panels[0]
    with blame(step.name):
        before.require(step.takes)
        panels = step.arrange(list(panels))
        check_shared_rows(panels)
        _check_weights(panels)
    after = panels[0]
    changes = {
        "kind": after.kind is not before.kind,
        "axis": after.axis != before.axis,
        "trees": bool(before.trees) and not after.trees,
    }
    causes = {part: step.name for part, changed in changes.items() if changed}
    return [replace(panel, changed_by={**before.changed_by, **causes}) for panel in panels]


def _check_weights(panels: Sequence[Panel]) -> None:
    for panel in panels:
        if not panel.is_lazy and not any(block.weights.any() for block in panel.blocks):
            raise InputError(
                "it leaves only subjects of weight zero in a panel. Give some of those whom it "
                "keeps a weight, or leave that panel's records out."
            )


def _with_cuts(cohort: Cohort, request: Request, given: Array | None) -> list[Panel]:
    """Tell the panels the limits of their classes, if numbers are drawn as such."""
    panels = []
    for own, shown in zip(cohort.by_outcome(), request.outcomes, strict=True):
        levels = own.outcome.levels
        numbers = not own.outcome.discrete and (levels is None or levels.dtype.kind in "iuf")
        cuts = None
        if shown.find_cuts and numbers:
            cuts = shown.find_cuts(own.pool) if given is None else given
        panels += [replace(panel, cuts=cuts) for panel in own.panels.values()]
    return panels


def _place_of_limits(steps: Sequence[Step]) -> int | None:
    """Return the number of steps after which x is the time that the scale's limits mean."""
    if any(step.x_becomes == "spent" for step in steps):
        return None  # they are limits on time spent, and only zoom
    alignments = [done for done, step in enumerate(steps, 1) if step.x_becomes == "aligned"]
    return max(alignments, default=0)


def _within_limits(panels: list[Panel], request: Request) -> list[Panel]:
    """Apply the x scale's limits before the stats that follow, as the grammar has it."""
    clock = panels[0].clock
    if clock.kind == "item":  # a discrete scale has already chosen them
        return panels
    low, high = time_axis(request.x_scale, clock, changed=request.moves_time).limits()
    if (low, high) == (-np.inf, np.inf):
        return panels
    panels = [panel.showing(panel.history.within(low, high)) for panel in panels]
    if not any(drawn(block.body).any() for panel in panels for block in panel.blocks):
        raise InputError("no time lies within the limits of the x scale. Widen them.")
    return panels
