"""What the layer of subjects needs from `facet_outcomes`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import facet_wrap

from ..compat import scale


class outcome_facet(facet_wrap):
    """Panels that all hold every record."""

    outcomes: tuple[str, ...]
    fills: Mapping[str, scale]

    splits_records = False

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
