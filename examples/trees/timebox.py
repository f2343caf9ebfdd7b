"""Countries whose life expectancy passed 58 years and then fell."""

from plotnine import aes, ggplot, labs, theme, theme_minimal

from plotnine_lasagna import Tree, data, geom_timebox, geom_tree, stat_timebox

world = data.gapminder()
tree = Tree.from_levels(world, ["continent", "country"])
base = ggplot(world, aes("year", "lifeExp", group="country")) + theme_minimal()
boxes = stat_timebox(boxes=[(1985, 1993, 58, 70), (2000, 2008, 38, 54)])
nodes = base + geom_tree(tree=tree, fun="mean", size=1) + boxes
series = base + geom_timebox(tree=tree, fun="mean") + boxes + labs(x="", y="Life expectancy")

plot = nodes / series
(plot & theme(figure_size=(7, 6), dpi=110)).save("timebox.png")
