"""Prices against the quartiles of one month."""

from plotnine import aes, ggplot, labs
from plotnine.data import txhousing

from plotnine_lasagna import (
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    stat_vertical_sort,
    theme_lasagna,
)

plot = (
    ggplot(txhousing, aes("date", "city", fill="median / 1000"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), ascending=False)
    + labs(x="", y="", fill="Median price\n($1,000)")
    + theme_lasagna()
    + stat_vertical_sort(ascending=False)
    + scale_fill_lasagna(bins=4, baseline=2005)
    + labs(y="cities", title="Prices against the quartiles of January 2005")
)
plot.save("txhousing_quartiles.png", width=7, height=4.2, dpi=110)
