"""Bins that start with the vaccine."""

from plotnine import aes, geom_vline, ggplot, labs

from plotnine_lasagna import (
    data,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    theme_lasagna,
)

plot = (
    ggplot(data.measles(), aes("year", "state", fill="rate"))
    + geom_lasagna(binwidth=5, boundary=1963, fun="mean")
    + stat_sort_rows(by=key.mean(), ascending=False)
    + geom_vline(xintercept=1963, color="#D55E00")
    + scale_fill_lasagna(trans="sqrt")
    + labs(y="", fill="measles per\n100,000", caption="A bin starts with the vaccine of 1963")
    + theme_lasagna()
)
plot.save("cells_boundary.png", width=7, height=4.2, dpi=110)
