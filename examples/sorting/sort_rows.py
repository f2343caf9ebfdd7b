"""Simulated nights, by their first REM sleep."""

from plotnine import aes, ggplot, labs, scale_fill_manual

from plotnine_lasagna import data, geom_lasagna, key, stat_sort_rows, theme_lasagna

stages = {"Wake": "#D55E00", "REM": "#F0C648", "N1": "#BFE1F2", "N2": "#6BB0DB", "N3": "#174A7E"}

plot = (
    ggplot(data.simulate_sleep(subjects=80), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + scale_fill_manual(stages)
    + labs(caption="Simulated data")
    + theme_lasagna()
    + stat_sort_rows(by=key.onset("REM"), within="group")
)
plot.save("sort_rows.png", width=7, height=4.2, dpi=110)
