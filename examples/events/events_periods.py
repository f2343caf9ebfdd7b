"""Orders of events after a transplant, in three periods."""

from plotnine import aes, facet_wrap, ggplot, labs

from plotnine_lasagna import data, from_milestones, geom_cparallel, theme_lasagna

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)

plot = (
    ggplot(events, aes("time", "event", group="id"))
    + labs(y="")
    + theme_lasagna()
    + geom_cparallel(shares="panel")
    + facet_wrap("year")
)
plot.save("events_periods.png", width=9, height=4.8, dpi=110)
