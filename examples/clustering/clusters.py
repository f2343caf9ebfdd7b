"""Countries in three named clusters."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    geom_dendrogram,
    geom_lasagna,
    geom_row_annotation,
    stat_cluster_order,
    theme_lasagna,
)

plot = (
    ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + labs(y="countries", fill="life\nexpectancy")
    + theme_lasagna()
    + stat_cluster_order(names={3: "long lives", 2: "catching up", 1: "short lives"})
    + geom_dendrogram()
    + geom_row_annotation("continent")
)
plot.save("clusters.png", width=7, height=4.8, dpi=110)
