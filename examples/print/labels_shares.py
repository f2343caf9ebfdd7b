"""Counts and shares on stacks and on flows."""

import pandas as pd
from plotnine import aes, ggplot, labs, theme

from plotnine_lasagna import data, geom_flows, geom_lasagna, stat_vertical_sort, theme_lasagna

world = data.gapminder().query("year in (1957, 1982, 2007)").copy()
world["years of life"] = pd.cut(world["lifeExp"], [0, 50, 70, 99], labels=["< 50", "50–70", "> 70"])
p = ggplot(world, aes("factor(year)", "country", fill="years of life")) + theme_lasagna()
p += labs(x="year")

stacks = p + geom_lasagna(show_legend=False) + stat_vertical_sort(normalize=True, labels="both")
flows = p + geom_flows(normalize=True, labels="share", ribbon_labels="count")
((stacks | flows) & theme(figure_size=(9, 3.8), dpi=110)).save("labels_shares.png")
