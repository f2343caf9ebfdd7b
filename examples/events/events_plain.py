"""A line for each order of events."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, from_milestones, geom_cparallel, theme_lasagna

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)

plot = (
    ggplot(events, aes("time", "event", group="id"))
    + labs(y="")
    + theme_lasagna()
    + geom_cparallel(shares=True)
)
plot.save("events_plain.png", width=7, height=4.2, dpi=110)
