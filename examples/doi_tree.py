"""The world's population in 2007, as a tree folded around a focus and as a sankey."""

import pandas as pd
from _gallery import save
from plotnine import aes, ggplot, labs, scale_fill_brewer, theme_minimal

from plotnine_lasagna import Tree, data, geom_doi_sankey, geom_doi_tree

world = data.gapminder().query("year == 2007")
tree = Tree.from_levels(world, ["continent", "country"])
lives = pd.cut(world["lifeExp"], [0, 60, 70, 75, 99], labels=["< 60", "60-70", "70-75", "> 75"])
base = ggplot(world.assign(lives=lives), aes(group="country", weight="pop / 1e6")) + theme_minimal()
folded = geom_doi_tree(tree=tree, focus="Asia", search="ind")
save(base + folded + labs(size="Millions"), "doi_tree")
sankey = geom_doi_sankey(aes(fill="lives"), tree=tree, focus="Americas")
colours = scale_fill_brewer(type="div", palette="RdYlBu")
save(
    base + sankey + colours + labs(fill="Life\nexpectancy", caption="Millions of people"),
    "doi_sankey",
)
