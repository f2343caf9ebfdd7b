"""A swimmer plot of a simulated trial."""

import numpy as np
import pandas as pd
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

from plotnine_lasagna import geom_hline_states, key, stat_sort_rows, theme_lasagna

rng = np.random.default_rng(0)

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

plot = (
    ggplot(patients, aes("start", "id"))
    + geom_hline_states(aes(xend="end", fill="dose"))
    + stat_sort_rows(by=key.length(), ascending=False)
    + geom_hline_states(aes(xend="end", color="response"), responses, stat="identity", size=1.6)
    + geom_point(aes("end", shape="event"), events, size=2.2, stroke=0.3)
    + geom_segment(aes("end", xend="end + 1", yend="id"), ongoing, arrow=arrow(length=0.05))
    + scale_fill_manual(["#B9C7D6", "#E4E0D5"])
    + scale_color_manual(["#0068A7", "#E09700"])
    + scale_shape_manual(["X", "^", "s"])
    + theme_lasagna()
    + labs(
        x="months on treatment", y="patient", caption="Simulated data. Arrows: still on treatment"
    )
)
plot.save("register_swimmer.png", width=7, height=4.8, dpi=110)
