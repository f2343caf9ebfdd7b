from .tree_geom import folded_geom


class geom_doi_sankey(folded_geom):
    """Draw a tree as `geom_doi_tree` does, with each edge split between groups.

    Map `group` to the tip, `weight` to its value and `fill` to the groups.

    Parameters
    ----------
    mapping, data, stat, tree, how, focus, search, min_interest, rows, **kwargs
        As for `geom_doi_tree`.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world.query("year == 2007"), aes(group="country", weight="pop"))
    >>> p += geom_doi_sankey(aes(fill="lifeExp > 70"), tree=tree)
    >>> int(node_table(p)["value"].iloc[0])
    6251013179
    """

    VIEW = "sankey"
    DEFAULT_AES = {**folded_geom.DEFAULT_AES, "fill": "#333333"}
