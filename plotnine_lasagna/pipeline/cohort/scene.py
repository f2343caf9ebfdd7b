"""All that a plot of subjects shows, with the one row order that its layers share."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from ...core.cohort.cohort import Cohort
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
