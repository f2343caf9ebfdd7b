"""Stock plots of transitions, mean times and modal states."""

import pandas as pd
from plotnine import aes, geom_col, geom_label, geom_tile, ggplot, theme

from plotnine_lasagna import (
    data,
    geom_lasagna,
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

plot = matrix + look | means + look | modes + geom_col() + look
(plot & theme(figure_size=(10, 3.2), dpi=110)).save("results_tables.png")
