"""Simulated work and family, clustered jointly."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    facet_outcomes,
    geom_dendrogram,
    geom_lasagna,
    stat_cluster_order,
    theme_lasagna,
)

# Simulated lives: the longer people study, the later they settle down.
rng = np.random.default_rng(0)
ids, ages = np.indices((400, 25)).reshape(2, -1) + [[0], [16]]
leaves = rng.choice([17, 19, 24], 400) + rng.integers(0, 3, 400)
weds = leaves + rng.gamma(3, 2, 400) + 30 * (rng.random(400) < 0.2)
child = weds + rng.gamma(2, 1.5, 400)
at_home = (rng.random(400) < 0.35)[ids] & (ages > child[ids]) & (ages < child[ids] + 9)
lives = pd.DataFrame({"id": ids, "age": ages})
lives["work"] = pd.Categorical.from_codes(
    (ages >= leaves[ids]) * (1 + at_home), ["studying", "employed", "at home"]
)
steps = (ages > weds[ids]).astype(int) + (ages > child[ids])
lives["family"] = pd.Categorical.from_codes(steps, ["single", "couple", "parent"])

plot = (
    ggplot(lives, aes("age", "id"))
    + geom_lasagna()
    + facet_outcomes("work", "family")
    + stat_cluster_order(k=4)
    + geom_dendrogram()
    + labs(caption="Simulated data")
    + theme_lasagna()
)
plot.save("outcomes_lives.png", width=8, height=4.6, dpi=110)
