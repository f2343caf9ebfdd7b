"""The world's population, with Asia unfolded."""

import pandas as pd
from plotnine import aes, ggplot, labs, theme_minimal

from plotnine_lasagna import Tree, data, geom_doi_tree

world = data.gapminder().query("year == 2007")
tree = Tree.from_levels(world, ["continent", "country"])
lives = pd.cut(world["lifeExp"], [0, 60, 70, 75, 99], labels=["< 60", "60-70", "70-75", "> 75"])

plot = (
    ggplot(world.assign(lives=lives), aes(group="country", weight="pop / 1e6"))
    + theme_minimal()
    + geom_doi_tree(tree=tree, focus="Asia", search="ind")
    + labs(size="Millions")
)
plot.save("doi_tree.png", width=7, height=4.2, dpi=110)
