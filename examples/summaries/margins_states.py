"""Simulated nights with all four side panels."""

from plotnine import aes, ggplot, labs, scale_fill_manual

from plotnine_lasagna import (
    data,
    geom_dendrogram,
    geom_lasagna,
    geom_row_annotation,
    geom_row_summary,
    geom_time_summary,
    stat_cluster_order,
    theme_lasagna,
)

stages = {"Wake": "#D55E00", "REM": "#F0C648", "N1": "#BFE1F2", "N2": "#6BB0DB", "N3": "#174A7E"}

plot = (
    ggplot(data.simulate_sleep(), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + stat_cluster_order()
    + geom_dendrogram()
    + geom_row_annotation("group", "age")
    + geom_row_summary()
    + geom_time_summary()
    + scale_fill_manual(stages)
    + labs(caption="Simulated data")
    + theme_lasagna()
)
plot.save("margins_states.png", width=8, height=5.5, dpi=110)
