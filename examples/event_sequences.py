"""What happens after a transplant, and in which order."""

from _gallery import save
from plotnine import aes, facet_wrap, ggplot, guide_legend, guides, labs, theme

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    scale_color_lasagna,
    stat_embed_patterns,
    stat_highlight_patterns,
    theme_lasagna,
)

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)
below = theme(legend_position="bottom", legend_title_position="top")
p = (
    ggplot(events, aes("time", "event", group="id"))
    + scale_color_lasagna()
    + labs(y="")
    + theme_lasagna()
    + below
)
two = guides(color=guide_legend(ncol=2))

save(
    p + geom_cparallel() + facet_wrap("year") + guides(color=guide_legend(ncol=4)),
    "events_periods",
    (9, 4.8),
)
save(
    p + geom_cparallel() + labs(title="Plain") + two
    | p
    + geom_cparallel()
    + stat_embed_patterns()
    + labs(title="Embedded")
    + guides(color=guide_legend(ncol=1)),
    "events_embedded",
    (9, 5.8),
)
# The first five months. The merge keeps those with no event by then in the denominator.
p.data = data.ebmt4()[["id"]].merge(events.query("time < 150"), how="left")
save(
    p + geom_cparallel(binwidth=30) + labs(title="By order") + two
    | p
    + geom_cparallel(align="time", binwidth=30)
    + labs(title="By time", x="days, in bins of 30")
    + two,
    "events_time",
    (9, 5.5),
)
p.data = events
save(
    p
    + geom_cparallel(align="last")
    + stat_highlight_patterns(by="agecl == '>40'", min_share=0.02)
    + labs(color="share over 40")
    + theme(legend_position="right"),
    "events_graded",
)
