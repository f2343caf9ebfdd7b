"""Several outcomes of the same people, and two nights in one order."""

import numpy as np
import pandas as pd
from _gallery import save
from plotnine import aes, facet_wrap, ggplot, labs

from plotnine_lasagna import (
    data,
    facet_outcomes,
    geom_dendrogram,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_cluster_order,
    stat_sort_rows,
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
save(
    ggplot(lives, aes("age", "id"))
    + geom_lasagna()
    + facet_outcomes("work", "family")
    + stat_cluster_order(k=4)
    + geom_dendrogram()
    + labs(caption="Simulated data")
    + theme_lasagna(),
    "outcomes_lives",
    (8, 4.6),
)

visits = data.pbcseq().eval("year = day / 365.25").rename(columns={"bili": "bilirubin"})
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
save(
    ggplot(visits, aes("year", "id"))
    + geom_lasagna(binwidth=1, fun={"stage": "last", "bilirubin": "mean", "albumin": "mean"})
    + facet_outcomes(
        "stage", "bilirubin", "albumin", fills={"bilirubin": scale_fill_lasagna(trans="log10")}
    )
    + stat_sort_rows(by=[key.length(), key.mean(outcome="bilirubin")])
    + labs(x="years since enrolment", y="patients")
    + theme_lasagna(),
    "outcomes_liver",
    (9, 4.6),
)

nights = pd.concat(
    data.simulate_sleep(subjects=24, seed=n).assign(night=f"night {n}") for n in (1, 2)
).query("not (night == 'night 2' and id == 's07')")
save(
    ggplot(nights, aes("hour", "id", fill="stage"))
    + stat_sort_rows(by=key.onset("REM"), follow="night 1")
    + facet_wrap("night")
    + labs(y="", caption="Simulated data")
    + theme_lasagna(),
    "outcomes_nights",
    (8, 4.2),
)
