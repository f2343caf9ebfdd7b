"""Simulated prescriptions, an actogram and a swimmer plot."""

import numpy as np
import pandas as pd
from _gallery import save
from plotnine import (
    aes,
    arrow,
    geom_point,
    geom_segment,
    ggplot,
    labs,
    scale_color_manual,
    scale_fill_manual,
    scale_shape_manual,
)

from plotnine_lasagna import geom_hline_states, key, split_days, stat_sort_rows, theme_lasagna

rng = np.random.default_rng(0)
look = [labs(caption="Simulated data"), theme_lasagna()]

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
eras = ggplot(drugs, aes("start", "id", xend="end", fill="drug")) + labs(x="days", y="") + look
save(eras + geom_hline_states(overlap="combine", bridge=14, gaps="blank"), "register_eras")
save(eras + geom_hline_states(overlap="lanes", bridge=14, gaps="blank"), "register_lanes")

# A body clock that runs free from the tenth night.
nights = np.arange(30)
hours = 23 + 24 * nights + 0.7 * np.maximum(nights - 9, 0) + rng.normal(0, 0.3, 30)
sleep = pd.DataFrame({"time": pd.Timestamp("2024-05-01") + pd.to_timedelta(hours, "h")})
sleep["end"] = sleep["time"] + pd.to_timedelta(rng.normal(7.5, 0.5, 30), "h")
save(
    ggplot(
        split_days(sleep, end="end", start="12:00", repeat=2), aes("clock", "day", xend="clock_end")
    )
    + geom_hline_states(stat="identity", gaps="blank", color="#1F3A68")
    + labs(x="time asleep", y="")
    + look,
    "register_actogram",
)

patients = pd.DataFrame({"id": [f"{i:02}" for i in range(1, 21)], "start": 0.0})
patients["end"] = rng.gamma(3, 4, 20).clip(2, 24)
patients["dose"] = rng.choice(["high", "low"], 20)
ongoing = patients[(patients["end"] > 9) & (rng.random(20) < 0.6)]
responses = patients.query("end > 7").assign(
    start=lambda p: rng.uniform(1.5, 4, len(p)),
    response=lambda p: rng.choice(["complete", "partial"], len(p)),
)
ended = ~responses["id"].isin(ongoing["id"])
responses["end"] -= ended * rng.uniform(1, 2.5, len(responses))
stopped = patients.drop(ongoing.index).assign(
    event=lambda p: rng.choice(["death", "stopped"], len(p))
)
events = pd.concat([responses[ended].assign(event="progression"), stopped])
save(
    ggplot(patients, aes("start", "id"))
    + geom_hline_states(aes(xend="end", fill="dose"))
    + stat_sort_rows(by=key.length(), ascending=False)
    + geom_hline_states(aes(xend="end", color="response"), responses, stat="identity", size=1.6)
    + geom_point(aes("end", shape="event"), events, size=2.2, stroke=0.3)
    + geom_segment(aes("end", xend="end + 1", yend="id"), ongoing, arrow=arrow(length=0.05))
    + scale_fill_manual(["#B9C7D6", "#E4E0D5"])
    + scale_color_manual(["#0068A7", "#E09700"])
    + scale_shape_manual(["X", "^", "s"])
    + look
    + labs(
        x="months on treatment", y="patient", caption="Simulated data. Arrows: still on treatment"
    ),
    "register_swimmer",
    (7, 4.8),
)
