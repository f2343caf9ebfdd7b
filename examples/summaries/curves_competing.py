"""Two competing risks after a transplant, by age, with confidence bands."""

from plotnine import aes, ggplot, labs, scale_x_continuous, theme

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_state_curves,
    geom_time_summary,
    stat_state_probability,
    theme_lasagna,
)

ends = ["relapse", "death"]
course = from_milestones(
    data.ebmt4(), events={"relapse": "rel", "death": "srv"}, start="well", absorbing=ends
)
course["age"] = course["agecl"].eq(">40").map({False: "up to 40", True: "over 40"})
course[["time", "end"]] /= 365.25

plot = (
    ggplot(course, aes("time", "id", fill="event"))
    + geom_state_curves(last="end")
    + stat_state_probability(absorbing=ends, within="age")
    + geom_time_summary("at_risk")
    + geom_time_summary("events")
    + scale_x_continuous(limits=(0, 10), breaks=range(0, 11, 2))
    + labs(x="years since the transplant", y="cumulative incidence", fill="first event")
    + theme_lasagna()
    + theme(figure_size=(7, 5))
)
plot.save("curves_competing.png", dpi=110)
