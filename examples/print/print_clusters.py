"""Clusters of simulated nights and the stages of each, one column wide."""

from plotnine import aes, ggplot

from plotnine_lasagna import (
    data,
    geom_dendrogram,
    geom_lasagna,
    geom_time_summary,
    stat_cluster_order,
    theme_lasagna_print,
)

plot = (
    ggplot(data.simulate_sleep(), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + stat_cluster_order(k=2)
    + geom_dendrogram()
    + geom_time_summary(by_block=True)
    + theme_lasagna_print(height=100)
)
plot.save("print_clusters.png")
