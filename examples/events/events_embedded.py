"""Short patterns drawn inside longer ones."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    stat_embed_patterns,
    theme_lasagna,
)

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)

plot = (
    ggplot(events, aes("time", "event", group="id"))
    + labs(y="")
    + theme_lasagna()
    + geom_cparallel(shares=True)
    + stat_embed_patterns()
)
plot.save("events_embedded.png", width=8, height=4.2, dpi=110)
