"""The objective of a fit, for many layouts at once.

A rectangle has three parameters from 0 to 1: its log width within the range that is
possible, and its place across and up as shares of the free room. So its area is exact,
and it lies inside the square, whatever the search does.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .geometry import members, strips

CRITERIA = ("absolute", "squares", "likelihood", "chi-square")

# Area that shows nested sets apart, or disjoint ones together, costs this much extra.
FORBIDDEN = 4.0

# The price of thinness among equal fits: too small to buy a visible error.
TIE = 1e-5


class Cut(NamedTuple):
    """Layouts, and the pieces into which their edges cut the square."""

    p: Array
    edges: Array
    areas: Array  # of the cells
    cell: Array  # of each piece
    lengths: Array  # of the strips along each axis
    order: Array  # of the edges along each axis


class Problem:
    """Shares of the cells of distinct sets, none of which is empty or everyone."""

    def __init__(
        self, shares: Array, criterion: str, thinness: float, max_aspect: float | None
    ) -> None:
        self.criterion, self.thinness = criterion, thinness
        self.q = q = len(shares).bit_length() - 1
        has = members(q)
        self.areas = shares @ has
        self.log_areas = np.log(self.areas)
        spare = np.minimum(-self.log_areas, np.log(max_aspect or np.inf))
        self.least, self.range = (self.log_areas - spare) / 2, spare
        seen = has[shares > 0].astype(int)
        self.inside = seen.T @ (1 - seen) == 0  # set i lies in set j
        self.apart = apart = seen.T @ seen == 0
        counts = has.astype(int)
        forbidden = ((counts @ self.inside) * ~has).any(axis=1) | ((counts @ apart) * has).any(
            axis=1
        )
        # Empty cells are pooled, since their loss depends only on their total area.
        own = (shares > 0) | (~forbidden & (criterion == "squares") & (q <= 8))
        self.target = np.append(shares[own], [0, 0])
        self.column = np.where(own, np.cumsum(own) - 1, own.sum() + forbidden)

    def edges(self, p: Array) -> Array:
        """Return the edges for parameters given as (layout, rectangle, 3)."""
        log_width = self.least + p[..., 0] * self.range
        sides = np.minimum(np.exp(np.stack([log_width, self.log_areas - log_width], axis=-1)), 1)
        edges = np.empty((*p.shape[:-1], 4))
        edges[..., ::2] = p[..., 1:] * (1 - sides)
        edges[..., 1::2] = edges[..., ::2] + sides
        return edges

    def parameters(self, edges: Array) -> Array:
        """Return the parameters of layouts with about these centres and shapes."""
        sides = np.maximum(edges[..., 1::2] - edges[..., ::2], 1e-12)
        p = np.zeros((*edges.shape[:-1], 3))
        log_width = (self.log_areas + np.log(sides[..., 0] / sides[..., 1])) / 2
        p[..., 0] = np.clip((log_width - self.least) / np.maximum(self.range, 1e-12), 0, 1)
        own = self.edges(p)[..., 1::2]
        middles = (edges[..., 1::2] + edges[..., ::2]) / 2
        p[..., 1:] = np.clip((middles - own / 2) / np.maximum(1 - own, 1e-12), 0, 1)
        return p

    def slants(self, p: Array) -> Array:
        """Return the log of each rectangle's width over its height."""
        return (2 * p[..., 0] - 1) * self.range

    def edge_slopes(self, p: Array, edges: Array) -> Array:
        """Return each edge's derivative by its rectangle's parameters."""
        sides = edges[..., 1::2] - edges[..., ::2]
        growth = sides * self.range[:, None] * [1, -1]
        slopes = np.zeros((*edges.shape, 3))
        slopes[..., ::2, 0], slopes[..., 1::2, 0] = -p[..., 1:] * growth, (1 - p[..., 1:]) * growth
        slopes[..., :2, 1], slopes[..., 2:, 2] = 1 - sides[..., :1], 1 - sides[..., 1:]
        return slopes

    def cut(self, p: Array) -> Cut:
        """Cut the square at the edges of each layout."""
        n, m, edges = len(p), len(self.target), self.edges(p)
        cuts, masks, order = strips(edges.reshape(n, -1, 2, 2).swapaxes(1, 2).reshape(2 * n, -1, 2))
        lengths = cuts[:, 1:] - cuts[:, :-1]
        cell = self.column.take(masks[::2, :, None] & masks[1::2, None])
        sizes = lengths[::2, :, None] * lengths[1::2, None]
        areas = np.bincount((cell + m * np.arange(n)[:, None, None]).ravel(), sizes.ravel(), n * m)
        lengths, order = lengths.reshape(n, 2, -1), order.reshape(n, 2, -1)
        return Cut(p, edges, areas.reshape(n, m), cell, lengths, order)

    def slopes(self, cut: Cut) -> Array:
        """Return the derivatives of the cells' areas, as (layout, parameter, cell)."""
        n, m, q = len(cut.p), len(self.target), self.q
        edge = 4 * (cut.order >> 1) + (cut.order & 1) + [[0], [2]]
        row = ((4 * q * np.arange(n)[:, None, None] + edge) * m)[..., None]
        grids = np.stack([cut.cell, cut.cell.swapaxes(1, 2)], axis=1)
        # Moving an edge gives the pieces before it what those after it lose.
        amounts = np.repeat(cut.lengths[:, ::-1], 2 * q, axis=1).ravel()
        by_edge = np.bincount((row + grids[:, :, :-1]).ravel(), amounts, n * 4 * q * m)
        np.subtract.at(by_edge, (row + grids[:, :, 1:]).ravel(), amounts)
        moves = self.edge_slopes(cut.p, cut.edges).swapaxes(2, 3)
        return (moves @ by_edge.reshape(n, q, 4, m)).reshape(n, -1, m)

    def loss(self, areas: Array, smooth: float) -> tuple[Array, Array, Array]:
        """Return the misfit, and its slope and a curvature for each cell."""
        gap = areas - self.target
        soft = np.sqrt(gap * gap + smooth * smooth) + 1e-300
        if self.criterion == "absolute":
            loss, slope, curve = soft - smooth, gap / soft, 1 / soft
        elif self.criterion == "squares":
            loss, slope, curve = 25 * gap * gap, 50 * gap, np.full(gap.shape, 50.0)
        else:
            floor = max(smooth, 1e-6)
            ratio = (self.target + floor) / (areas + floor)
            if self.criterion == "likelihood":
                loss, slope = (self.target + floor) * np.log(ratio) + gap, 1 - ratio
                curve = np.maximum(ratio, 1) / (areas + floor)
            else:
                loss, slope = gap * gap / (areas + floor), 1 - ratio * ratio
                curve = 2 * np.maximum(ratio * ratio, 1) / (areas + floor)
        slope[:, -1] += FORBIDDEN * gap[:, -1] / soft[:, -1]
        curve[:, -1] += FORBIDDEN / soft[:, -1]
        return loss.sum(axis=1) + FORBIDDEN * (soft[:, -1] - smooth), slope, curve

    def score(self, p: Array, areas: Array | None = None) -> Array:
        """Return the objective itself, with nothing smoothed."""
        slants = np.abs(self.slants(p))
        loss = self.loss(self.cut(p).areas if areas is None else areas, 0)[0]
        worst = slants.max(axis=1)
        return loss * np.exp(self.thinness * worst) + TIE * (worst + 0.2 * slants.mean(axis=1))
