"""House prices in 46 Texas cities, sorted by their mean."""

from plotnine import aes, ggplot, labs
from plotnine.data import txhousing

from plotnine_lasagna import geom_lasagna, key, stat_sort_rows, theme_lasagna

plot = (
    ggplot(txhousing, aes("date", "city", fill="median / 1000"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), ascending=False)
    + labs(x="", y="", fill="Median price\n($1,000)")
    + theme_lasagna()
)
plot.save("txhousing.png", width=8, height=6, dpi=110)
