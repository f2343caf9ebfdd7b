"""Countries as tall as their populations."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, geom_lasagna, key, stat_sort_rows, theme_lasagna

countries = data.gapminder()
countries["millions"] = countries.groupby("country")["pop"].transform("last") / 1e6

plot = (
    ggplot(countries, aes("year", "country", fill="lifeExp", weight="millions"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), within="continent")
    + labs(y="population in 2007 (millions)", fill="life\nexpectancy")
    + theme_lasagna()
)
plot.save("cells_weights.png", width=7, height=5.6, dpi=110)
