"""The ten commonest courses."""

import pandas as pd
from plotnine import aes, ggplot

from plotnine_lasagna import data, geom_lasagna, stat_top_patterns, theme_lasagna

visits = data.pbcseq().eval("year = day / 365.25").query("year < 5")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)

plot = (
    ggplot(visits, aes("year", "id", fill="stage"))
    + theme_lasagna()
    + geom_lasagna(binwidth=1, fun="last")
    + stat_top_patterns(labels="count")
)
plot.save("results_top.png", width=7, height=4.2, dpi=110)
