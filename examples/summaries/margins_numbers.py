"""Each country's quartiles, and the trend."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    geom_lasagna,
    geom_row_summary,
    geom_time_summary,
    key,
    stat_sort_rows,
    theme_lasagna,
)

plot = (
    ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + labs(y="countries", fill="life\nexpectancy")
    + theme_lasagna()
    + stat_sort_rows(by=key.median())
    + geom_row_summary()
    + geom_time_summary()
)
plot.save("margins_numbers.png", width=7, height=4.8, dpi=110)
