"""The simulated stages at each time, as shares."""

from plotnine import aes, ggplot, labs, scale_fill_manual

from plotnine_lasagna import data, geom_lasagna, stat_vertical_sort, theme_lasagna

stages = {"Wake": "#D55E00", "REM": "#F0C648", "N1": "#BFE1F2", "N2": "#6BB0DB", "N3": "#174A7E"}

plot = (
    ggplot(data.simulate_sleep(subjects=80), aes("hour", "id", fill="stage"))
    + geom_lasagna()
    + scale_fill_manual(stages)
    + labs(caption="Simulated data")
    + theme_lasagna()
    + stat_vertical_sort(within="group", normalize=True)
)
plot.save("sort_normalized.png", width=7, height=4.2, dpi=110)
