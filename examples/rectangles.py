"""Scaled rectangle diagrams of birth weight and of liver disease."""

import warnings

import pandas as pd
from _gallery import save
from plotnine import (
    aes,
    after_stat,
    facet_wrap,
    ggplot,
    labs,
    scale_fill_gradient,
    scale_fill_manual,
)

from plotnine_lasagna import data, geom_srd, theme_lasagna

# No rectangles fit some of these tables exactly. The pictures say by how much.
warnings.filterwarnings("ignore", ".*these cells")

births = data.birthwt()
high = {
    "light mother": "lwt <= 109",
    "young, irritable uterus": "(age < 30) & (ui == 1)",
    "young, earlier preterm": "(age < 30) & (ptl > 0)",
    "young, black, smokes": "(age < 30) & (race == 2) & (smoke == 1)",
}
low = {
    "30 or older": "(lwt > 109) & (age >= 30)",
    "no risks, no smoking": "(lwt > 109) & (smoke == 0) & (ui == 0) & (ptl == 0)",
    "no risks, not black": "(lwt > 109) & (race != 2) & (ui == 0) & (ptl == 0)",
}
shaded = ggplot(births, aes(fill="bwt")) + labs(fill="birth\nweight (g)") + theme_lasagna()
shaded += scale_fill_gradient("#E08A4C", "#FFF6EC", limits=(900, 3400))
save(
    shaded + geom_srd(sets=high, labels="count", show_legend=False) + labs(title="High risk")
    | shaded + geom_srd(sets=low, labels="count") + labs(title="Low risk"),
    "srd_risk",
    (9, 4.4),
)

patients = data.pbcseq().query("day == 0")
patients["age group"] = pd.cut(
    patients["age"], [0, 45, 55, 99], labels=["under 45", "45 to 55", "over 55"]
)
bilirubin = {f"bilirubin > {cut}": f"bili > {cut}" for cut in (1, 2, 5, 10)}
albumin = {f"albumin < {cut}": f"albumin < {cut}" for cut in (3.8, 3.5, 3)}
liver = ggplot(patients) + theme_lasagna()
save(
    liver + geom_srd(sets=bilirubin) + facet_wrap("age group"),
    "srd_nested",
    (9, 3.4),
)
blues, reds = ["#9ECAE1", "#4292C6", "#08519C"], ["#FDAE6B", "#F16913", "#A63603"]
save(
    liver
    + geom_srd(sets=dict(list(bilirubin.items())[:3]) | albumin, alpha=0.25)
    + scale_fill_manual(blues + reds),
    "srd_chains",
    (5.5, 5.5),
)

births["outcome"] = births["low"].map({1: "cases: under 2,500 g", 0: "controls"})
risks = {"smoker": "smoke", "light mother": "lwt < 110", "earlier preterm": "ptl > 0"}
groups = ggplot(births) + facet_wrap("outcome") + theme_lasagna()
save(groups + geom_srd(sets=risks, labels="percent"), "srd_cases", (8, 4.3))
save(
    groups + geom_srd(aes(fill=after_stat("residual")), sets=risks, scale_panels=True),
    "srd_residuals",
    (8.5, 4.1),
)
