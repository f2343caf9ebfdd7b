"""A figure in German."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    geom_lasagna,
    geom_time_summary,
    labs_lasagna,
    stat_cluster_order,
    theme_lasagna,
)

plot = (
    ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + stat_cluster_order(k=2)
    + geom_time_summary()
    + labs(x="Jahr", fill="Lebens-\nerwartung")
    + labs_lasagna(subjects="Länder", cluster="Gruppe", median="Median", n="{n} Länder")
    + theme_lasagna()
)
plot.save("labels_words.png", width=7, height=4.8, dpi=110)
