"""Three outcomes of the same patients."""

import pandas as pd
from mizani.bounds import squish
from plotnine import aes, ggplot, labs, scale_fill_gradient

from plotnine_lasagna import (
    data,
    facet_outcomes,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    theme_lasagna,
)

visits = data.pbcseq().eval("year = day / 365.25")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
followed = visits.groupby("id")["year"].transform("max") >= 6

plot = (
    ggplot(visits[followed].query("year < 7"), aes("year", "id"))
    + geom_lasagna(binwidth=1, fun={"stage": "last", "bili": "mean", "albumin": "mean"})
    + facet_outcomes(
        "stage",
        "bili",
        "albumin",
        titles=["stage", "bilirubin (mg/dl)", "albumin (g/dl)"],
        fills={
            "bili": scale_fill_lasagna(trans="log10"),
            "albumin": scale_fill_gradient(
                low="#54278F", high="#F2F0F7", limits=(2, 4.5), oob=squish, na_value="#ABABAB"
            ),
        },
    )
    + stat_sort_rows(by=key.mean(outcome="bili"))
    + labs(x="years since enrolment", y="patients followed for six years")
    + theme_lasagna()
)
plot.save("outcomes_liver.png", width=9, height=5, dpi=110)
