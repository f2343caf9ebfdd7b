"""The cells that rectangles cut the unit square into. Edges are xmin, xmax, ymin, ymax.

A cell is named by a mask, whose bit i says that it lies in rectangle i.
"""

import numpy as np

from ..arrays import Array


def strips(edges: Array) -> tuple[Array, Array, Array]:
    """Cut one axis at the edges of many layouts, given as (layout, rectangle, 2).

    Return the cuts from 0 to 1, the mask of each strip, and the edge behind each inner cut.
    """
    flat = edges.reshape(len(edges), -1)
    order = np.argsort(flat, axis=1, kind="stable")
    cuts = np.empty((len(flat), flat.shape[1] + 2))
    cuts[:, 0], cuts[:, 1:-1], cuts[:, -1] = 0, np.sort(flat, axis=1), 1
    masks = np.zeros((len(flat), flat.shape[1] + 1), np.intp)
    masks[:, 1:] = np.bitwise_xor.accumulate(1 << (order >> 1), axis=1)
    return cuts, masks, order


def pieces(edges: Array) -> tuple[Array, Array, Array]:
    """Return one layout's cuts along x and y, and the mask of each piece, by y then x."""
    (x, across, _), (y, up, _) = strips(edges[None, :, :2]), strips(edges[None, :, 2:])
    return x[0], y[0], up[0][:, None] & across[0]


def cell_areas(edges: Array) -> Array:
    """Return the area of each of one layout's cells."""
    x, y, masks = pieces(edges)
    return np.bincount(masks.ravel(), np.outer(np.diff(y), np.diff(x)).ravel(), 1 << len(edges))


def members(q: int) -> Array:
    """Return, for each mask, whether it has each set."""
    return (np.arange(1 << q)[:, None] >> np.arange(q) & 1).astype(bool)


def nesting(shares: Array) -> Array | None:
    """Return the sets from the outermost, if each lies inside the one before."""
    has = members(len(shares).bit_length() - 1)
    order = np.argsort(-(shares @ has), kind="stable")
    seen = has[shares > 0][:, order]
    return order if len(order) > 1 and (seen[:, 1:] <= seen[:, :-1]).all() else None


def nested_squares(areas: Array) -> Array:
    """Return squares that share no edge. Most of the room is above each, for the next name."""
    sides = np.sqrt(areas)
    left, bottom = (1 - sides) / 2, (1 - sides) / 2 - (sides.max() - sides) / 4
    return np.column_stack([left, left + sides, bottom, bottom + sides])


def worst_aspect(edges: Array) -> float:
    """Return the greatest ratio of a long side to a short one."""
    sides = edges[:, 1::2] - edges[:, ::2]
    sides = sides[(sides > 0).all(axis=1)]
    return float((sides.max(axis=1) / sides.min(axis=1)).max(initial=1))


def centred(edges: Array) -> Array:
    """Move all rectangles together to the middle, which changes no cell's area."""
    if not len(edges):
        return edges
    slack = (1 - edges[:, 1::2].max(axis=0) - edges[:, ::2].min(axis=0)) / 2
    return np.clip(edges + np.repeat(slack, 2), 0, 1)


def turned_towards(edges: Array, other: Array) -> Array:
    """Return the mirror image or rotation of a layout that is most like another."""
    images = [edges, edges[:, [2, 3, 0, 1]]]
    images += [np.c_[1 - each[:, 1::-1], each[:, 2:]] for each in images]
    images += [np.c_[each[:, :2], 1 - each[:, :1:-1]] for each in images]
    return min(images, key=lambda each: round(np.abs(each - other).sum(), 9))
