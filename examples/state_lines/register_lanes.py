"""Simulated prescriptions, in lanes."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import geom_hline_states, theme_lasagna

rng = np.random.default_rng(0)

# Each drug is refilled about every 30 days, for as long as it is taken.
refills = [
    (f"p{patient:02}", drug, first + day)
    for patient in range(1, 25)
    for drug, first in [
        ("metformin", 0),
        ("insulin", rng.integers(90, 900)),
        ("statin", rng.integers(0, 1200)),
    ]
    for day in rng.normal(30, 4, rng.integers(6, 22)).cumsum().astype(int)
    if first + day < 700
]
drugs = pd.DataFrame(refills, columns=["id", "drug", "start"]).eval("end = start + 30")

plot = (
    ggplot(drugs, aes("start", "id", xend="end", fill="drug"))
    + labs(x="days", y="")
    + labs(caption="Simulated data")
    + theme_lasagna()
    + geom_hline_states(overlap="lanes", bridge=14, gaps="blank")
)
plot.save("register_lanes.png", width=7, height=4.2, dpi=110)
