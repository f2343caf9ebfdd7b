"""Risk groups shaded by birth weight."""

from plotnine import aes, ggplot, labs, scale_fill_gradient, theme

from plotnine_lasagna import data, geom_srd, theme_lasagna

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
shaded += scale_fill_gradient("#E08A4C", "#FFF6EC", limits=(900, 3600))

left = shaded + geom_srd(sets=high, labels="count", show_legend=False) + labs(title="High risk")
right = shaded + geom_srd(sets=low, labels="count") + labs(title="Low risk")
((left | right) & theme(figure_size=(9, 4.4), dpi=110)).save("srd_risk.png")
