"""Flows between the stages of liver disease."""

import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, geom_flows, theme_lasagna

visits = data.pbcseq().eval("year = day / 365.25").query("year < 5")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)

plot = (
    ggplot(visits, aes("year", "id", fill="stage"))
    + theme_lasagna()
    + geom_flows(binwidth=1, fun="last", labels="count")
    + labs(y="patients")
)
plot.save("results_flows.png", width=7, height=4.2, dpi=110)
