"""Patterns coloured by their share of older patients."""

from mizani.labels import percent_format
from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    scale_color_lasagna,
    stat_highlight_patterns,
    theme_lasagna,
)

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)

plot = (
    ggplot(events, aes("time", "event", group="id"))
    + theme_lasagna()
    + geom_cparallel(depth=3)
    + stat_highlight_patterns(by="agecl == '>40'", min_share=0.04)
    + scale_color_lasagna(labels=percent_format())
    + labs(y="", color="aged over 40")
)
plot.save("events_graded.png", width=7, height=4.2, dpi=110)
