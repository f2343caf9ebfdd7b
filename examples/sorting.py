"""The four sorts, step by step. The sleep data is simulated."""

from _gallery import save
from plotnine import aes, ggplot, labs, scale_fill_manual
from plotnine.data import txhousing

from plotnine_lasagna import (
    data,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_horizontal_sort,
    stat_sort_columns,
    stat_sort_rows,
    stat_vertical_sort,
    theme_lasagna,
)

stages = {"Wake": "#D55E00", "REM": "#F0C648", "N1": "#BFE1F2", "N2": "#6BB0DB", "N3": "#174A7E"}
p = (
    ggplot(data.simulate_sleep(subjects=80), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + scale_fill_manual(stages)
    + labs(caption="Simulated data")
    + theme_lasagna()
)
save(p, "sort_none")
save(p + stat_sort_rows(by=key.onset("REM"), within="group"), "sort_rows")
save(p + stat_vertical_sort(within="group"), "sort_vertical")
save(p + stat_vertical_sort(within="group", normalize=True), "sort_normalized")
save(
    p + stat_horizontal_sort() + stat_sort_rows(by=key.time_in("Wake"), within="group"),
    "sort_horizontal",
)

sales = txhousing.query("year == 2014")
sales = sales.assign(share=100 * sales["sales"] / sales.groupby("city")["sales"].transform("sum"))
save(
    ggplot(sales, aes("month", "city", fill="share"))
    + geom_lasagna()
    + stat_sort_columns()
    + scale_fill_lasagna(midpoint=100 / 12)
    + labs(x="month, from quietest to busiest", y="", fill="% of the\nyear's sales")
    + theme_lasagna(),
    "sort_columns",
)

visits = data.pbcseq().eval("year = day / 365.25")
save(
    ggplot(visits.query("year < 8"), aes("year", "id", fill="bili"))
    + geom_lasagna(binwidth=1, fun="mean")
    + stat_sort_rows(by=[key.length(), key.pattern()])
    + scale_fill_lasagna(bins=5)
    + labs(x="years since enrolment", y="patients", fill="bilirubin\n(mg/dl)")
    + theme_lasagna(),
    "sort_classes",
)
