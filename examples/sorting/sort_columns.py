"""Months from quietest to busiest."""

from plotnine import aes, ggplot, labs
from plotnine.data import txhousing

from plotnine_lasagna import geom_lasagna, scale_fill_lasagna, stat_sort_columns, theme_lasagna

sales = txhousing.query("year == 2014")
sales = sales.assign(share=100 * sales["sales"] / sales.groupby("city")["sales"].transform("sum"))

plot = (
    ggplot(sales, aes("month", "city", fill="share"))
    + geom_lasagna()
    + stat_sort_columns()
    + scale_fill_lasagna(midpoint=100 / 12)
    + labs(x="month, from quietest to busiest", y="", fill="% of the\nyear's sales")
    + theme_lasagna()
)
plot.save("sort_columns.png", width=7, height=4.2, dpi=110)
