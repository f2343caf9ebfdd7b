"""A panel for each of several outcomes, each with a colour scale of its own."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core import palettes
from ...core.arrays import Array
from ...core.cohort.cohort import Cohort
from ...core.cohort.panel import Panel
from ..auto_colour_scale import (
    auto_colour_scale,
    default_scale,
    scale_lasagna_numbers,
    scale_lasagna_states,
    takes_states,
)
from ..compat import Scales, scale
from .outcome_facet import outcome_facet
from .request import Request


def fold_each(
    fold: Callable[[Request], dict[int, Panel]], facet: outcome_facet, request: Request
) -> dict[int, Panel]:
    """Fold the same records once for each outcome."""
    panels = {}
    for number, name in enumerate(facet.outcomes, 1):
        members, discrete = {number: request.members[number]}, takes_states(facet.fills.get(name))
        panel = fold(replace(request, members=members, expression=name, discrete=discrete))[number]
        panels[number] = replace(panel, outcome_name=name)
    return panels


def own_scales(cohort: Cohort, fills: Mapping[str, scale], aesthetic: Any) -> dict[int, Scales]:
    """Return each panel's colour scale: the user's, or a default that no other panel has."""
    # A scale_fill_lasagna of the user's has the first ramp.
    found, states, ramps = {}, 0, int(any(isinstance(s, auto_colour_scale) for s in fills.values()))
    for number, panel in cohort.panels.items():
        outcome = panel.blocks[0].body.outcome
        outcome = outcome.lanes[0] if outcome.lanes else outcome
        if (own := deepcopy(fills.get(str(panel.outcome_name)))) is not None:
            own.aesthetics = [aesthetic]
        elif outcome.discrete and not outcome.ordered:
            colours = partial(_further_states, states)
            own = scale_lasagna_states(colours=colours, aesthetics=[aesthetic])
            own.na_value, states = palettes.MISSING_GREY, states + outcome.missing
        elif outcome.measurable:
            numbers = outcome.numbers(
                np.concatenate([b.body.cells.ravel() for b in panel.blocks]), ""
            )
            if outcome.ordered:
                own = scale_lasagna_states(colours=partial(_steps, ramps), aesthetics=[aesthetic])
            elif (numbers < 0).any() and (numbers > 0).any():
                own = default_scale(aesthetic, pd.Series([-1.0, 1.0]))
            else:
                own = scale_lasagna_numbers(
                    colours=partial(palettes.ramp, ramps), aesthetics=[aesthetic]
                )
            own.na_value, ramps = palettes.MISSING_GREY, ramps + 1
        found[number] = Scales([] if own is None else [own])
    return found


def _further_states(taken: int, n: int) -> list[str]:
    return palettes.qualitative(taken + n)[taken:]


def _steps(turn: int, n: int) -> list[str]:
    shares: Array = np.linspace(0, 1, n) if n > 1 else np.full(n, 0.5)
    return palettes.ramp(turn, shares)
