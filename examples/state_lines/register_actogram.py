"""An actogram of a simulated body clock."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import geom_hline_states, split_days, theme_lasagna

rng = np.random.default_rng(0)

# A body clock that runs free from the tenth night.
nights = np.arange(30)
hours = 23 + 24 * nights + 0.7 * np.maximum(nights - 9, 0) + rng.normal(0, 0.3, 30)
sleep = pd.DataFrame({"time": pd.Timestamp("2024-05-01") + pd.to_timedelta(hours, "h")})
sleep["end"] = sleep["time"] + pd.to_timedelta(rng.normal(7.5, 0.5, 30), "h")

plot = (
    ggplot(
        split_days(sleep, end="end", start="12:00", repeat=2), aes("clock", "day", xend="clock_end")
    )
    + geom_hline_states(stat="identity", gaps="blank", color="#1F3A68")
    + labs(x="time asleep", y="")
    + labs(caption="Simulated data")
    + theme_lasagna()
)
plot.save("register_actogram.png", width=7, height=4.2, dpi=110)
