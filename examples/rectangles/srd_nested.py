"""Nested cutoffs by age group."""

import pandas as pd
from plotnine import facet_wrap, ggplot, labs

from plotnine_lasagna import data, geom_srd, theme_lasagna

patients = data.pbcseq().query("day == 0")
patients["age group"] = pd.cut(
    patients["age"], [0, 45, 55, 99], labels=["under 45", "45 to 55", "over 55"]
)
bilirubin = {f"bilirubin > {cut}": f"bili > {cut}" for cut in (1, 2, 5)}

plot = (
    ggplot(patients)
    + theme_lasagna()
    + geom_srd(sets=bilirubin, labels="share", names=False)
    + facet_wrap("age group")
    + labs(fill="mg/dl")
)
plot.save("srd_nested.png", width=9, height=3, dpi=110)
