"""Simulated numbers, split by level and by shape."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs, theme

from plotnine_lasagna import (
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_cluster_order,
    stat_sort_rows,
    theme_lasagna,
)

# Simulated: two shapes, each low or high.
rng = np.random.default_rng(0)
ids, steps = np.indices((120, 40)).reshape(2, -1)
first, second = ids % 2, ids // 2 % 2
cohort = pd.DataFrame({"id": ids, "time": steps})
cohort["value"] = 4 * first + (2 * second - 1) * (steps - 20) / 14 + rng.normal(0, 0.2, len(ids))


def by_metric(metric, title, names, last):
    return (
        ggplot(cohort, aes("time", "id", fill="value"))
        + geom_lasagna(show_legend=last)
        + stat_cluster_order(metric=metric, names=names)
        + scale_fill_lasagna(palette="sequential")
        + labs(title=title, caption="Simulated data" if last else " ")
        + theme_lasagna(10)
    )


level = by_metric("euclidean", "Euclidean distance finds levels", ["low", "high"], last=False)
shape = by_metric("correlation", "Correlation finds shapes", ["rising", "falling"], last=True)
plot = level | shape + stat_sort_rows(by=key.mean())
(plot & theme(figure_size=(8, 3.7), dpi=110)).save("metrics_numbers.png")
