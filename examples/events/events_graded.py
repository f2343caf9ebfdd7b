"""Patterns coloured by their share of older patients."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    stat_highlight_patterns,
    theme_lasagna,
)

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)

plot = (
    ggplot(events, aes("time", "event", group="id"))
    + labs(y="")
    + theme_lasagna()
    + geom_cparallel(align="last")
    + stat_highlight_patterns(by="agecl == '>40'", min_share=0.02)
    + labs(color="share over 40")
)
plot.save("events_graded.png", width=7, height=4.2, dpi=110)
