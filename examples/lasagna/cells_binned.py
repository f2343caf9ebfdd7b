"""Irregular visits in yearly bins."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    data,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    theme_lasagna,
)

visits = data.pbcseq().eval("year = day / 365.25")

plot = (
    ggplot(visits, aes("year", "id", fill="bili"))
    + geom_lasagna(binwidth=1, fun="mean")
    + stat_sort_rows(by=[key.length(), key.mean()])
    + scale_fill_lasagna(trans="log10")
    + labs(x="years since enrolment", y="patients", fill="bilirubin\n(mg/dl)")
    + theme_lasagna()
)
plot.save("cells_binned.png", width=7, height=4.2, dpi=110)
