"""Simulated answers, with similar items side by side."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import stat_cluster_order, theme_lasagna

# Simulated: two rhythms of states, each in two phases. Then two shapes, each low or high.
rng = np.random.default_rng(0)

# Simulated answers to twelve items, which measure three traits.
people, items = np.indices((150, 12)).reshape(2, -1)
answers = pd.DataFrame({"id": people, "item": [f"q{item + 1}" for item in items]})
answers["score"] = rng.normal(size=(150, 3))[people, items % 3] + rng.normal(0, 0.4, len(people))

plot = (
    ggplot(answers, aes("item", "id", fill="score"))
    + stat_cluster_order(columns=True)
    + labs(caption="Simulated data")
    + theme_lasagna()
)
plot.save("clusters_columns.png", width=7, height=4.2, dpi=110)
