"""A page on which to draw boxes over the life expectancy of countries."""

from plotnine import aes, ggplot, labs, theme_minimal

from plotnine_lasagna import Tree, data, explore, geom_timebox, stat_timebox

world = data.gapminder()
tree = Tree.from_levels(world, ["continent", "country"])

plot = (
    ggplot(world, aes("year", "lifeExp", group="country", color="continent"))
    + geom_timebox(tree=tree, fun="mean")
    + stat_timebox(boxes=[(1955, 1964, 30, 48), (2000, 2008, 68, 80)])
    + labs(x="Year", y="Life expectancy", title="From under 48 years of life to over 68")
    + theme_minimal()
)
explore(plot).save("explore_series.html")
