"""The countries whose life expectancy fell furthest between two surveys."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, geom_lasagna, stat_select_rows, theme_lasagna


def steepest_falls(table):
    worst_change = table.diff(axis=1).min(axis=1)
    return worst_change.nsmallest(15).index


plot = (
    ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + stat_select_rows(steepest_falls)
    + labs(x="", y="", fill="Life expectancy")
    + theme_lasagna()
)
plot.save("own_selection.png", width=7, height=4.2, dpi=110)
