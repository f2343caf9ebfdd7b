"""Two simulated nights in the order of the first."""

import pandas as pd
from plotnine import aes, facet_wrap, ggplot, labs

from plotnine_lasagna import data, key, stat_sort_rows, theme_lasagna

nights = pd.concat(
    data.simulate_sleep(subjects=24, seed=n).assign(night=f"night {n}") for n in (1, 2)
).query("not (night == 'night 2' and id == 's07')")

plot = (
    ggplot(nights, aes("hour", "id", fill="stage"))
    + stat_sort_rows(by=key.onset("REM"), follow="night 1")
    + facet_wrap("night")
    + labs(y="", caption="Simulated data")
    + theme_lasagna()
)
plot.save("outcomes_nights.png", width=8, height=4.2, dpi=110)
