"""Patients at five times after a transplant, where each has their own times and end."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, from_milestones, geom_flows, theme_lasagna

events = {"recovered": "rec", "relapse": "rel", "dead": "srv"}
course = from_milestones(data.ebmt4(), events=events, start="transplanted")
plot = (
    ggplot(course, aes("time", "id", fill="event"))
    + geom_flows(times=[0, 30, 100, 365, 1826], last="end", absorbing="dead", labels="count")
    + labs(x="days since transplant", y="patients", fill="")
    + theme_lasagna()
)
plot.save("results_course.png", width=7, height=4, dpi=110)
