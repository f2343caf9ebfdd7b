"""The colours and sizes of nodes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import to_rgba

from ...artists.shapes import channels
from ...core.arrays import Array
from ..canvas import Canvas, default_ink
from ..cohort.bases import POINTS_PER_SIZE

if TYPE_CHECKING:
    from .layer import trees_layer


def accent(dark: bool) -> str:
    """Return the colour of what is selected."""
    return "#FFC857" if dark else "#0B63B6"


def node_colours(layer: trees_layer, number: int, dark: bool) -> Array:
    """Return the RGBA of each node where it is not faded."""
    built, channel = layer.built, layer.channel
    ink = default_ink(dark)
    if channel is None or channel.aesthetic != "color":
        plain = accent(dark) if built.choosing else ink
        return np.tile(to_rgba(layer.geom.aes_params.get("color", plain)), (built.n, 1))
    cells = channel.cells[list(built.panels).index(number)]
    colours = channels(channel.colours(cells)) / 255
    colours[cells == channel.outcome.blank] = to_rgba(ink)  # its tips differ
    return colours


def faded(canvas: Canvas, colours: Array, kept: Array) -> Array:
    """Turn grey the colours that are not kept."""
    return np.where(kept[:, None], colours, (*canvas.tint(0.24), 1.0))


def diameters(layer: trees_layer, values: Array) -> Array:
    """Return the width of a node with each value, in points. None is too small to see."""
    if "size" in layer.geom.aes_params:
        return np.full(len(values), layer.geom.aes_params["size"] * POINTS_PER_SIZE)
    sizes = np.zeros(len(values))
    scale, some = layer.built.scales.get_scales("size"), np.abs(values) > 0
    if scale is not None and not scale.is_empty() and some.any():
        with np.errstate(all="ignore"):
            sizes[some] = scale.map(np.asarray(scale.transform(np.abs(values[some]))))
    return (np.nan_to_num(sizes) + 0.5) * POINTS_PER_SIZE  # as geom_point has it, with a stroke


def add_nodes(canvas: Canvas, xy: Array, widths: Array, colours: Array, zorder: float) -> None:
    """Draw a disc for each node, in the order given."""
    from matplotlib.collections import CircleCollection

    discs = CircleCollection(
        np.pi * widths**2 / 4, offsets=xy, offset_transform=canvas.ax.transData
    )
    discs.set(facecolor=colours, edgecolor=tuple(canvas.paper), zorder=zorder)
    discs.set_linewidth(np.where(widths > 4, 0.5, 0).tolist())
    canvas.ax.add_collection(discs, autolim=False)
