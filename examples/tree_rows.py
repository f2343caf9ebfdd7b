"""Rows in the order of a tree, with the tree beside them."""

from _gallery import save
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
save(
    ggplot(world, aes("year", "country", fill="lifeExp"))
    + geom_lasagna()
    + stat_sort_rows(by=key.tree(tree))
    + geom_dendrogram()
    + geom_row_annotation("continent")
    + labs(y="countries", fill="life\nexpectancy")
    + theme_lasagna(),
    "tree_rows",
    (7, 4.8),
)
