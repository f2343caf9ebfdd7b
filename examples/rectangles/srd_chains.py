"""Two crossing chains of cutoffs."""

import pandas as pd
from plotnine import ggplot, scale_fill_manual

from plotnine_lasagna import data, geom_srd, theme_lasagna

patients = data.pbcseq().query("day == 0")
patients["age group"] = pd.cut(
    patients["age"], [0, 45, 55, 99], labels=["under 45", "45 to 55", "over 55"]
)
bilirubin = {f"bilirubin > {cut}": f"bili > {cut}" for cut in (1, 2, 5, 10)}
albumin = {f"albumin < {cut}": f"albumin < {cut}" for cut in (3.8, 3.5, 3)}
blues, reds = ["#9ECAE1", "#4292C6", "#08519C"], ["#FDAE6B", "#F16913", "#A63603"]

plot = (
    ggplot(patients)
    + theme_lasagna()
    + geom_srd(sets=dict(list(bilirubin.items())[:3]) | albumin, alpha=0.25)
    + scale_fill_manual(blues + reds)
)
plot.save("srd_chains.png", width=5.5, height=5.5, dpi=110)
