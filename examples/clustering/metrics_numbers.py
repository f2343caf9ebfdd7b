"""Simulated numbers, split by level and by shape."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs, theme

from plotnine_lasagna import geom_lasagna, scale_fill_lasagna, stat_cluster_order, theme_lasagna

# Simulated: two shapes, each low or high.
rng = np.random.default_rng(0)
ids, steps = np.indices((40, 40)).reshape(2, -1)
first, second = ids % 2, ids // 2 % 2
cohort = pd.DataFrame({"id": ids, "time": steps})
cohort["value"] = 4 * first + (2 * second - 1) * (steps - 20) / 14 + rng.normal(0, 0.2, len(ids))


def by_metric(metric, title):
    return (
        ggplot(cohort, aes("time", "id", fill="value"))
        + geom_lasagna()
        + stat_cluster_order(metric=metric, k=2)
        + scale_fill_lasagna(palette="sequential")
        + labs(title=title, caption="Simulated data")
        + theme_lasagna(10)
    )


plot = by_metric("euclidean", "euclidean: level") | by_metric("correlation", "correlation: shape")
(plot & theme(figure_size=(7, 3.7), dpi=110)).save("metrics_numbers.png")
