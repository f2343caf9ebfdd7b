"""Simulated states, split by timing and by content."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs, theme

from plotnine_lasagna import geom_lasagna, stat_cluster_order, theme_lasagna

# Simulated: two rhythms of states, each in two phases.
rng = np.random.default_rng(0)
ids, steps = np.indices((40, 40)).reshape(2, -1)
first, second = ids % 2, ids // 2 % 2
active = (steps + 5 * first + rng.integers(0, 2, 40)[ids]) % 10 < 5
states = np.where(active, np.where(second, "B", "C"), "A")
cohort = pd.DataFrame({"id": ids, "time": steps, "state": states})


def by_metric(metric, title):
    return (
        ggplot(cohort, aes("time", "id", fill="state"))
        + geom_lasagna()
        + stat_cluster_order(metric=metric, k=2)
        + labs(title=title, caption="Simulated data")
        + theme_lasagna(10)
    )


plot = by_metric("hamming", "hamming: when") | by_metric("om", "om: what")
(plot & theme(figure_size=(7, 3.7), dpi=110)).save("metrics_states.png")
