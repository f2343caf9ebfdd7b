"""A panel for each of several outcomes, each with a colour scale of its own."""

from collections.abc import Container, Mapping
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core import palettes
from ...core.arrays import Array
from ...core.cohort.cohort import Cohort
from ...core.cohort.panel import Panel
from ...core.errors import InputError, show_some
from ..auto_colour_scale import (
    auto_colour_scale,
    cuts_of,
    default_scale,
    diverges,
    scale_lasagna_numbers,
    scale_lasagna_states,
    takes_states,
)
from ..compat import Scales
from .outcome_facet import outcome_facet
from .request import Request, Shown


def shown_by(facet: outcome_facet) -> tuple[Shown, ...]:
    """Return the outcomes of a facet. Each has one panel, with the rows of the first."""
    shown = []
    for number, name in enumerate(facet.outcomes, 1):
        fill = facet.fills.get(name)
        own = Shown((number,), takes_states(fill), cuts_of(fill), name, fill, rows_from=1)
        shown.append(own._replace(title=facet.titles.get(name)))
    return tuple(shown)


def check_named(option: str, value: object, outcomes: Container[str | None]) -> None:
    """Refuse a dictionary by outcome that names something else."""
    if not isinstance(value, Mapping):
        return
    if unknown := [name for name in value if name is None or name not in outcomes]:
        raise InputError(
            f"{option}= names {show_some(unknown)}. Name only outcomes of facet_outcomes."
        )


def own_scales(cohort: Cohort, request: Request) -> dict[str | None, Scales]:
    """Return each named outcome's colour scale: the user's, or a default that no other has."""
    aesthetic: Any = request.outcome
    found: dict[str | None, Scales] = {}
    states = 0
    # A scale_fill_lasagna of the user's has the first ramp.
    ramps = int(any(isinstance(shown.fill, auto_colour_scale) for shown in request.outcomes))
    for shown, part in zip(request.outcomes, cohort.by_outcome(), strict=True):
        if shown.name is None:  # it has the plot's scale
            continue
        panel = part.first
        outcome = panel.blocks[0].body.outcome
        outcome = outcome.lanes[0] if outcome.lanes else outcome
        if (own := deepcopy(shown.fill)) is not None:
            own.aesthetics = [aesthetic]
        elif outcome.discrete and not outcome.ordered:
            colours = partial(_further_states, states)
            own = scale_lasagna_states(colours=colours, aesthetics=[aesthetic])
            own.na_value, states = palettes.MISSING_GREY, states + outcome.missing
        elif outcome.measurable:
            if outcome.ordered:
                own = scale_lasagna_states(colours=partial(_steps, ramps), aesthetics=[aesthetic])
            elif _diverges(panel):
                own = default_scale(aesthetic, pd.Series([-1.0, 1.0]))
            else:
                own = scale_lasagna_numbers(
                    colours=partial(palettes.ramp, ramps), aesthetics=[aesthetic]
                )
            own.na_value, ramps = palettes.MISSING_GREY, ramps + 1
        found[shown.name] = Scales([] if own is None else [own])
    return found


def _diverges(panel: Panel) -> bool:
    cells = np.concatenate([block.body.cells.ravel() for block in panel.blocks])
    numbers = panel.blocks[0].body.outcome.numbers(cells, "")
    return diverges(numbers)


def _further_states(taken: int, n: int) -> list[str]:
    return palettes.qualitative(taken + n)[taken:]


def _steps(turn: int, n: int) -> list[str]:
    shares: Array = np.linspace(0, 1, n) if n > 1 else np.full(n, 0.5)
    return palettes.ramp(turn, shares)
