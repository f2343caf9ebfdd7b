"""Four indices against the number of clusters."""

from plotnine import aes, facet_wrap, geom_line, geom_point, ggplot

from plotnine_lasagna import cluster_table, data, geom_lasagna, theme_lasagna

countries = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
names = {
    "silhouette": "Mean silhouette",
    "r2": "Pseudo-R²",
    "calinski_harabasz": "Calinski-Harabasz",
    "point_biserial": "Point-biserial correlation",
}
indices = cluster_table(countries).rename(columns=names).melt("k", list(names.values()))

plot = (
    ggplot(indices, aes("k", "value"))
    + geom_line()
    + geom_point()
    + facet_wrap("variable", scales="free_y")
    + theme_lasagna()
)
plot.save("clusters_quality.png", width=7, height=4.2, dpi=110)
