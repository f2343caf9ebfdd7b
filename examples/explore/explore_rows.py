"""A page on which to sort, search and select simulated nights."""

from plotnine import aes, ggplot, labs, scale_fill_manual

from plotnine_lasagna import (
    data,
    explore,
    geom_dendrogram,
    geom_lasagna,
    geom_row_annotation,
    stat_cluster_order,
    theme_lasagna,
)

stages = {"Wake": "#D55E00", "REM": "#F0C648", "N1": "#BFE1F2", "N2": "#6BB0DB", "N3": "#174A7E"}

plot = (
    ggplot(data.simulate_sleep(subjects=200), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + stat_cluster_order(k=3)
    + geom_dendrogram()
    + geom_row_annotation("group", "age")
    + scale_fill_manual(stages)
    + labs(title="200 simulated nights")
    + theme_lasagna()
)
explore(plot).save("explore_rows.html")
