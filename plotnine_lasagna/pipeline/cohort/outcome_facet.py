"""What the layer of subjects needs from `facet_outcomes`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import facet_wrap, ggplot

from ..compat import scale
from ..messages import caution

NO_SECOND_FACET = (
    "A plot has one facet. To split several outcomes by group, give within= to a stat, as in "
    "stat_sort_rows(within={!r})."
)


class outcome_facet(facet_wrap):
    """Panels that all hold every record."""

    outcomes: tuple[str, ...]
    fills: Mapping[str, scale]
    titles: Mapping[str, str]

    splits_records = False

    def __radd__(self, other: ggplot) -> ggplot:
        """Become the plot's facet, and leave a note by which to notice if another takes over."""
        from ..layer_table import facet_names

        replaced = [] if isinstance(other.facet, outcome_facet) else facet_names(other.facet)
        if replaced:
            caution(
                "facet_outcomes",
                f"it replaces the facet by {replaced[0]!r}. {NO_SECOND_FACET.format(replaced[0])}",
            )
        other.lasagna_had_outcomes = True  # type: ignore[attr-defined]
        return super().__radd__(other)

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        """Lay out a panel for each outcome, whatever the layers hold."""
        names = pd.Categorical(self.outcomes, self.outcomes)
        return super().compute_layout([pd.DataFrame({"outcome": names})], *scales)

    def map(self, data: pd.DataFrame, layout: pd.DataFrame) -> pd.DataFrame:
        """Repeat a layer in every panel, unless its `outcome` column names panels."""
        if "outcome" in data and len(data) and data["outcome"].isin(self.outcomes).all():
            panels = pd.Index(self.outcomes).get_indexer(data["outcome"])
        else:
            panels = np.repeat(np.arange(len(layout)), len(data))
            data = data.iloc[np.tile(np.arange(len(data)), len(layout))]
        numbers = pd.Categorical(panels + 1, layout["PANEL"].cat.categories, ordered=True)
        return data.reset_index(drop=True).assign(PANEL=numbers)


def lost_outcomes(plot: ggplot) -> bool:
    """Tell whether another facet has replaced `facet_outcomes`."""
    had_outcomes = getattr(plot, "lasagna_had_outcomes", False)
    return had_outcomes and not isinstance(plot.facet, outcome_facet)
