"""Simulated answers to seven items."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from plotnine_lasagna import from_wide, geom_hline_states, theme_lasagna

# A simulated diary: days are the subjects.
rng = np.random.default_rng(1)

# A simulated questionnaire, held wide: items take the place of times.
items = ["interest", "mood", "sleep", "energy", "appetite", "guilt", "focus"]
levels = ["never", "some days", "most days", "every day"]
scores = rng.normal(size=(150, 1)) + rng.normal(np.linspace(1.2, 0, 7), 0.6, (150, 7))
wide = pd.DataFrame(
    {
        item: pd.Categorical.from_codes(column.round().clip(0, 3).astype(int), levels, ordered=True)
        for item, column in zip(items, scores.T, strict=True)
    }
)

plot = (
    ggplot(from_wide(wide, columns=items), aes("time", "id", color="value"))
    + geom_hline_states()
    + labs(x="", y="respondents", color="answer", caption="Simulated data")
    + theme_lasagna()
)
plot.save("lines_items.png", width=7, height=4.2, dpi=110)
