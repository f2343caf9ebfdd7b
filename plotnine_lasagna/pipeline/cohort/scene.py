"""All that a plot of subjects shows, with the one row order that its layers share."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

from ...core.cohort.cohort import Cohort
from ..compat import Scales
from ..position_scales import Axis
from .request import Request


@dataclass(frozen=True, eq=False)
class Scene:
    """A placed cohort for each request, and the axes that they share."""

    requests: tuple[Request, ...]
    cohorts: tuple[Cohort, ...]
    lead: int  # which of them sets the row order
    x: Axis
    y: Axis
    y_groups: Mapping[int, int]  # the number of each panel's y scale
    titled: Container[str]  # the axes to which the user has given a title
    colours: Mapping[int, Scales]  # of each panel, if the first cohort holds several outcomes

    def only(self, number: int) -> Scene:
        """Return the scene as one panel sees it."""
        cohorts = (c.only(number) if number in c.panels else c for c in self.cohorts)
        return replace(self, cohorts=tuple(cohorts))

    @property
    def leader(self) -> Cohort:
        """The cohort that sets the row order."""
        return self.cohorts[self.lead]

    @property
    def request(self) -> Request:
        """The leader's request."""
        return self.requests[self.lead]

    @property
    def weighted(self) -> bool:
        """Whether the heights of rows are weights."""
        return "weight" in self.request.records.mapping
