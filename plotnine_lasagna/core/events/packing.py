"""Give every line one spot in the zone, so that no squares touch and little is hidden."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np

from ..arrays import Array, run_starts

LINE_WIDTH = 0.75  # as a share of the side of the squares that it joins

_FILL = 0.42  # of the zone, that squares take unless they must shrink
_CAREFUL = 40  # highlighted lines that are placed one by one
_LARGEST = 6  # and so many of the largest squares
_FEW = 1000  # up to so many lines, all squares are kept off all uprights
_SMALLEST = 0.35  # unless they shrink to this share of their size
_TRIES = 300  # random spots, of which the lines that matter most get several times as many
_UNJITTERED = 0.3  # the side of a square of share 1, without zones

Point = tuple[float, int]
Direction = tuple[float, float]


def pack(
    shares: Array, highlighted: Array, paths: Callable[[int], list[Point]], zone: float, seed: int
) -> tuple[Array, float]:
    """Return each square's offset from the middle, and the side of a square of share 1."""
    if not zone:
        return np.zeros((len(shares), 2)), _UNJITTERED / np.sqrt(min(shares.sum(), 1))
    order = np.lexsort([~highlighted, -shares])
    careful = np.zeros(len(shares), bool)
    careful[order[:_LARGEST]] = careful[order[highlighted[order]][:_CAREFUL]] = True
    few, roots = len(shares) <= _FEW, np.sqrt(shares)
    points = {i: paths(i) for i in order[careful[order] | few].tolist()}
    minded = {i: own for i, own in points.items() if careful[i]}
    shapes = {i: _Shape(own, bool(highlighted[i])) for i, own in minded.items()}
    rng = np.random.default_rng(seed)
    packing = _Packing(shares, shapes, _Uprights(points, roots), zone, rng)
    if not packing.run(order, insist=few):
        packing = _Packing(shares, shapes, _Uprights(minded, roots), zone, rng)
        packing.run(order, insist=False)
    return (packing.spots - 0.5) * zone, packing.scale * zone


def _stops(points: list[Point]) -> Iterator[tuple[Point, Point]]:
    """Pair each zone of a line with the next. An upright passes through those in between."""
    for (x0, y0), (x1, y1) in pairwise(points):
        step = 1 if y1 > y0 else -1
        if x0 != x1:
            yield (x0, y0), (x1, y1)
        else:
            yield from (((x0, y), (x0, y + step)) for y in range(y0, y1, step))


class _Uprights:
    """Which lines leave a zone straight up or down, where another line has a square."""

    def __init__(self, lines: dict[int, list[Point]], roots: Array) -> None:
        column = {point: j for j, point in enumerate(set().union(*lines.values()))}
        squares, up, down = np.zeros((3, len(lines), len(column) + 1), np.float32)
        for i, points in enumerate(lines.values()):
            squares[i, [column[point] for point in points]] = 1
            for low, high in (sorted(pair) for pair in _stops(points) if pair[0][0] == pair[1][0]):
                up[i, column.get(low, -1)] = down[i, column.get(high, -1)] = 1
        self.lines = np.array(list(lines))
        own = roots[self.lines]
        reach = (LINE_WIDTH * own[:, None] + own) / 2 * ~np.eye(len(own), dtype=bool)
        up, down = reach * (up @ squares.T > 0), reach * (down @ squares.T > 0)
        # How far aside the second of each pair must stay, if it lies below the first and if above.
        self.reach = np.stack([np.maximum(down, up.T), np.maximum(up, down.T)], axis=-1)
        involved = np.asarray(self.reach.any(axis=(1, 2)))
        self.row = {line: i for i, line in enumerate(lines) if involved[i]}

    def clear(self, new: int, centres: Array, spots: Array, scale: float) -> Array:
        """Return the centres at which a line's squares and uprights meet no earlier line's."""
        if (i := self.row.get(new)) is None:
            return centres
        x, y = spots[self.lines[:i]].T[..., None]
        below, above = scale * self.reach[i, :i].T[..., None]
        aside, higher = np.abs(x - centres[:, 0]), y > centres[:, 1]
        return centres[~((higher & (aside < above)) | (~higher & (aside < below))).any(axis=0)]


class _Shape:
    """A line's squares, the directions in which it leaves each zone, and its segments."""

    def __init__(self, points: list[Point], highlighted: bool) -> None:
        self.highlighted, self.squares = highlighted, set(points)
        self.rays: dict[Point, list[Direction]] = defaultdict(list)
        self.segments: dict[tuple[Point, ...], tuple[Direction, float]] = {}
        for a, b in _stops(points):
            length = math.dist(a, b)
            dx, dy = (b[0] - a[0]) / length, (b[1] - a[1]) / length
            self.rays[a].append((dx, dy))
            self.rays[b].append((-dx, -dy))
            self.segments[tuple(sorted((a, b)))] = (dx, dy), length


class _Packing:
    """Places squares in the unit square, on a raster of taken cells.

    When one finds no room, all shrink where they stand, which undoes nothing.
    """

    def __init__(
        self,
        shares: Array,
        shapes: dict[int, _Shape],
        uprights: _Uprights,
        zone: float,
        rng: np.random.Generator,
    ) -> None:
        self.roots, self.shapes, self.uprights = np.sqrt(shares), shapes, uprights
        self.zone, self.rng = zone, rng
        self.cells = 128 * int(np.ceil(np.sqrt(len(shares)) / 20))
        self.spots = np.empty((len(shares), 2))
        self.done = np.zeros(len(shares), bool)
        self.placed: list[int] = []  # those done of the lines in `shapes`
        self._resize(min(np.sqrt(_FILL / shares.sum()), 0.9 / self.roots.max()))

    def run(self, order: Array, insist: bool) -> bool:
        """Go from the largest down. Fail if to `insist` on clear uprights shrinks them too far."""
        own = np.where(np.isin(order, [*self.shapes, *self.uprights.row]), order, -1)
        size, least = np.floor(np.log(self.claims[order]) / np.log(1.3)), _SMALLEST * self.scale
        # Small squares of about one size go in together.
        for group in np.split(order, np.flatnonzero(run_starts(own, size))[1:]):
            while not self._place(group, insist):
                self._resize(0.94 * self.scale)
                if insist and self.scale < least:
                    return False
        return True

    def _resize(self, scale: float) -> None:
        self.scale, self.sides, cells = scale, scale * self.roots, self.cells
        # Each square claims a little more than it needs, so that none touch.
        self.claims = np.minimum(np.ceil(self.sides * cells * 1.06 + 1), cells).astype(np.intp)
        self.taken = np.zeros((cells, cells), bool)
        claimed = self.claims[self.done]
        for claim in np.unique(claimed).tolist():
            self._take(self.spots[self.done][claimed == claim], claim)

    def _take(self, centres: Array, claim: int) -> None:
        if len(centres) == 1:
            x, y = (round(at * self.cells - claim / 2) for at in centres[0].tolist())
            self.taken[x : x + claim, y : y + claim] = True
            return
        inside = np.rint(centres * self.cells - claim / 2).astype(np.intp)
        inside = inside[:, :, None] + np.arange(claim)
        self.taken[inside[:, 0, :, None], inside[:, 1, None]] = True

    def _free(self, claim: int, corners: Array) -> Array:
        """Return the centres of the squares at these corners that meet no other."""
        # Earlier claims are no smaller, so one that overlaps a square covers a corner of it.
        (x, y), far, taken = corners, claim - 1, self.taken
        met = taken[x, y] | taken[x + far, y] | taken[x, y + far] | taken[x + far, y + far]
        return (corners.T[~met] + claim / 2) / self.cells

    def _place(self, group: Array, insist: bool) -> bool:
        first, claim = int(group[0]), int(self.claims[group].max())
        room = self.cells - claim + 1
        if len(group) > 1:  # on a lattice, they cannot meet each other
            x, y = self.rng.integers(0, min(claim, (room - 1) % claim + 1), 2)
            centres = self._free(claim, np.mgrid[x:room:claim, y:room:claim].reshape(2, -1))
            centres = self.rng.permutation(centres)[: 4 * len(group) + _TRIES]
        else:
            for tries in _TRIES * np.array([3, 20] if first in self.shapes else [0.2, 2]):
                centres = self._free(claim, self.rng.integers(0, room, (2, int(tries))))
                if len(clear := self.uprights.clear(first, centres, self.spots, self.scale)):
                    break
            centres = clear if insist or len(clear) else centres
        if len(centres) < len(group):
            return False
        best = self._cost(centres, first).argsort(kind="stable")[: len(group)]
        self.spots[group], self.done[group] = centres[best], True
        self._take(centres[best], claim)
        if first in self.shapes:
            self.placed.append(first)
        return True

    def _cost(self, centres: Array, new: int) -> Array:
        cost = self._hiding(centres, new)
        if new in self.shapes and self.shapes[new].highlighted:
            cost += self._crossing(centres, new)
            # Other things being equal, keep to the edge and leave the middle for the next.
            cost -= 1e-3 * self.sides[new] ** 2 * np.abs(centres - 0.5).sum(axis=1)
        return cost

    def _crossing(self, centres: Array, new: int) -> Array:
        """Return the area in which highlighted lines would cross as they leave one zone."""
        rays = [
            (other, *mine, *theirs)
            for other in self.placed
            if self.shapes[other].highlighted
            for zone in sorted(self.shapes[new].rays.keys() & self.shapes[other].rays.keys())
            for mine, theirs in product(self.shapes[new].rays[zone], self.shapes[other].rays[zone])
        ]
        other, ax, ay, bx, by = np.reshape(rays, (-1, 5)).T
        other, sine = other.astype(np.intp), ax * by - ay * bx
        dx, dy = (self.spots[other, k] - centres[:, k, None] for k in (0, 1))
        meet = ((dx * by - dy * bx) * sine > 0) & ((dx * ay - dy * ax) * sine > 0)
        area = LINE_WIDTH**2 * self.sides[new] * self.sides[other] / np.maximum(np.abs(sine), 0.2)
        return np.asarray(meet @ area)

    def _hiding(self, centres: Array, new: int) -> Array:
        """Return the area that highlighted lines would hide, with `new` at each centre."""
        terms = [(other, *term) for other in self.placed for term in self._clashes(new, other)]
        if not terms:
            return np.zeros(len(centres))
        other, direction, sense, reach, area = (np.array(each) for each in zip(*terms, strict=True))
        dx, dy = (centres[:, k, None] - self.spots[other, k] for k in (0, 1))
        along, aside = (
            dx * direction[:, 0] + dy * direction[:, 1],
            dx * direction[:, 1] - dy * direction[:, 0],
        )
        return (np.clip(2 * (1 - np.abs(aside) / reach), 0, 1) * (along * sense >= 0)) @ area

    def _clashes(self, new: int, other: int) -> list[tuple[Direction, int, float, float]]:
        """List the strips, seen from `other`, in which `new` would hide or be hidden."""
        mine, theirs = self.shapes.get(new), self.shapes[other]
        a, b = float(self.sides[new]), float(self.sides[other])
        found = []
        if theirs.highlighted:
            points = theirs.rays if mine is None else mine.squares & theirs.rays.keys()
            area = a * min(a, LINE_WIDTH * b)
            found += [
                (d, 1, (a + LINE_WIDTH * b) / 2, area)
                for p in sorted(points)
                for d in theirs.rays[p]
            ]
        if mine is not None and mine.highlighted:
            area = b * min(b, LINE_WIDTH * a)
            found += [
                (d, -1, (b + LINE_WIDTH * a) / 2, area)
                for p in sorted(theirs.squares & mine.rays.keys())
                for d in mine.rays[p]
            ]
        if mine is not None and (mine.highlighted or theirs.highlighted):
            both = 1 if mine.highlighted and theirs.highlighted else 0.2
            for segment in sorted(mine.segments.keys() & theirs.segments.keys()):
                direction, length = mine.segments[segment]
                area = both * LINE_WIDTH * min(a, b) * length / self.zone
                found.append(
                    (direction, 0, LINE_WIDTH * (a + b) / 2, area * (1 + (direction[0] == 0)))
                )
        return found
