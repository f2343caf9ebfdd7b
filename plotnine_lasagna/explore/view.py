"""Open a tree plot in the browser."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

from plotnine import ggplot

if TYPE_CHECKING:
    from plotnine.composition import Compose

    from .base import View


def explore(plot: ggplot | Compose) -> View:
    """
    Make a timebox, tree or sankey plot interactive, in its own colours and labels.

    Parameters
    ----------
    plot :
        A plot with `geom_timebox`, `geom_doi_tree` or `geom_doi_sankey`, or a composition
        such as `tree / series`.

    Returns
    -------
    :
        A view. `.save("view.html")` writes one file that works offline. With the `explore`
        extra it is also a widget for Jupyter and marimo: `.selected` lists the selected nodes,
        and `.call` holds the code that reproduces the last change as a static figure.

    Examples
    --------
    >>> from plotnine_lasagna.data import gapminder
    >>> countries = gapminder()
    >>> tree = Tree.from_levels(countries, ["continent", "country"])
    >>> plot = ggplot(countries, aes("year", "pop", group="country")) + geom_timebox(tree=tree)
    >>> view = explore(plot + stat_treebox(search="norway"))
    >>> len(view.selected)
    1
    """
    from .base import PageOnly
    from .describe_trees import describe

    spec = describe(plot)
    if find_spec("anywidget") is None:
        return PageOnly(spec)
    from .widget import Widget

    return Widget(spec)
