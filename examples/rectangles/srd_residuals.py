"""Residuals, in panels scaled to their size."""

from plotnine import aes, after_stat, facet_wrap, ggplot

from plotnine_lasagna import data, geom_srd, theme_lasagna

births = data.birthwt()

births["outcome"] = births["low"].map({1: "cases: under 2,500 g", 0: "controls"})
risks = {"smoker": "smoke", "light mother": "lwt < 110", "earlier preterm": "ptl > 0"}

plot = (
    ggplot(births)
    + facet_wrap("outcome")
    + theme_lasagna()
    + geom_srd(aes(fill=after_stat("residual")), sets=risks, scale_panels=True)
)
plot.save("srd_residuals.png", width=8.5, height=4.1, dpi=110)
