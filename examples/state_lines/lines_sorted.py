"""Sixty patients, unsorted and sorted."""

import pandas as pd
from plotnine import aes, ggplot, labs, theme

from plotnine_lasagna import data, geom_hline_states, theme_lasagna

# Liver disease: visits at each patient's own times, until death or dropout.
visits = data.pbcseq().eval("year = day / 365.25").eval("end = futime / 365.25")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
names = labs(x="years since enrolment", y="patients")
few = ggplot(visits.query("id <= 60"), aes("year", "id", color="stage")) + theme_lasagna() + names

left = (
    few + geom_hline_states(last="end", stat="identity", show_legend=False) + labs(title="Unsorted")
)
right = few + geom_hline_states(last="end") + labs(title="Sorted")
((left | right) & theme(figure_size=(8, 4.2), dpi=110)).save("lines_sorted.png")
