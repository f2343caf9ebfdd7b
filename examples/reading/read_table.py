"""A simulated diary, from a spreadsheet's export."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import from_wide, geom_lasagna, read_table, theme_lasagna

days = pd.date_range("2024-01-15", periods=28).strftime("%d.%m.%Y")
pain = (5 + np.random.default_rng(0).normal(0, 0.7, (12, 28)).cumsum(axis=1)).clip(0, 10).round(1)
sheet = pd.DataFrame(pain, pd.Index([f"{i:03}" for i in range(1, 13)], name="id"), days)

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "diary.csv")
    path.write_text("Pain diary\n\n" + sheet.to_csv(sep=";", decimal=","), encoding="utf-16")
    wide = read_table(path)

diary = from_wide(wide, id="id", columns=wide.columns[1:], time_name="day", value_name="pain")
plot = (
    ggplot(diary, aes("day", "id", fill="pain"))
    + geom_lasagna()
    + labs(caption="Simulated data")
    + theme_lasagna()
)
plot.save("read_table.png", width=7, height=3.2, dpi=110)
