"""Three outcomes of the same patients."""

import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    facet_outcomes,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    theme_lasagna,
)

visits = data.pbcseq().eval("year = day / 365.25").rename(columns={"bili": "bilirubin"})
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)

plot = (
    ggplot(visits, aes("year", "id"))
    + geom_lasagna(binwidth=1, fun={"stage": "last", "bilirubin": "mean", "albumin": "mean"})
    + facet_outcomes(
        "stage", "bilirubin", "albumin", fills={"bilirubin": scale_fill_lasagna(trans="log10")}
    )
    + stat_sort_rows(by=[key.length(), key.mean(outcome="bilirubin")])
    + labs(x="years since enrolment", y="patients")
    + theme_lasagna()
)
plot.save("outcomes_liver.png", width=9, height=4.6, dpi=110)
