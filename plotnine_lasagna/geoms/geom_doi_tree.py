from .tree_geom import folded_geom


class geom_doi_tree(folded_geom):
    """Draw a tree around a focus, and fold what is of least interest until it fits.

    Map `group` to the tip and `weight` to its value, which sets the size of nodes and edges.

    Parameters
    ----------
    mapping, data
        As for any plotnine geom.
    stat
        `stat_treebox`, whose nodes count as matches of a search.
    tree
        A `Tree` whose tips are the values of `group`.
    fun
        Whether an inner node holds the "sum" of the tips below it, as by default, or their "mean".
    how
        Another name for `fun`.
    focus
        A node or a list of nodes, by default the root. It and its ancestors have interest 0,
        and any other node minus its distance to them.
    search
        Open and highlight the paths to the names that hold this text, or one of a list, in any
        case.
    min_interest
        Fold all nodes of less interest, even if they would fit.
    rows
        The number of rows to fill. By default, what the figure's height has room for.
    **kwargs
        A fixed `color`, `alpha` or `size`, and the usual layer arguments.

    Examples
    --------
    >>> world = data.gapminder()
    >>> tree = Tree.from_levels(world, ["continent", "country"])
    >>> p = ggplot(world.query("year == 2007"), aes(group="country", weight="pop"))
    >>> nodes = node_table(p + geom_doi_tree(tree=tree, focus="Oceania", min_interest=-1))
    >>> int(nodes["shown"].sum())
    8
    """

    VIEW = "doi"
