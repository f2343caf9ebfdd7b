"""Set the legends over or under a plot side by side, in as few rows as its width allows."""

from collections.abc import Sequence
from typing import cast

from matplotlib.backend_bases import RendererBase
from matplotlib.offsetbox import HPacker, OffsetBox, VPacker

from .compat import Layout

_APART = 10.0  # points between the legends in a row


def rows_of(widths: Sequence[float], room: float, apart: float = _APART) -> list[list[int]]:
    """Share some widths out among rows, in their order."""
    rows: list[list[int]] = []
    used = float("inf")
    for i, width in enumerate(widths):
        if used + apart + width > room:
            rows.append([])
            used = -apart
        rows[-1].append(i)
        used += apart + width
    return rows


def share_rows(layout: Layout, renderer: RendererBase) -> bool:
    """Regroup the legends that were stacked for want of room. Tell whether any have moved."""
    drawn = layout.facet.theme.targets.legends
    moved = False
    for side, room in vars(layout).pop("stacked_legends", {}).items():
        found = getattr(drawn, side, None)
        if found is None or not isinstance(stack := found.box.get_child(), VPacker):
            continue
        boxes = [box for box in stack.get_children() if isinstance(box, OffsetBox)]
        point = cast(float, renderer.points_to_pixels(1.0))
        widths = [box.get_bbox(renderer).width / point for box in boxes]
        rows = [
            HPacker(children=[boxes[i] for i in row], align="top", pad=0, sep=_APART)
            for row in rows_of(widths, room)
        ]
        packed = VPacker(children=[*rows], align="left", pad=stack.pad, sep=stack.sep)
        found.box.set_child(packed)
        packed.set_figure(stack.figure)
        moved = True
    return moved
