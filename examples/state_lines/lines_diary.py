"""Three weeks of a simulated diary."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs, scale_x_continuous, scale_y_discrete

from plotnine_lasagna import geom_hline_states, theme_lasagna

# A simulated diary: days are the subjects.
rng = np.random.default_rng(1)
days = pd.date_range("2024-03-04", periods=21)
weekday = [
    (0, "sleep"),
    (6.8, "home"),
    (8, "travel"),
    (8.8, "work"),
    (17.3, "travel"),
    (18.2, "home"),
    (22.8, "sleep"),
]
weekend = [(0, "sleep"), (8.7, "home"), (12, "out"), (17, "home"), (23.3, "sleep")]
diary = pd.DataFrame(
    [
        (day, hour and hour + rng.uniform(-0.35, 0.35), doing)
        for day in days
        for hour, doing in (weekday if day.day_of_week < 5 else weekend)
    ],
    columns=["day", "hour", "activity"],
).assign(midnight=24)

plot = (
    ggplot(diary, aes("hour", "day", color="activity"))
    + geom_hline_states(stat="identity", last="midnight")
    + scale_x_continuous(
        breaks=range(0, 25, 3), labels=lambda hours: [f"{h:02.0f}:00" for h in hours]
    )
    + scale_y_discrete(labels=lambda dates: [f"{date:%a %d %b}" for date in dates])
    + labs(x="", y="", caption="Simulated data")
    + theme_lasagna()
)
plot.save("lines_diary.png", width=7, height=4.2, dpi=110)
