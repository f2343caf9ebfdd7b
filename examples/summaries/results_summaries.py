"""The commonest stage, and the entropy."""

import pandas as pd
from plotnine import aes, ggplot

from plotnine_lasagna import data, geom_lasagna, geom_time_summary, stat_sort_rows, theme_lasagna

visits = data.pbcseq().eval("year = day / 365.25").query("year < 5")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)

plot = (
    ggplot(visits, aes("year", "id", fill="stage"))
    + theme_lasagna()
    + geom_lasagna(binwidth=1, fun="last")
    + stat_sort_rows()
    + geom_time_summary("mode")
    + geom_time_summary("entropy", height=0.15)
)
plot.save("results_summaries.png", width=7, height=4.8, dpi=110)
