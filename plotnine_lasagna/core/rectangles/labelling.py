"""Find places for labels among rectangles, so that no two labels meet."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array

_STEPS = 72
_APART = 2.5  # points between a dot and any other dot or leader
_LONGEST = 0.3  # of the square's side, for the leader of a cell


@dataclass(frozen=True)
class Place:
    """The middle of a label, and the point to which a leader line runs, if it needs one."""

    centre: Array
    target: Array | None = None
    clear: bool = True  # of every outline


class Pieces:
    """The connected parts of a cell that lies in some rectangle, numbered from 1."""

    def __init__(self, edges: Array, mask: int) -> None:
        from scipy.ndimage import label

        unit = np.ptp(edges) * 1e-6  # so that edges that meet leave no sliver between them
        edges = np.round(edges / unit) * unit
        self.cuts = [np.unique(edges[:, k : k + 2]) for k in (0, 2)]
        x, y = (
            (edges[:, k] <= cuts[:-1, None]) & (edges[:, k + 1] >= cuts[1:, None])
            for k, cuts in zip((0, 2), self.cuts, strict=True)
        )
        self.numbers = label((x[:, None] & y) @ (1 << np.arange(len(edges))) == mask)[0]
        areas = np.bincount(self.numbers.ravel(), np.outer(*map(np.diff, self.cuts)).ravel())[1:]
        self.large = np.flatnonzero(areas > 0.1 * areas.sum()) + 1

    def at(self, points: Array) -> Array:
        """Return the piece that each point is in."""
        x, y = (np.searchsorted(c[1:-1], at) for c, at in zip(self.cuts, points.T, strict=True))
        return self.numbers[x, y]


class Sheet:
    """Rectangles and labels, in points. Boxes are xmin, xmax, ymin, ymax."""

    def __init__(self, edges: Array, square: Array, frame: Array) -> None:
        self.edges = np.vstack([edges, square])
        self.frame = frame
        self.taken = np.empty((0, 4))
        self.leaders = np.empty((0, 2, 2))  # the middle of each one's label, and its dot
        self.longest = max(_LONGEST * np.ptp(self.edges[-1, :2]), 20)
        x, y = (np.linspace(frame[k], frame[k + 1], _STEPS) for k in (0, 2))
        self.grid = np.stack(np.meshgrid(x, y), axis=2).reshape(-1, 2)

    def take(self, centre: Array, size: Array, target: Array | None = None) -> Place:
        """Put a label down."""
        self.taken = np.vstack([self.taken, _boxes(centre[None], size)])
        if target is not None:
            self.leaders = np.vstack([self.leaders, [[centre, target]]])
        return Place(centre, target)

    def name_inside(self, i: int, size: Array) -> Place | None:
        """Place a name against the inside of its rectangle, and only in others that hold it all."""
        x0, x1, y0, y1 = self.edges[i]
        if x1 - x0 < size[0] or y1 - y0 < size[1]:
            return None
        x = np.linspace(x0 + size[0] / 2, x1 - size[0] / 2, 25)
        y = np.linspace(y1 - size[1] / 2, y0 + size[1] / 2, 25)
        rim = [(a, b) for b in (y[0], y[-1]) for a in x] + [
            (a, b) for a in (x[0], x[-1]) for b in y
        ]
        centres = np.array(rim)
        inside, clear = self._relation(centres, size - 0.01)
        own = self.edges[i]
        holds = (
            (self.edges[:, ::2] <= own[::2] + 0.5) & (self.edges[:, 1::2] >= own[1::2] - 0.5)
        ).all(axis=1)
        good = clear & self._free(centres, size) & ~inside[:, ~holds].any(axis=1)
        return self.take(centres[good.argmax()], size) if good.any() else None

    def name_outside(self, i: int, size: Array) -> Place | None:
        """Place a name off all rectangles, with a line that crosses at most one other's edge."""
        sets, others = self.edges[:-1], np.delete(self.edges[:-1], i, axis=0)

        def allowed(centres: Array, targets: Array) -> Array:
            along = np.linspace(centres, targets, 12).reshape(-1, 2)
            met = _meet(_boxes(along, np.full(2, 2.0)), others).reshape(12, len(centres), -1)
            off = ~_meet(_boxes(centres, size), sets).any(axis=1)
            rims = (
                np.abs(np.repeat(targets, 2, axis=1)[:, None] - others).min(axis=2, initial=9) < 2
            )
            return np.asarray(
                off & (met.any(axis=0).sum(axis=1) <= 1) & ~(rims & met[-1]).any(axis=1)
            )

        return self._led(size, lambda c: _nearest_on_rim(c, self.edges[i]), allowed, np.inf)

    def cell_inside(self, mask: int, size: Array) -> Place | None:
        """Place a label in a cell, as far from its borders as can be."""
        return self._best(self._points_in(mask), size)

    def cell_outside(self, mask: int, size: Array) -> Place | None:
        """Place a label nearby and off every outline, with a short line into its cell."""
        points = self._points_in(mask)
        points = points[self._free(points, np.full(2, _APART))]
        points = points[(_distances(points, self.leaders) >= _APART).all(axis=1)]
        if not len(points):
            return None
        target = points[self._clearance(points, np.zeros(2)).argmax()]

        def is_clear(centres: Array, targets: Array) -> Array:
            return self._relation(centres, size)[1]

        return self._led(size, lambda c: np.broadcast_to(target, c.shape), is_clear, self.longest)

    def other_piece(self, mask: int, size: Array, labelled: list[Place]) -> Place | None:
        """Place a label in a large piece of a cell that has none yet."""
        pieces, centres = Pieces(self.edges[:-1], mask), self._points_in(mask)
        done = pieces.at(np.array([p.centre if p.target is None else p.target for p in labelled]))
        return self._best(
            centres[np.isin(pieces.at(centres), np.setdiff1d(pieces.large, done))], size
        )

    def _best(self, centres: Array, size: Array) -> Place | None:
        good = self._relation(centres, size)[1] & self._free(centres, size)
        if not good.any():
            return None
        return self.take(centres[good][self._clearance(centres[good], size).argmax()], size)

    def _led(
        self,
        size: Array,
        targets_of: Callable[[Array], Array],
        allowed: Callable[[Array, Array], Array],
        longest: float,
    ) -> Place | None:
        centres = self.grid[self._free(self.grid, size + 2)]
        if len(centres):
            centres = centres[allowed(centres, targets_of(centres))]
        if not len(centres):
            return None
        targets = targets_of(centres)
        inside, clear = self._relation(centres, size + 3)
        length = np.hypot(*np.maximum(np.abs(centres - targets) - size / 2, 0).T)
        covers = inside[:, :-1].any(axis=1)
        cost = np.abs(length - 9) + 400 * ~clear + 200 * covers + 400 * (length < 4)
        cost += 0.05 * np.hypot(*(centres - targets).T)
        near = np.argsort(cost, kind="stable")
        near = near[(length[near] >= 2) & (length[near] <= longest)][:600]
        near = near[self._can_run(np.stack([centres[near], targets[near]], axis=1))]
        if not len(near):
            return None
        best = near[0]
        return replace(self.take(centres[best], size, targets[best]), clear=bool(clear[best]))

    def _can_run(self, lines: Array) -> Array:
        """Mark the leaders that would pass no label, cross no leader, and keep clear of dots."""
        passes_a_dot = (_distances(self.leaders[:, 1], lines) < _APART).any(axis=0)
        ends_on_a_leader = (_distances(lines[:, 1], self.leaders) < _APART).any(axis=1)
        crosses = (_straddles(lines, self.leaders) & _straddles(self.leaders, lines).T).any(axis=1)
        covered = _enters(lines, self.taken).any(axis=1)
        return np.asarray(~(passes_a_dot | ends_on_a_leader | crosses | covered))

    def _points_in(self, mask: int) -> Array:
        """Return grid points in a cell, and the middles of all rectangles that its pieces make."""
        middles = []
        for k in (0, 2):
            cuts = np.unique(self.edges[:, k : k + 2])
            near = [(cuts[step:] + cuts[:-step]) / 2 for step in (1, 2, 3) if step < len(cuts)]
            middles.append(np.concatenate(near))
        points = np.vstack([np.stack(np.meshgrid(*middles), axis=2).reshape(-1, 2), self.grid])
        inside = self._relation(points, np.zeros(2))[0]
        return points[inside @ (1 << np.arange(len(self.edges))) == mask | 1 << len(self.edges) - 1]

    def _relation(self, centres: Array, size: Array) -> tuple[Array, Array]:
        """Return which rectangles hold each box, and whether it crosses no edge."""
        b, e = _boxes(centres, size)[:, None], self.edges
        inside = (b[..., ::2] >= e[:, ::2]).all(axis=2) & (b[..., 1::2] <= e[:, 1::2]).all(axis=2)
        return np.asarray(inside), np.asarray((inside | ~_meet(b[:, 0], e)).all(axis=1))

    def _clearance(self, centres: Array, size: Array) -> Array:
        others = np.vstack([self.edges, self.taken])
        middles, halves = (
            (others[:, 1::2] + others[:, ::2]) / 2,
            (others[:, 1::2] - others[:, ::2]) / 2,
        )
        beyond = np.abs(centres[:, None] - middles) - halves
        gaps = np.maximum((beyond - size / 2).max(axis=2), (-beyond - size / 2).min(axis=2))
        return 1 / (1 / np.maximum(gaps, 1e-3) ** 2).sum(axis=1)

    def _free(self, centres: Array, size: Array) -> Array:
        boxes = _boxes(centres, size)
        within = (boxes[:, ::2] >= self.frame[::2]).all(axis=1) & (
            boxes[:, 1::2] <= self.frame[1::2]
        ).all(axis=1)
        on_a_leader = _enters(self.leaders, boxes).any(axis=0)
        return np.asarray(within & ~_meet(boxes, self.taken).any(axis=1) & ~on_a_leader)


def _boxes(centres: Array, size: Array) -> Array:
    return np.repeat(centres, 2, axis=1) + np.repeat(size, 2) * [-0.5, 0.5, -0.5, 0.5]


def _meet(a: Array, b: Array) -> Array:
    across = (a[:, None, 0] < b[:, 1]) & (a[:, None, 1] > b[:, 0])
    return across & (a[:, None, 2] < b[:, 3]) & (a[:, None, 3] > b[:, 2])


def _enters(lines: Array, boxes: Array) -> Array:
    """Mark, by line and box, where the one passes through the other."""
    start = lines[:, None, 0]
    way = lines[:, None, 1] - start
    way = np.where(np.abs(way) < 1e-9, 1e-9, way)
    # How far along the line each side of the box is met, in x and in y.
    low = (boxes[:, ::2] - start) / way
    high = (boxes[:, 1::2] - start) / way
    enters = np.minimum(low, high).max(axis=2).clip(0, None)
    leaves = np.maximum(low, high).min(axis=2).clip(None, 1)
    return np.asarray(enters < leaves)


def _distances(points: Array, lines: Array) -> Array:
    """Return the distance from each point to each line, which ends where it ends."""
    way = lines[:, 1] - lines[:, 0]
    offsets = points[:, None] - lines[:, 0]
    along = (offsets * way).sum(axis=2) / np.maximum((way**2).sum(axis=1), 1e-12)
    return np.asarray(np.linalg.norm(offsets - along.clip(0, 1)[..., None] * way, axis=2))


def _straddles(lines: Array, others: Array) -> Array:
    """Mark, by line and other, where the other's ends lie on both sides of the line."""
    way = (lines[:, 1] - lines[:, 0])[:, None, None]
    ends = others[None] - lines[:, None, None, 0]
    sides = way[..., 0] * ends[..., 1] - way[..., 1] * ends[..., 0]
    return np.asarray(sides[..., 0] * sides[..., 1] <= 0)


def _nearest_on_rim(points: Array, box: Array) -> Array:
    nearest = np.clip(points, box[::2], box[1::2])
    side = np.abs(np.repeat(nearest, 2, axis=1) - box).argmin(axis=1)
    nearest[np.arange(len(points)), side // 2] = box[side]
    return nearest
