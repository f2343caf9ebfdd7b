"""Take one layer's records through its stats."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.cohort.cohort import Cohort
from ...core.cohort.panel import Block, Panel
from ...core.cohort.sort_keys import window
from ...core.errors import InputError
from ..auto_colour_scale import Pool, cuts_of
from ..messages import blame
from ..position_scales import time_axis
from .cell_edges import drawn
from .request import Request


def arrange(request: Request, cuts: Array | None = None) -> Cohort:
    """Fold the records, and run the stats. The rows are not yet placed.

    `cuts` are the limits of the classes of colour, if an earlier layer has set them.
    """
    folded, clock = request.fold(request), request.records.clock
    panels = [replace(panel, facet=request.facets.get(n, ())) for n, panel in folded.items()]
    if not request.moves_time and clock.kind != "item":
        panels = _within_limits(panels, time_axis(request.x_scale, clock).limits())
    before = Cohort(folded, {panel.number: panel for panel in panels})
    if request.fills is None:
        panels = _with_cuts(before, request.cuts, cuts)
    else:
        scales = (request.fills.get(str(panel.outcome_name)) for panel in panels)
        pairs = zip(folded, map(cuts_of, scales), strict=True)
        panels = [_with_cuts(before.only(number), find, None)[0] for number, find in pairs]
    for step in request.steps:
        with blame(step.name):
            panels = step.arrange(panels)
    return Cohort(folded, {panel.number: panel for panel in panels})


def _with_cuts(
    cohort: Cohort, find: Callable[[Pool], Array] | None, cuts: Array | None
) -> list[Panel]:
    """Tell the panels the limits of their classes, if numbers are drawn as such."""
    levels = cohort.outcome.levels
    if not find or cohort.outcome.discrete or not (levels is None or levels.dtype.kind in "iuf"):
        return list(cohort.panels.values())
    cuts = find(cohort.pool) if cuts is None else cuts
    return [replace(panel, cuts=cuts) for panel in cohort.panels.values()]


def _within_limits(panels: list[Panel], limits: tuple[float, float]) -> list[Panel]:
    """Apply the x scale's limits before the stats, as the grammar has it."""
    if limits == (-np.inf, np.inf):
        return panels

    def crop(block: Block) -> Block:
        return replace(block, body=window(block.in_rows()[1], *limits))

    panels = [panel.each(crop) for panel in panels]
    if not any(drawn(block.body).any() for panel in panels for block in panel.blocks):
        raise InputError("no time lies within the limits of the x scale. Widen them.")
    return panels
