"""Patients in blocks by outcome."""

import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, geom_hline_states, stat_sort_rows, theme_lasagna

# Liver disease: visits at each patient's own times, until death or dropout.
visits = data.pbcseq().eval("year = day / 365.25").eval("end = futime / 365.25")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
visits["outcome"] = pd.Categorical.from_codes(visits["status"], ["alive", "transplant", "died"])

plot = (
    ggplot(visits, aes("year", "id", color="stage"))
    + theme_lasagna()
    + labs(x="years since enrolment", y="patients")
    + geom_hline_states(last="end")
    + stat_sort_rows(within="outcome")
)
plot.save("lines_groups.png", width=7, height=4.2, dpi=110)
