"""Three risks of a low birth weight, in 189 births."""

from plotnine import ggplot

from plotnine_lasagna import data, stat_srd, theme_lasagna

risks = {"smoker": "smoke", "light mother": "lwt < 110", "earlier preterm": "ptl > 0"}

plot = ggplot(data.birthwt()) + stat_srd(sets=risks, labels="count") + theme_lasagna()
plot.save("srd_counts.png", width=5, height=5, dpi=110)
