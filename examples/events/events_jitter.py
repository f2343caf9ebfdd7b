"""Larger zones, which give the lines more room."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    stat_jitter_patterns,
    theme_lasagna,
)

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)

plot = (
    ggplot(events, aes("time", "event", group="id"))
    + geom_cparallel(depth=3, shares=True)
    + stat_jitter_patterns(zone=0.8)
    + labs(y="")
    + theme_lasagna()
)
plot.save("events_jitter.png", width=7, height=4.8, dpi=110)
