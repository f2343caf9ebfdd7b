"""Stock plots of transitions, mean times and shares."""

import pandas as pd
from mizani.labels import percent_format
from plotnine import (
    aes,
    geom_col,
    geom_line,
    geom_text,
    geom_tile,
    ggplot,
    labs,
    scale_fill_gradient,
    scale_y_continuous,
    theme,
)

from plotnine_lasagna import (
    data,
    geom_lasagna,
    scale_color_lasagna,
    scale_fill_lasagna,
    state_table,
    theme_lasagna,
    time_table,
    transition_table,
)

visits = data.pbcseq().eval("year = day / 365.25").query("year < 5")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
base = ggplot(visits, aes("year", "id", fill="stage")) + theme_lasagna()
yearly = base + geom_lasagna(binwidth=1, fun="last")

matrix = (
    ggplot(transition_table(yearly), aes("target", "source", fill="rate"))
    + geom_tile(color="white", show_legend=False)
    + geom_text(aes(label="rate"), format_string="{:.0%}", size=9)
    + scale_fill_gradient(low="#F7FBFF", high="#5B9FD0")
    + labs(x="stage a year later", y="stage")
)
means = (
    ggplot(state_table(yearly), aes("value", "mean_time", fill="value"))
    + geom_col(show_legend=False)
    + scale_fill_lasagna()
    + labs(x="stage", y="mean years in the stage")
)
shares = (
    ggplot(time_table(yearly), aes("time", "share", color="value"))
    + geom_line(size=1.2)
    + scale_color_lasagna()
    + scale_y_continuous(labels=percent_format(), limits=(0, None))
    + labs(x="year", y="share of patients", color="stage")
)

plot = (matrix | means | shares) & theme_lasagna()
(plot & theme(figure_size=(10, 3.2), dpi=110)).save("results_tables.png")
