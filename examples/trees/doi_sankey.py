"""The world's population as a sankey."""

import pandas as pd
from plotnine import aes, ggplot, labs, scale_fill_brewer, theme_minimal

from plotnine_lasagna import Tree, data, geom_doi_sankey

world = data.gapminder().query("year == 2007")
tree = Tree.from_levels(world, ["continent", "country"])
lives = pd.cut(world["lifeExp"], [0, 60, 70, 75, 99], labels=["< 60", "60-70", "70-75", "> 75"])

plot = (
    ggplot(world.assign(lives=lives), aes(group="country", weight="pop / 1e6"))
    + theme_minimal()
    + geom_doi_sankey(aes(fill="lives"), tree=tree, focus="Americas", labels="share")
    + scale_fill_brewer(type="div", palette="RdYlBu")
    + labs(fill="Life\nexpectancy", caption="The scale is in millions of people")
)
plot.save("doi_sankey.png", width=8, height=4.2, dpi=110)
