"""House sales in 46 Texas cities, with the real gaps in their records."""

from _gallery import save
from plotnine import aes, facet_grid, ggplot, labs
from plotnine.data import txhousing

from plotnine_lasagna import (
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    stat_vertical_sort,
    theme_lasagna,
)

prices = (
    ggplot(txhousing, aes("date", "city", fill="median / 1000"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), ascending=False)
    + labs(x="", y="", fill="Median price\n($1,000)")
    + theme_lasagna()
)
save(prices, "txhousing", (8, 6))

busy = txhousing.groupby("city")["sales"].transform("mean") > 250
prices.data = txhousing.assign(market=busy.map({True: "large market", False: "small market"}))
save(
    prices + facet_grid("market", scales="free_y", space="free_y"),
    "txhousing_facets",
    (8, 6),
)
save(
    prices
    + stat_vertical_sort(ascending=False)
    + scale_fill_lasagna(bins=4, baseline=2005)
    + labs(y="cities", title="Prices against the quartiles of January 2005"),
    "txhousing_quartiles",
)
