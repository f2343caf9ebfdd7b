"""A simulated diary with four absent nights."""

import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import data, geom_lasagna, theme_lasagna

sleep = data.simulate_sleep(subjects=12).query("epoch % 10 == 1")
bedtime = pd.Timestamp("22:00") + pd.to_timedelta(sleep["age"] % 4 * 30, "min")
sleep = sleep.assign(
    clock=(bedtime + pd.to_timedelta(sleep["epoch"] * 30, "s")).dt.strftime("%H:%M")
)

nights = pd.Timestamp("2024-03-01") + pd.to_timedelta(
    [0, 1, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15], "D"
)
diary = sleep.assign(night=nights[sleep["id"].factorize()[0]])

plot = (
    ggplot(diary, aes("clock", "night", fill="stage"))
    + geom_lasagna()
    + labs(x="", y="", fill="Stage", caption="Simulated data")
    + theme_lasagna()
)
plot.save("times_calendar.png", width=7, height=4.2, dpi=110)
