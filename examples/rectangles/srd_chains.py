"""Two crossing chains of cutoffs."""

from plotnine import ggplot, scale_fill_manual

from plotnine_lasagna import data, geom_srd, theme_lasagna

patients = data.pbcseq().query("day == 0")
bilirubin = {f"bilirubin > {cut}": f"bili > {cut}" for cut in (2, 5)}
albumin = {f"albumin < {cut}": f"albumin < {cut}" for cut in (3.5, 3)}

plot = (
    ggplot(patients)
    + geom_srd(sets=bilirubin | albumin, labels="count")
    + scale_fill_manual(["#6BAED6", "#08519C", "#FDAE6B", "#D94801"])
    + theme_lasagna()
)
plot.save("srd_chains.png", width=5, height=5, dpi=110)
