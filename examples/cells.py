"""Time, missing values, weights, emphasis and layers on top."""

import numpy as np
import pandas as pd
from _gallery import save
from plotnine import (
    aes,
    geom_point,
    geom_text,
    geom_vline,
    ggplot,
    labs,
    scale_color_manual,
    scale_fill_manual,
)

from plotnine_lasagna import (
    data,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    theme_lasagna,
)

visits = data.pbcseq().eval("year = day / 365.25")
save(
    ggplot(visits, aes("year", "id", fill="bili"))
    + geom_lasagna(binwidth=1, fun="mean")
    + stat_sort_rows(by=[key.length(), key.mean()])
    + scale_fill_lasagna(trans="log10")
    + labs(x="years since enrolment", y="patients", fill="bilirubin\n(mg/dl)")
    + theme_lasagna(),
    "cells_binned",
)

few = visits.query("id <= 8 and year < 8")
deaths = few.query("status == 2 and futime < 8 * 365.25").drop_duplicates("id")
yearly = few.groupby(["id", few["year"].astype(int) + 0.5])["stage"].max().reset_index()
save(
    ggplot(yearly, aes("year", "id"))
    + geom_lasagna(aes(fill="factor(stage)"), color="white", row_gap=0.15)
    + stat_sort_rows(by=key.length())
    + geom_text(aes(label="stage", color="stage > 2"), size=8, show_legend=False)
    + geom_point(aes("futime / 365.25"), data=deaths, shape="X", size=5, color="#E8590C", stroke=0)
    + scale_fill_lasagna(palette="sequential")
    + scale_color_manual({False: "black", True: "white"})
    + labs(x="years since enrolment", y="patient", fill="stage", caption="A cross marks a death")
    + theme_lasagna(),
    "cells_overlay",
    (7, 3.4),
)

countries = data.gapminder()
countries["millions"] = countries.groupby("country")["pop"].transform("last") / 1e6
save(
    ggplot(countries, aes("year", "country", fill="lifeExp", weight="millions"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), within="continent")
    + labs(y="population in 2007 (millions)", fill="life\nexpectancy")
    + theme_lasagna(),
    "cells_weights",
)

save(
    ggplot(data.measles(), aes("year", "state", fill="rate"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean(), ascending=False)
    + geom_vline(xintercept=1963, color="#D55E00")
    + scale_fill_lasagna(bins=5)
    + labs(y="", fill="measles per\n100,000", caption="The line marks the vaccine of 1963")
    + theme_lasagna(),
    "cells_classes",
)

save(
    ggplot(data.measles(), aes("year", "state", fill="rate"))
    + geom_lasagna(binwidth=5, boundary=1963, fun="mean")
    + stat_sort_rows(by=key.mean(), ascending=False)
    + geom_vline(xintercept=1963, color="#D55E00")
    + scale_fill_lasagna(trans="sqrt")
    + labs(y="", fill="measles per\n100,000", caption="A bin starts with the vaccine of 1963")
    + theme_lasagna(),
    "cells_boundary",
)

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
save(
    stays + geom_lasagna(show_legend=False) + labs(title="Blended")
    | stays
    + geom_lasagna(emphasize="hospital")
    + labs(title="Emphasized", caption="Simulated data"),
    "cells_emphasis",
    (8, 3.8),
)
