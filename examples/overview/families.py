"""All five families of plots in one figure."""

import pandas as pd
from plotnine import aes, element_text, ggplot, labs, theme

from plotnine_lasagna import (
    Tree,
    data,
    from_milestones,
    geom_cparallel,
    geom_doi_tree,
    geom_hline_states,
    geom_lasagna,
    geom_srd,
    geom_timebox,
    key,
    stat_sort_rows,
    stat_timebox,
    theme_lasagna,
)

world = data.gapminder()
lasagna = (
    ggplot(world, aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + stat_sort_rows(by=key.mean())
    + labs(title="Lasagna plots", x="", y="countries", fill="life\nexpectancy")
)

visits = data.pbcseq().eval("year = day / 365.25")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
lines = (
    ggplot(visits, aes("year", "id", color="stage"))
    + geom_hline_states(last="futime / 365.25")
    + labs(title="State lines", x="years since enrolment", y="patients")
)

events = from_milestones(data.ebmt4(), events={"recovery": "rec", "relapse": "rel", "death": "srv"})
sequences = (
    ggplot(events, aes("time", "event", group="id"))
    + geom_cparallel(show_legend=False)
    + labs(title="Event sequences", x="order after a transplant", y="")
)

risks = {"smoker": "smoke", "light": "lwt < 110", "young": "age < 21"}
rectangles = ggplot(data.birthwt()) + geom_srd(sets=risks) + labs(title="Rectangle diagrams")

tree = Tree.from_levels(world, ["continent", "country"])
series = (
    ggplot(world, aes("year", "lifeExp", group="country"))
    + geom_timebox(tree=tree, fun="mean", names=False)
    + stat_timebox(boxes=[(1985, 1993, 58, 70), (2000, 2008, 38, 54)])
    + labs(title="Series on a tree", x="", y="life expectancy")
)
folded = (
    ggplot(world.query("year == 2007"), aes(group="country", weight="pop"))
    + geom_doi_tree(tree=tree, focus="Oceania", show_legend=False)
    + labs(title="and the tree itself")
)

figure = (lasagna | lines | sequences) / (rectangles | series | folded) & theme_lasagna(10)
look = theme(figure_size=(11, 5.2), dpi=110, plot_title=element_text(weight="bold"))
(figure & look).save("families.png")
