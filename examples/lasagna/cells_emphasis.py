"""A rare state among 5,000 simulated people."""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs, scale_fill_manual, theme

from plotnine_lasagna import geom_lasagna, theme_lasagna

rng = np.random.default_rng(0)
ids, weeks = np.indices((5000, 104)).reshape(2, -1)
admitted = rng.integers(0, 104 * 150, 5000)[ids]
place = np.where((weeks >= admitted) & (weeks < admitted + 4), "hospital", "home")
stays = (
    ggplot(
        pd.DataFrame({"id": ids, "week": weeks, "place": place}), aes("week", "id", fill="place")
    )
    + scale_fill_manual({"home": "#DCE6EE", "hospital": "#B2182B"})
    + theme_lasagna()
)

left = stays + geom_lasagna(show_legend=False) + labs(title="Blended")
right = (
    stays + geom_lasagna(emphasize="hospital") + labs(title="Emphasized", caption="Simulated data")
)
((left | right) & theme(figure_size=(8, 3.8), dpi=110)).save("cells_emphasis.png")
