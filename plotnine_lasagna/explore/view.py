"""Open a tree plot in the browser."""

from __future__ import annotations

from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

from ..pipeline.messages import blame, require


class View:
    """An interactive view of a plot, which `explore` makes."""

    selected: list[str]
    call: str

    def __init__(self, spec: dict[str, Any]) -> None:
        self._description = spec
        self.selected = first_selection(spec)
        self.call = ""

    def save(self, path: str | PathLike[str]) -> None:
        """Write the view, as the plot defines it, to one HTML file that works offline."""
        from .page import page

        with blame("explore"):
            named = isinstance(path, str | PathLike)
            is_page = named and Path(path).suffix.lower() in (".html", ".htm")
            require(is_page, "path", path, "a name ending in .html; plot.save() makes pictures")
            require(Path(path).parent.is_dir(), "path", str(path), "in a folder that exists")
        Path(path).write_text(page(self._description), encoding="utf-8")

    def __repr__(self) -> str:
        return f"<{self._description['view']} view of {len(self._description['ids'])} nodes>"


class PageOnly(View):
    """A view that says why a notebook cannot show it."""

    def __repr__(self) -> str:
        return (
            f"{super().__repr__()}\nTo show it in a notebook, run "
            'pip install "plotnine_lasagna[explore]". Without that, use .save("view.html").'
        )


def first_selection(spec: dict[str, Any]) -> list[str]:
    """Return the nodes that are selected before the browser has reported any."""
    import numpy as np

    from ..core.trees.selection import in_boxes, matching

    picked = np.isin(np.arange(len(spec["ids"])), spec["picked"] or [])
    if spec["view"] == "timebox":
        panel, everywhere = spec["panels"][0], [-np.inf, np.inf] * 2
        chosen = in_boxes(panel["times"], panel["values"], np.array([*spec["boxes"], everywhere]))
        chosen &= picked | (spec["picked"] is None)
    else:
        chosen = picked | matching(spec["names"], spec["search"])
        for node in range(len(chosen) - 1, 0, -1):
            chosen[spec["parent"][node]] |= chosen[node]
    return [spec["ids"][node] for node in np.flatnonzero(chosen)]


def explore(plot: Any) -> View:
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
    from .describe_trees import describe

    spec = describe(plot)
    if find_spec("anywidget") is None:
        return PageOnly(spec)
    from .widget import Widget

    return Widget(spec)
