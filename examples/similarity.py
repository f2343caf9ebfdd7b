"""Clusters, trees, side panels, representatives, and what each distance sees."""

import numpy as np
import pandas as pd
from _gallery import save
from plotnine import aes, facet_wrap, geom_line, geom_point, ggplot, labs, scale_fill_manual

from plotnine_lasagna import (
    cluster_table,
    data,
    from_milestones,
    geom_dendrogram,
    geom_hline_states,
    geom_lasagna,
    geom_row_annotation,
    geom_row_summary,
    geom_time_summary,
    key,
    scale_fill_lasagna,
    stat_cluster_order,
    stat_representatives,
    stat_sort_rows,
    theme_lasagna,
)

countries = (
    ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + labs(y="countries", fill="life\nexpectancy")
    + theme_lasagna()
)
save(
    countries + stat_cluster_order(k=4) + geom_dendrogram() + geom_row_annotation("continent"),
    "clusters",
    (7, 4.8),
)
save(
    countries + stat_sort_rows(by=key.median()) + geom_row_summary() + geom_time_summary(),
    "margins_numbers",
    (7, 4.8),
)
names = {
    "silhouette": "Mean silhouette",
    "r2": "Pseudo-R²",
    "calinski_harabasz": "Calinski-Harabasz",
    "point_biserial": "Point-biserial correlation",
}
indices = cluster_table(countries).rename(columns=names).melt("k", list(names.values()))
save(
    ggplot(indices, aes("k", "value"))
    + geom_line()
    + geom_point()
    + facet_wrap("variable", scales="free_y")
    + theme_lasagna(),
    "clusters_quality",
)

stages = {"Wake": "#D55E00", "REM": "#F0C648", "N1": "#BFE1F2", "N2": "#6BB0DB", "N3": "#174A7E"}
save(
    ggplot(data.simulate_sleep(), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + stat_cluster_order()
    + geom_dendrogram()
    + geom_row_annotation("group", "age")
    + geom_row_summary()
    + geom_time_summary()
    + scale_fill_manual(stages)
    + labs(caption="Simulated data")
    + theme_lasagna(),
    "margins_states",
    (8, 5.5),
)

events = {"recovered": "rec", "adverse event": "ae", "relapse": "rel"}
course = from_milestones(data.ebmt4(), events=events, start="transplanted")
save(
    ggplot(course, aes("time / 365.25", "id", color="event"))
    + geom_hline_states(last="srv / 365.25")
    + stat_cluster_order(method="mds")
    + stat_representatives(k=20)
    + labs(x="years since the transplant", y="medoid of each twentieth", color="state")
    + theme_lasagna(),
    "representatives",
)

# Simulated: two rhythms of states, each in two phases. Then two shapes, each low or high.
rng = np.random.default_rng(0)
ids, steps = np.indices((40, 40)).reshape(2, -1)
first, second = ids % 2, ids // 2 % 2
active = (steps + 5 * first + rng.integers(0, 2, 40)[ids]) % 10 < 5
states = np.where(active, np.where(second, "B", "C"), "A")
cohort = pd.DataFrame({"id": ids, "time": steps, "state": states})
cohort["value"] = 4 * first + (2 * second - 1) * (steps - 20) / 14 + rng.normal(0, 0.2, len(ids))


def by_metric(fill, metric, title):
    return (
        ggplot(cohort, aes("time", "id", fill=fill))
        + geom_lasagna()
        + stat_cluster_order(metric=metric, k=2)
        + scale_fill_lasagna(palette="sequential" if fill == "value" else None)
        + labs(title=title, caption="Simulated data")
        + theme_lasagna(10)
    )


save(
    by_metric("state", "hamming", "hamming: when") | by_metric("state", "om", "om: what"),
    "metrics_states",
    (7, 3.7),
)
save(
    by_metric("value", "euclidean", "euclidean: level")
    | by_metric("value", "correlation", "correlation: shape"),
    "metrics_numbers",
    (7, 3.7),
)

# Simulated answers to twelve items, which measure three traits.
people, items = np.indices((150, 12)).reshape(2, -1)
answers = pd.DataFrame({"id": people, "item": [f"q{item + 1}" for item in items]})
answers["score"] = rng.normal(size=(150, 3))[people, items % 3] + rng.normal(0, 0.4, len(people))
save(
    ggplot(answers, aes("item", "id", fill="score"))
    + stat_cluster_order(columns=True)
    + labs(caption="Simulated data")
    + theme_lasagna(),
    "clusters_columns",
)
