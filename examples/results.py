"""State probabilities, flows, the commonest patterns, and stock plots of the tables."""

import pandas as pd
from _gallery import save
from plotnine import aes, geom_col, geom_label, geom_tile, ggplot, labs, xlim

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_flows,
    geom_hline_states,
    geom_lasagna,
    geom_time_summary,
    scale_fill_lasagna,
    stat_sort_rows,
    stat_state_probability,
    stat_top_patterns,
    state_table,
    theme_lasagna,
    time_table,
    transition_table,
)

events = {"recovered": "rec", "relapse": "rel", "dead": "srv"}
course = from_milestones(data.ebmt4(), events=events, start="transplanted")
save(
    ggplot(course, aes("time / 365.25", "id", fill="event"))
    + geom_hline_states(last="end / 365.25")
    + stat_state_probability(absorbing="dead")
    + geom_time_summary("at_risk")
    + xlim(0, 15)
    + labs(x="years since the transplant", fill="state")
    + theme_lasagna(),
    "results_probability",
)

visits = data.pbcseq().eval("year = day / 365.25").query("year < 5")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
base = ggplot(visits, aes("year", "id", fill="stage")) + theme_lasagna()
save(
    base + geom_flows(binwidth=1, fun="last", labels="count") + labs(y="patients"), "results_flows"
)
yearly = base + geom_lasagna(binwidth=1, fun="last")
save(yearly + stat_top_patterns(), "results_top")
save(
    yearly
    + stat_sort_rows()
    + geom_time_summary("mode")
    + geom_time_summary("entropy", height=0.15),
    "results_summaries",
    (7, 4.8),
)

look = [scale_fill_lasagna(), theme_lasagna()]
matrix = ggplot(transition_table(yearly), aes("target", "source", fill="rate")) + geom_tile()
matrix += geom_label(aes(label="rate"), format_string="{:.2f}", size=7, fill="white", label_size=0)
means = ggplot(state_table(yearly), aes("value", "mean_time", fill="value")) + geom_col(
    show_legend=False
)
shares = time_table(yearly)
modes = ggplot(
    shares.loc[shares.groupby("time")["share"].idxmax()], aes("time", "share", fill="value")
)
save(matrix + look | means + look | modes + geom_col() + look, "results_tables", (10, 3.2))
