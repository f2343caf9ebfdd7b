"""Rows in the order of a tree."""

from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    Tree,
    data,
    geom_dendrogram,
    geom_lasagna,
    geom_row_annotation,
    key,
    stat_sort_rows,
    theme_lasagna,
)

world = data.gapminder()
first = world[world["year"] == 1952].sort_values(["continent", "lifeExp"])
first = first.assign(band=first["lifeExp"] // 10 * 10)
tree = Tree.from_levels(first, ["continent", "band", "country"])

plot = (
    ggplot(world, aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + stat_sort_rows(by=key.tree(tree))
    + geom_dendrogram()
    + geom_row_annotation("continent")
    + labs(y="countries", fill="life\nexpectancy")
    + theme_lasagna()
)
plot.save("tree_rows.png", width=7, height=4.8, dpi=110)
