"""Panels whose rows are equally tall."""

from plotnine import aes, facet_grid, ggplot, labs
from plotnine.data import txhousing

from plotnine_lasagna import geom_lasagna, key, stat_sort_rows, theme_lasagna

busy = txhousing.groupby("city")["sales"].transform("mean") > 250
cities = txhousing.assign(market=busy.map({True: "large market", False: "small market"}))

plot = (
    ggplot(cities, aes("date", "city", fill="median / 1000"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), ascending=False)
    + labs(x="", y="", fill="Median price\n($1,000)")
    + theme_lasagna()
    + facet_grid("market", scales="free_y", space="free_y")
)
plot.save("txhousing_facets.png", width=8, height=6, dpi=110)
