"""What every interactive view can do, with or without a notebook."""

import base64
import tempfile
import webbrowser
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import count
from ..core.trees.selection import in_boxes, matching
from ..pipeline.messages import blame, caution, require
from .page import page


class View:
    """An interactive view of a plot, which `explore` makes."""

    selected: list[Any]
    call: str

    def __init__(self, spec: dict[str, Any], picture: Callable[[], bytes]) -> None:
        self._description = spec
        self._picture = picture
        self.selected = first_selection(spec)
        self.call = ""

    def save(self, path: str | PathLike[str]) -> None:
        """Write the view, as the plot defines it, to one HTML file that works offline."""
        with blame("explore"):
            named = isinstance(path, str | PathLike)
            is_page = named and Path(path).suffix.lower() in (".html", ".htm")
            require(is_page, "path", path, "a name ending in .html; plot.save() makes pictures")
            require(Path(path).parent.is_dir(), "path", str(path), "in a folder that exists")
        Path(path).write_text(page(self._description), encoding="utf-8")

    def show(self) -> None:
        """Open the view in the browser, from a file in a private temporary folder."""
        path = Path(tempfile.mkdtemp(prefix="lasagna_"), "view.html")
        self.save(path)
        if not webbrowser.open(path.as_uri()):
            caution("explore", f"found no browser to open. The page is at {str(path)!r}.")

    def _still(self) -> dict[str, str]:
        """Return the picture that a notebook keeps for its exports to HTML and Markdown."""
        return {"image/png": base64.b64encode(self._picture()).decode()}

    def __repr__(self) -> str:
        spec = self._description
        if spec["view"] == "rows":
            return f"<view of {count(spec['count'], 'subject')}>"
        return f"<{spec['view']} view of {len(spec['ids'])} nodes>"


class PageOnly(View):
    """A view that says why a notebook cannot show it."""

    def __repr__(self) -> str:
        return (
            f"{super().__repr__()}\nTo show it in a notebook, run "
            'pip install "plotnine_lasagna[explore]". Without that, use .save("view.html").'
        )


def first_selection(spec: dict[str, Any]) -> list[str]:
    """Return the nodes that are selected before the browser has reported any."""
    if spec["view"] == "rows":
        return []
    picked = np.isin(np.arange(len(spec["ids"])), spec["picked"] or [])
    if spec["view"] == "timebox":
        panel, everywhere = spec["panels"][0], [-np.inf, np.inf] * 2
        chosen = in_boxes(panel["times"], panel["values"], np.array([*spec["boxes"], everywhere]))
        chosen &= picked | (spec["picked"] is None)
    else:
        chosen = picked | matching(spec["names"], spec["search"].split(" | "))
        for node in range(len(chosen) - 1, 0, -1):
            chosen[spec["parent"][node]] |= chosen[node]
    return [spec["ids"][node] for node in np.flatnonzero(chosen)]
