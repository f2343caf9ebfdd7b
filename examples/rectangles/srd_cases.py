"""Cases beside controls."""

from plotnine import facet_wrap, ggplot

from plotnine_lasagna import data, geom_srd, theme_lasagna

births = data.birthwt()

births["outcome"] = births["low"].map({1: "cases: under 2,500 g", 0: "controls"})
risks = {"smoker": "smoke", "light mother": "lwt < 110", "earlier preterm": "ptl > 0"}

plot = (
    ggplot(births)
    + facet_wrap("outcome")
    + theme_lasagna()
    + geom_srd(sets=risks, labels="percent")
)
plot.save("srd_cases.png", width=8, height=4.3, dpi=110)
