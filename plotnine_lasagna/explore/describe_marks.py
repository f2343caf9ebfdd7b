"""Describe a plot's points, text, lines and rectangles, on the rows or across them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D
from plotnine import ggplot

from ..core.arrays import Array
from ..core.codes import as_text
from ..pipeline.base_layers import bypass_layer
from ..pipeline.cohort.scene import Scene
from ..pipeline.compat import Scales, layer, scale_discrete
from ..pipeline.messages import caution
from ..pipeline.steps import POINTS_PER_SIZE
from .look import Spec, plain_text, title_of
from .privacy import Privacy

_PIXELS = 96 / 72  # to a point
_MOST = 200_000  # records of one layer

# For each geom: its kind of mark, and the columns that hold its two x and its two y.
_KINDS = {
    "geom_point": ("point", "x", "x", "y", "y"),
    "geom_jitter": ("point", "x", "x", "y", "y"),
    "geom_text": ("text", "x", "x", "y", "y"),
    "geom_label": ("text", "x", "x", "y", "y"),
    "geom_segment": ("line", "x", "xend", "y", "yend"),
    "geom_vline": ("line", "xintercept", "xintercept", None, None),
    "geom_hline": ("line", None, None, "yintercept", "yintercept"),
    "geom_rect": ("box", "xmin", "xmax", "ymin", "ymax"),
    "geom_tile": ("box", "xmin", "xmax", "ymin", "ymax"),
}
_LOOK = ("color", "fill", "alpha", "shape", "size", "stroke", "linetype", "ha", "va", "angle")
_DASHES = {"dashed": [4, 2], "--": [4, 2], "dotted": [1, 2], ":": [1, 2]}
_DASHES |= {"dashdot": [5, 2, 1, 2], "-.": [5, 2, 1, 2]}


def stock_layers(layers: Sequence[layer]) -> list[layer]:
    """Return the layers that a page can draw, and warn of any other."""
    found = []
    for each in layers:
        name = type(each.geom).__name__
        if isinstance(each, bypass_layer) or name == "geom_blank" or not len(each.data):
            continue
        if name not in _KINDS:
            caution("explore", f"the page does not draw {name}. Leave it out to silence this.")
        elif len(each.data) > _MOST:
            caution("explore", f"the page does not draw {name} with over {_MOST:,} records.")
        else:
            found.append(each)
    return found


def _ends(own: layer, axis: int) -> Array:
    """Return both ends of each mark on the x axis (0) or the y axis (1). Some have none."""
    names = _KINDS[type(own.geom).__name__][1 + 2 * axis : 3 + 2 * axis]
    if names[0] is None:
        return np.tile([[-np.inf], [np.inf]], len(own.data))
    return own.data[list(names)].to_numpy(float).T


def reach_of(layers: Sequence[layer], panel: int) -> Array:
    """Return the places on a panel's x scale that its marks need."""
    places = [_ends(own, 0)[:, own.data["PANEL"] == panel].ravel() for own in layers]
    every = np.concatenate([np.empty(0), *places])
    return every[np.isfinite(every)]


class Marks:
    """The marks of one layer. Those that look alike share a style."""

    def __init__(self, own: layer, scene: Scene, plot: ggplot, scales: Scales) -> None:
        self.layer = own
        self.scene = scene
        self.kind = _KINDS[type(own.geom).__name__][0]
        self.on_rows = any(own is each for each in scene.on_rows)
        looks = own.data[[name for name in _LOOK if name in own.data]]
        self.style = (
            looks.astype(str).groupby(list(looks), sort=False, dropna=False).ngroup().to_numpy()
        )
        examples = looks.iloc[np.unique(self.style, return_index=True)[1]].to_dict("records")
        keyed = self._keyed(scales)
        self.title = ", ".join(dict.fromkeys(title_of(plot, own.mapping, ae) for ae in keyed))
        self.styles = [self._describe(look) | {"name": _name(look, keyed)} for look in examples]

    def _keyed(self, scales: Scales) -> dict[str, dict[str, str]]:
        """Return the label of each colour, shape or type of line that has a key."""
        found = {}
        for ae in "color", "fill", "shape", "linetype":
            scale = scales.get_scales(ae)
            is_shown = self.layer.show_legend is not False and ae in self.layer.mapping
            if is_shown and isinstance(scale, scale_discrete) and scale.guide:
                breaks = scale.get_bounded_breaks()
                labels = map(plain_text, scale.get_labels(breaks))
                found[ae] = dict(zip(map(str, scale.map(breaks)), labels, strict=False))
        return found

    def _describe(self, look: dict[str, Any]) -> Spec:
        alpha, size = look.get("alpha"), float(look["size"])
        fill = look.get("fill")
        style = {
            "colour": _css(look.get("color"), alpha),
            "fill": _css(fill, alpha),
            "width": size * POINTS_PER_SIZE * _PIXELS,
            "dashes": _DASHES.get(str(look.get("linetype")), []),
            "arrow": self.layer.geom.params.get("arrow") is not None,
        }
        if self.kind == "text":
            where = {"ha": str(look["ha"]), "va": str(look["va"]), "angle": float(look["angle"])}
            return style | where | {"size": size * _PIXELS}
        if self.kind != "point":
            return style
        marker = MarkerStyle(look["shape"])
        path = marker.get_path().transformed(marker.get_transform() + Affine2D().scale(100))
        across = (size + look["stroke"]) * POINTS_PER_SIZE * _PIXELS
        outlines = path.to_polygons(closed_only=False)
        inside = look["color"] if fill is None or pd.isna(fill) else fill
        return style | {
            "outlines": [(own * across / 100).round(2).tolist() for own in outlines],
            "fill": _css(inside if marker.is_filled() else None, alpha),
            "width": look["stroke"] * POINTS_PER_SIZE * _PIXELS,
        }

    def describe(self) -> Spec:
        """Return what all panels share."""
        return {"kind": self.kind, "title": self.title, "styles": self.styles}

    def in_panel(self, number: int, extent: tuple[float, float], privacy: Privacy) -> Spec:
        """Return a panel's marks. x is a share of the axis.

        On the rows, y is a share of the height of a row from its top; else it is a count.
        """
        data = self.layer.data
        x, y = _ends(self.layer, 0), _ends(self.layer, 1)
        here = (data["PANEL"] == number).to_numpy() & ~np.isnan(np.vstack([x, y])).any(axis=0)
        x = (x[:, here] - extent[0]) / (extent[1] - extent[0] or 1)
        y = self.scene.y.inverse(y[:, here].ravel()).reshape(2, -1)
        rows = None
        labels = [plain_text(as_text(t)) for t in data["label"][here]] if "label" in data else None
        if self.on_rows:
            rows, y = self._on_rows(number, y)
            ids = self.scene.leader.ids[self.scene.leader.panels[number].subjects[rows[0]]]
            keys = [self.styles[style]["name"] for style in self.style[here]]
            for texts in filter(None, [labels, keys if any(keys) else None]):
                privacy.check_shown(type(self.layer.geom).__name__, pd.Series(texts, ids))
        # The order of the records could tell that of the ids.
        order = np.lexsort([x[0], y[0] if rows is None else rows[0]])
        return {
            "x": x.T[order].ravel(),
            "y": y.T[order].ravel(),
            "rows": None if rows is None else rows.T[order].ravel(),
            "style": self.style[here][order],
            "labels": None if labels is None else [labels[i] for i in order],
        }

    def _on_rows(self, number: int, y: Array) -> tuple[Array, Array]:
        """Return the row nearest to each height, and the share of that row which lies above it."""
        blocks = self.scene.leader.placed[number]
        high = np.concatenate([placed.high for placed in blocks])
        low = np.concatenate([placed.low for placed in blocks])
        # Both ends of a mark that is no taller than a row belong to the one at its middle.
        parts = -(low[:-1] + high[1:]) / 2
        rows = np.searchsorted(parts, -y)
        middle = np.searchsorted(parts, -y.mean(axis=0))
        if self.kind == "box":
            rows = np.where(np.ptp(y, axis=0) <= (high - low)[middle] * 1.001, middle, rows)
        return rows, (high[rows] - y) / np.maximum(high - low, 1e-300)[rows]


def _name(look: dict[str, Any], keyed: dict[str, dict[str, str]]) -> str:
    names = [labels.get(str(look[ae])) for ae, labels in keyed.items()]
    return ", ".join(dict.fromkeys(filter(None, names)))


def _css(colour: Any, alpha: float | None) -> str | None:
    if colour is None or (isinstance(colour, float) and np.isnan(colour)):
        return None
    red, green, blue, own = to_rgba(colour)
    opacity = own * (1 if alpha is None else alpha)
    return f"rgb({255 * red:.0f} {255 * green:.0f} {255 * blue:.0f} / {opacity:.3g})"
