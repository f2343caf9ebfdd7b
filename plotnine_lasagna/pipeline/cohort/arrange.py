"""Take one layer's records through its stats."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.cohort.cohort import Cohort
from ...core.cohort.panel import Block, Panel
from ...core.cohort.sort_keys import window
from ...core.errors import InputError
from ..messages import blame
from ..position_scales import time_axis
from .cell_edges import drawn
from .request import Request


def arrange(request: Request, cuts: Array | None = None) -> Cohort:
    """Fold the records, and run the stats. The rows are not yet placed.

    `cuts` are the limits of the classes of colour, if an earlier layer has set them.
    """
    folded, clock = request.fold(request), request.records.clock
    panels = list(folded.values())
    if not request.moves_time and clock.kind != "item":
        panels = _within_limits(panels, time_axis(request.x_scale, clock).limits())
    before = Cohort(folded, {panel.number: panel for panel in panels})
    levels = before.outcome.levels
    if (
        request.cuts
        and (levels is None or levels.dtype.kind in "iuf")
        and not before.outcome.discrete
    ):
        cuts = request.cuts(before.pool) if cuts is None else cuts
        panels = [replace(panel, cuts=cuts) for panel in panels]
    for step in request.steps:
        with blame(step.name):
            panels = step.arrange(panels)
    return Cohort(folded, {panel.number: panel for panel in panels})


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
