"""Text and points over the cells."""

from plotnine import aes, geom_point, geom_text, ggplot, labs, scale_color_manual

from plotnine_lasagna import (
    data,
    geom_lasagna,
    key,
    scale_fill_lasagna,
    stat_sort_rows,
    theme_lasagna,
)

visits = data.pbcseq().eval("year = day / 365.25")

few = visits.query("id <= 8 and year < 8")
deaths = few.query("status == 2 and futime < 8 * 365.25").drop_duplicates("id")
yearly = few.groupby(["id", few["year"].astype(int) + 0.5])["stage"].max().reset_index()

plot = (
    ggplot(yearly, aes("year", "id"))
    + geom_lasagna(aes(fill="factor(stage)"), color="white", row_gap=0.15)
    + stat_sort_rows(by=key.length())
    + geom_text(aes(label="stage", color="stage > 2"), size=8, show_legend=False)
    + geom_point(aes("futime / 365.25"), data=deaths, shape="X", size=5, color="#E8590C", stroke=0)
    + scale_fill_lasagna(palette="sequential")
    + scale_color_manual({False: "black", True: "white"})
    + labs(x="years since enrolment", y="patient", fill="stage", caption="A cross marks a death")
    + theme_lasagna()
)
plot.save("cells_overlay.png", width=7, height=3.4, dpi=110)
