"""State probabilities after a transplant."""

from plotnine import aes, ggplot, labs, xlim

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_hline_states,
    geom_time_summary,
    stat_state_probability,
    theme_lasagna,
)

events = {"recovered": "rec", "relapse": "rel", "dead": "srv"}
course = from_milestones(data.ebmt4(), events=events, start="transplanted")

plot = (
    ggplot(course, aes("time / 365.25", "id", fill="event"))
    + geom_hline_states(last="end / 365.25")
    + stat_state_probability(absorbing="dead")
    + geom_time_summary("at_risk")
    + xlim(0, 15)
    + labs(x="years since the transplant", fill="state")
    + theme_lasagna()
)
plot.save("results_probability.png", width=7, height=4.2, dpi=110)
