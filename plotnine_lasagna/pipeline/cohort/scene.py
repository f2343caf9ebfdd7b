"""All that a plot of subjects shows, with the one row order that its layers share."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

from ...core.cohort.cohort import Cohort
from ...core.words import Words
from ..compat import Scales
from ..position_scales import Axis
from .request import Request
from .share_zoom import ShareZoom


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
    colours: Mapping[str | None, Scales]  # of the outcomes that do not use the plot's scale
    words: Words
    measured_rows: bool = False  # the rows are quantities, such as hours or ages
    zoom: ShareZoom | None = None
    on_rows: list[object] = field(default_factory=list)  # the stock layers whose y is a subject

    def by_outcome(self, own: int) -> list[Scene]:
        """Return the scene as each outcome of one cohort sees it."""
        scenes = []
        for part in self.cohorts[own].by_outcome():
            cohorts = (*self.cohorts[:own], part, *self.cohorts[own + 1 :])
            scenes.append(replace(self, cohorts=cohorts))
        return scenes

    def own_colours(self, own: int) -> Scales | None:
        """Return the scale of one cohort's first outcome, unless it is the plot's."""
        return self.colours.get(self.cohorts[own].first.outcome_name)

    @property
    def shares_rows(self) -> bool:
        """Whether the panels are several outcomes, in all of which a row is one subject."""
        return len(self.requests[0].outcomes) > 1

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

    def count_title(self, title: str) -> str:
        """Return the title of some counts, which says so if they are weighted."""
        return self.words("weighted", title=title) if self.weighted else title
