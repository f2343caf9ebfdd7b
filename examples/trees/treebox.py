"""One branch of a clustering, and its series."""

import numpy as np
from plotnine import aes, ggplot, labs, scale_y_log10, theme, theme_minimal
from scipy.cluster.hierarchy import linkage

from plotnine_lasagna import Tree, data, geom_timebox, geom_tree, stat_treebox

europe = data.gapminder().query("continent == 'Europe'")
wide = europe.pivot(index="country", columns="year", values="gdpPercap")
tree = Tree.from_linkage(linkage(np.log(wide), "ward"), labels=wide.index)
nodes = tree.to_frame().set_index("node")
poorest = nodes.loc[nodes.query("name == 'Albania'")["parent"].item(), "parent"]
base = ggplot(europe, aes("year", "gdpPercap", group="country")) + theme_minimal()
branch = stat_treebox(below=poorest)
above = base + geom_tree(tree=tree, fun="mean", size=1) + branch
below = base + geom_timebox(tree=tree, fun="mean") + branch + scale_y_log10()

plot = above / (below + labs(x="", y="GDP per head ($)"))
(plot & theme(figure_size=(7, 6), dpi=110)).save("treebox.png")
