"""Twenty patients who stand for 2,279."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_hline_states,
    stat_cluster_order,
    stat_representatives,
    theme_lasagna,
)

events = {"recovered": "rec", "adverse event": "ae", "relapse": "rel"}
course = from_milestones(data.ebmt4(), events=events, start="transplanted")

plot = (
    ggplot(course, aes("time / 365.25", "id", color="event"))
    + geom_hline_states(last="srv / 365.25")
    + stat_cluster_order(method="mds")
    + stat_representatives(k=20)
    + labs(x="years since the transplant", y="medoid of each twentieth", color="state")
    + theme_lasagna()
)
plot.save("representatives.png", width=7, height=4.2, dpi=110)
