"""A tree layer as it is drawn, and the colours and sizes of its nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib.collections import CircleCollection
from matplotlib.colors import to_rgba

from ...artists.shapes import channels
from ...core.arrays import Array
from ..canvas import Canvas, default_ink
from ..colours import Channel
from ..compat import Scales, scale
from ..position_scales import Axis
from ..steps import POINTS_PER_SIZE
from .bases import View
from .nodes import Nodes


@dataclass(frozen=True, eq=False)
class TreeScene:
    """The nodes of a layer, and how they look."""

    nodes: Nodes
    view: View
    x: Axis
    scales: Scales  # the plot's
    channel: Channel | None
    params: Mapping[str, Any]
    look: Mapping[str, Any]  # the fixed aesthetics
    zorder: int

    def heights(self, values: Array) -> Array:
        """Return values as positions on the y scale, NaN where it has none."""
        with np.errstate(all="ignore"):
            flat = np.asarray(cast(scale, self.scales.y).transform(values.reshape(-1)), dtype=float)
        return np.where(np.isfinite(flat), flat, np.nan).reshape(values.shape)


def accent(dark: bool) -> str:
    """Return the colour of what is selected."""
    return "#FFC857" if dark else "#0B63B6"


def node_colours(scene: TreeScene, number: int, dark: bool, choosing: bool = False) -> Array:
    """Return the RGBA of each node where it is not faded. `choosing` acts as a selection."""
    built, channel = scene.nodes, scene.channel
    ink = default_ink(dark)
    if channel is None or channel.aesthetic != "color":
        plain = accent(dark) if choosing or built.choosing else ink
        return np.tile(to_rgba(scene.look.get("color", plain)), (built.n, 1))
    cells = channel.cells[list(built.panels).index(number)]
    colours = channels(channel.colours(cells)) / 255
    colours[cells == channel.outcome.blank] = to_rgba(ink)  # its tips differ
    return colours


def faded(canvas: Canvas, colours: Array, kept: Array) -> Array:
    """Turn grey the colours that are not kept."""
    return np.where(kept[:, None], colours, (*canvas.tint(0.24), 1.0))


def diameters(scene: TreeScene, values: Array) -> Array:
    """Return the width of a node with each value, in points. None is too small to see."""
    if "size" in scene.look:
        return np.full(len(values), scene.look["size"] * POINTS_PER_SIZE)
    sizes = np.zeros(len(values))
    scale, some = scene.scales.get_scales("size"), np.abs(values) > 0
    if scale is not None and not scale.is_empty() and some.any():
        with np.errstate(all="ignore"):
            sizes[some] = scale.map(np.asarray(scale.transform(np.abs(values[some]))))
    return (np.nan_to_num(sizes) + 0.5) * POINTS_PER_SIZE  # as geom_point has it, with a stroke


def add_nodes(canvas: Canvas, xy: Array, widths: Array, colours: Array, zorder: float) -> None:
    """Draw a disc for each node, in the order given."""
    discs = CircleCollection(
        np.pi * widths**2 / 4, offsets=xy, offset_transform=canvas.ax.transData
    )
    discs.set(facecolor=colours, edgecolor=tuple(canvas.paper), zorder=zorder)
    discs.set_linewidth(np.where(widths > 4, 0.5, 0).tolist())
    canvas.ax.add_collection(discs, autolim=False)
