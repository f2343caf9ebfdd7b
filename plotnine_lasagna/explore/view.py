"""Open a plot in the browser."""

from __future__ import annotations

import io
from collections.abc import Sequence
from copy import deepcopy
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from plotnine import ggplot, scale_y_discrete

from ..core.errors import InputError
from ..pipeline.messages import blame, flag, is_count, muted, require
from ..stats.arguments import listed

if TYPE_CHECKING:
    from plotnine.composition import Compose

    from .base import View


def explore(
    plot: ggplot | Compose,
    *,
    columns: str | Sequence[str] | None = None,
    ids: bool = True,
    height: int | None = None,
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
        gives them. A column that was only sorted by then travels as ranks, or not at all if it
        tells subjects apart. Not for trees.
    height :
        The height of the view in pixels. By default a saved page fills its window, and a
        notebook's view is 720 tall.

    Returns
    -------
    :
        A view. `.save("view.html")` writes one file that works offline, and `.show()` opens
        it in the browser. With the `explore`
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
        fits = height is None or is_count(height, 300)
        require(fits, "height", height, "a whole number of pixels from 300 up")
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
    spec["height"] = height and int(height)
    picture = partial(_picture, plot, hides_ids=not ids)
    if find_spec("anywidget") is None:
        return PageOnly(spec, picture)
    from .widget import RowsWidget, TreeWidget

    return TreeWidget(spec, picture) if subjects is None else RowsWidget(spec, picture, subjects)


def _picture(plot: ggplot | Compose, hides_ids: bool) -> bytes:
    """Draw the plot as a PNG, which stands in for the view where no script runs."""
    if hides_ids:
        from ..pipeline.cohort.layer import cohort_layer

        [plot] = [p for p in _plots(plot) if any(isinstance(own, cohort_layer) for own in p.layers)]
        plot = deepcopy(plot)
        # Without ticks no row is named. Any limits of the scale still choose the subjects.
        if plot.scales.y is None:
            plot += scale_y_discrete()
        vars(plot.scales.y).update(breaks=[], labels=True)
    file = io.BytesIO()
    with muted():  # making the view has said it all
        plot.save(file, format="png", dpi=100, verbose=False)
    return file.getvalue()


def _plots(plot: object) -> list[ggplot]:
    if isinstance(plot, ggplot):
        return [plot]
    items = getattr(plot, "items", None)  # of a composition
    return [each for item in items for each in _plots(item)] if isinstance(items, list) else []
