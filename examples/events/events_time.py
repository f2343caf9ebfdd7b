"""The first five months, by time."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, from_milestones, geom_cparallel, theme_lasagna

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)
# The first five months. The merge keeps those with no event by then in the denominator.
early = data.ebmt4()[["id"]].merge(events.query("time < 150"), how="left")

plot = (
    ggplot(early, aes("time", "event", group="id"))
    + labs(y="")
    + theme_lasagna()
    + geom_cparallel(align="time", binwidth=30, shares=True)
    + labs(x="days, in bins of 30")
)
plot.save("events_time.png", width=8, height=4.2, dpi=110)
