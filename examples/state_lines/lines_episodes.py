"""Episodes over the stages."""

import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, geom_hline_states, theme_lasagna

# Liver disease: visits at each patient's own times, until death or dropout.
visits = data.pbcseq().eval("year = day / 365.25").eval("end = futime / 365.25")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
first = visits.query("id <= 30")

plot = (
    ggplot(first, aes("year", "id"))
    + geom_hline_states(aes(fill="stage"), last="end")
    + geom_hline_states(
        aes(xend="year + 0.25"),
        first.query("ascites == 1"),
        stat="identity",
        gaps="blank",
        color="#E8590C",
        size=1.5,
    )
    + labs(x="years since enrolment", y="patients")
    + labs(caption="Orange marks the three months after a visit with ascites")
    + theme_lasagna()
)
plot.save("lines_episodes.png", width=7, height=4.2, dpi=110)
