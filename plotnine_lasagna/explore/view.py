"""Open a plot in the browser."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from plotnine import ggplot

from ..core.errors import InputError
from ..pipeline.messages import blame, flag, require
from ..stats.arguments import listed

if TYPE_CHECKING:
    from plotnine.composition import Compose

    from .base import View


def explore(
    plot: ggplot | Compose, *, columns: str | Sequence[str] | None = None, ids: bool = True
) -> View:
    """
    Make a lasagna, state lines or a plot of a tree interactive, in its own colours and labels.

    **The page holds individual data:** every subject's trajectory, their id, and their values of
    the columns that the plot uses or that `columns` names. Share it as you would share the data.

    Parameters
    ----------
    plot :
        A plot with `geom_lasagna`, `geom_hline_states`, `geom_timebox`, `geom_doi_tree` or
        `geom_doi_sankey`, or a composition such as `tree / series`.
    columns :
        Further subject-level columns or expressions, to show and to sort by. Not for trees.
    ids :
        Whether the page holds the subjects' ids. Without them, a notebook's `.selected` still
        gives them. Not for trees.

    Returns
    -------
    :
        A view. `.save("view.html")` writes one file that works offline. With the `explore`
        extra it is also a widget for Jupyter and marimo: `.selected` lists the selected subjects
        or nodes, and `.call` holds the code that gives its order or selection in a static figure.

    Examples
    --------
    >>> sleep = data.simulate_sleep(subjects=6)
    >>> nights = ggplot(sleep, aes("hour", "id", fill="stage")) + geom_lasagna()
    >>> explore(nights, columns=["group", "age"], ids=False).selected
    []

    >>> countries = data.gapminder()
    >>> tree = Tree.from_levels(countries, ["continent", "country"])
    >>> plot = ggplot(countries, aes("year", "pop", group="country")) + geom_timebox(tree=tree)
    >>> view = explore(plot + stat_treebox(search="norway"))
    >>> len(view.selected)
    1
    """
    from ..pipeline.cohort.layer import cohort_layer
    from ..pipeline.trees.layer import trees_layer
    from .base import PageOnly
    from .describe_rows import describe_rows
    from .describe_trees import describe_trees

    def having(family: type) -> list[ggplot]:
        return [p for p in _plots(plot) if any(isinstance(own, family) for own in p.layers)]

    with blame("explore"):
        names, subjects = listed(columns), None
        good = all(isinstance(name, str) for name in names)
        require(good, "columns", columns, "a column, an expression, or a list of those")
        if trees := having(trees_layer):
            if names or not flag("ids", ids):
                raise InputError("columns= and ids= are for rows of subjects. Leave them out.")
            spec = describe_trees(trees)
        elif rows := having(cohort_layer):
            if len(rows) > 1:
                raise InputError(f"the composition has {len(rows)} plots of subjects. Give one.")
            spec, subjects = describe_rows(rows[0], names, flag("ids", ids))
        else:
            raise InputError(
                f"the {type(plot).__name__} has nothing to explore. Give it a plot with "
                "geom_lasagna(), geom_hline_states(), geom_timebox(), geom_tree(), "
                "geom_doi_tree() or geom_doi_sankey()."
            )
    if find_spec("anywidget") is None:
        return PageOnly(spec)
    from .widget import RowsWidget, TreeWidget

    return TreeWidget(spec) if subjects is None else RowsWidget(spec, subjects)


def _plots(plot: object) -> list[ggplot]:
    if isinstance(plot, ggplot):
        return [plot]
    items = getattr(plot, "items", None)  # of a composition
    return [each for item in items for each in _plots(item)] if isinstance(items, list) else []
