"""What happens after a transplant, and in which order."""

from _gallery import save
from plotnine import aes, facet_wrap, ggplot, labs

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    stat_embed_patterns,
    stat_highlight_patterns,
    theme_lasagna,
)

names = {"recovery": "rec", "adverse": "ae", "relapse": "rel", "death": "srv"}
events = from_milestones(data.ebmt4(), events=names)
p = ggplot(events, aes("time", "event", group="id")) + labs(y="") + theme_lasagna()

save(
    p + geom_cparallel() + facet_wrap("year"),
    "events_periods",
    (9, 4.8),
)
save(p + geom_cparallel(shares=True), "events_plain")
save(p + geom_cparallel() + stat_embed_patterns(), "events_embedded")
save(p + geom_cparallel(depth=2, shares=True), "events_depth")
# The first five months. The merge keeps those with no event by then in the denominator.
p.data = data.ebmt4()[["id"]].merge(events.query("time < 150"), how="left")
timed = geom_cparallel(align="time", binwidth=30, shares=True)
save(p + timed + labs(x="days, in bins of 30"), "events_time", (8, 4.2))
p.data = events
save(
    p
    + geom_cparallel(align="last")
    + stat_highlight_patterns(by="agecl == '>40'", min_share=0.02)
    + labs(color="share over 40"),
    "events_graded",
)
