"""The stages of liver disease, beside each patient's change in albumin."""

from plotnine import aes, ggplot, labs, scale_fill_manual

from plotnine_lasagna import (
    data,
    geom_hline_states,
    geom_row_panel,
    key,
    stat_sort_rows,
    theme_lasagna,
)

visits = data.pbcseq().query("11 <= id <= 36")
visits = visits.assign(year=visits["day"] / 365.25, end=visits["futime"] / 365.25)
albumin = visits.groupby("id")["albumin"]
change = 100 * (albumin.last() / albumin.first() - 1)


def draw_change(ax, rows):
    ax.barh(rows["y"], change[rows["subject"]])
    ax.axvline(0, color="black", linewidth=0.5)
    ax.set_xlabel("Change in albumin (%)")


plot = (
    ggplot(visits, aes("year", "id", fill="factor(stage)"))
    + geom_hline_states(last="end")
    + stat_sort_rows(by=key.length(), ascending=False)
    + geom_row_panel(draw_change, width=0.28)
    + scale_fill_manual(["#C6DBEF", "#6BAED6", "#2171B5", "#08306B"])
    + labs(x="Years since entry", y="Patient", fill="Stage")
    + theme_lasagna()
)
plot.save("own_panel.png", width=7, height=4.6, dpi=110)
