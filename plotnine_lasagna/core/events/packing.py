"""Give every line one spot in the zone, so that no squares touch and little is hidden."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..arrays import Array

LINE_WIDTH = 0.75  # as a share of the side of the squares that it joins

_FILL = 0.42  # of the zone, that squares take unless they must shrink
_CAREFUL = 40  # highlighted lines that are placed one by one
_LARGEST = 6  # and so many of the largest squares
_STRICT = 80  # lines whose squares and uprights keep clear of each other in a crowd
_ALL_STRICT = 1000  # up to so many lines, all are tried first
_TRIES = 400
_UNJITTERED = 0.3  # the side of a square of share 1, without zones

Point = tuple[float, int]


def pack(
    shares: Array, highlighted: Array, paths: Callable[[int], list[Point]], zone: float, seed: int
) -> tuple[Array, float]:
    """Return each square's offset from the middle, and the side of a square of share 1."""
    if not zone:
        return np.zeros((len(shares), 2)), _UNJITTERED
    order = np.lexsort([~highlighted, -shares])
    careful = np.zeros(len(shares), bool)
    careful[order[:_LARGEST]] = careful[order[highlighted[order]][:_CAREFUL]] = True
    first = order[np.argsort(~careful[order], kind="stable")]
    first = first[: len(first) if len(first) <= _ALL_STRICT else _STRICT].tolist()
    shapes = {i: _Shape(paths(i), bool(highlighted[i])) for i in first}
    uprights = _Uprights(shapes)
    shapes = {i: shape for i, shape in shapes.items() if careful[i]}
    cells = 128 * int(np.ceil(np.sqrt(len(shares)) / 20))
    scale = largest = min(np.sqrt(_FILL / shares.sum()), 0.9 / np.sqrt(shares.max()))
    while True:
        rng = np.random.default_rng(seed)
        spots = _Attempt(scale * np.sqrt(shares), shapes, uprights, cells, zone, rng).run(order)
        if spots is not None:
            return (spots - 0.5) * zone, scale * zone
        scale *= 0.85 if len(uprights.row) > _CAREFUL else 0.92  # each attempt is then slow
        if scale < 0.7 * largest and len(uprights.row) > _STRICT:
            uprights.release(_STRICT)
            scale = largest
        elif scale < largest / 3:  # or the squares would vanish
            uprights.release(len(uprights.row) // 2)


class _Uprights:
    """Which lines leave a zone straight up or down, where another line has a square."""

    def __init__(self, shapes: dict[int, "_Shape"]) -> None:
        zones = list({point for shape in shapes.values() for point in shape.squares})
        squares = np.array(
            [[p in shape.squares for p in zones] for shape in shapes.values()], float
        )
        up, down = (
            np.array([[p in shape.upright[way] for p in zones] for shape in shapes.values()], float)
            for way in (1, -1)
        )
        other = ~np.eye(len(shapes), dtype=bool)
        # For each pair, whether the first one's upright can meet the second one's square.
        self.up, self.down = (up @ squares.T > 0) & other, (down @ squares.T > 0) & other
        meets = self.up | self.down
        involved = meets.any(axis=0) | meets.any(axis=1)
        self.meets = (meets | meets.T).tolist()
        self.row = {line: i for i, line in enumerate(shapes) if involved[i]}

    def release(self, kept: int) -> None:
        """Stop minding all but the most important lines."""
        self.row = dict(list(self.row.items())[:kept])

    def clear(
        self, new: int, centres: Array, placed: list[int], spots: Array, sides: Array
    ) -> Array:
        """Mark the centres at which a line's squares and uprights meet no other's."""
        i = self.row[new]
        placed = [line for line in placed if self.meets[i][self.row[line]]]
        rows = np.array([self.row[line] for line in placed], np.intp)
        dx, dy = (spots[placed, k] - centres[:, k, None] for k in (0, 1))
        mine = np.where(dy > 0, self.up[i, rows], self.down[i, rows])
        theirs = np.where(dy < 0, self.up[rows, i], self.down[rows, i])
        hit = mine & (2 * np.abs(dx) < LINE_WIDTH * sides[new] + sides[placed])
        hit |= theirs & (2 * np.abs(dx) < sides[new] + LINE_WIDTH * sides[placed])
        return np.asarray(~hit.any(axis=1))


class _Shape:
    """A line's squares, the directions in which it leaves each zone, and its segments."""

    def __init__(self, points: list[Point], highlighted: bool) -> None:
        self.highlighted = highlighted
        self.squares = set(points)
        self.rays: dict[Point, list[Array]] = defaultdict(list)
        self.upright: dict[int, set[Point]] = {1: set(), -1: set()}  # zones left up, and down
        self.segments: dict[tuple[Point, ...], tuple[Array, float]] = {}
        for (x0, y0), (x1, y1) in zip(points, points[1:], strict=False):
            # An upright segment passes through the zones of the events in between.
            step = 1 if y1 > y0 else -1
            stops = (
                [(x0, y) for y in range(y0, y1 + step, step)] if x0 == x1 else [(x0, y0), (x1, y1)]
            )
            for a, b in zip(stops, stops[1:], strict=False):
                if x0 == x1:
                    self.upright[step].add(a)
                    self.upright[-step].add(b)
                length = float(np.hypot(b[0] - a[0], b[1] - a[1]))
                direction = np.subtract(b, a) / length
                self.rays[a].append(direction)
                self.rays[b].append(-direction)
                self.segments[tuple(sorted((a, b)))] = direction, length


class _Attempt:
    """Place squares of given sides in the unit square, on a raster of taken cells."""

    def __init__(
        self,
        sides: Array,
        shapes: dict[int, _Shape],
        uprights: _Uprights,
        cells: int,
        zone: float,
        rng: np.random.Generator,
    ) -> None:
        self.sides, self.shapes, self.cells, self.zone, self.rng = sides, shapes, cells, zone, rng
        # Each square claims a little more than it needs, so that none touch.
        self.claims = np.minimum(np.ceil(sides * cells * 1.06 + 1), cells).astype(np.intp)
        self.taken = np.zeros((cells, cells), bool)
        self.spots = np.empty((len(sides), 2))
        self.placed: list[int] = []
        self.uprights = uprights
        self.minded: list[int] = []  # those placed of the lines in `uprights`

    def run(self, order: Array) -> Array | None:
        """Go from the largest down. Small squares of about one size go in together."""
        own = np.where(np.isin(order, [*self.shapes, *self.uprights.row]), order, -1)
        size = np.floor(np.log(self.claims[order]) / np.log(1.3))
        for group in np.split(
            order, np.flatnonzero((np.diff(own) != 0) | (np.diff(size) != 0)) + 1
        ):
            if not self._place(group):
                return None
        return self.spots

    def _place(self, group: Array) -> bool:
        first, claim = int(group[0]), int(self.claims[group].max())
        table = np.pad(self.taken.cumsum(0, np.int32).cumsum(1, np.int32), (1, 0))
        across = table[claim:] - table[:-claim]
        free = across[:, claim:] == across[:, :-claim]
        if len(group) == 1:
            corners = np.flatnonzero(free)
            corners = (
                corners[self.rng.integers(0, len(corners), _TRIES)] if len(corners) else corners
            )
            corners = np.stack(np.divmod(corners, len(free)), axis=1)
        else:  # on a lattice, they cannot meet each other
            shift = self.rng.integers(0, min(claim, (len(free) - 1) % claim + 1), 2)
            corners = self.rng.permutation(np.argwhere(free[shift[0] :: claim, shift[1] :: claim]))
            corners = corners[: 4 * len(group) + _TRIES] * claim + shift
        if first in self.uprights.row:
            centres = (corners + claim / 2) / self.cells
            corners = corners[
                self.uprights.clear(first, centres, self.minded, self.spots, self.sides)
            ]
            self.minded.append(first)
        if len(corners) < len(group):
            return False
        centres = (corners + claim / 2) / self.cells
        best = np.argsort(self._cost(centres, first), kind="stable")[: len(group)]
        self.spots[group] = centres[best]
        inside = np.arange(claim)
        self.taken[
            (corners[best, 0, None] + inside)[:, :, None],
            (corners[best, 1, None] + inside)[:, None],
        ] = True
        if first in self.shapes:
            self.placed.append(first)
        return True

    def _cost(self, centres: Array, new: int) -> Array:
        cost = self._hiding(centres, new)
        if new in self.shapes and self.shapes[new].highlighted:
            # Other things being equal, keep to the edge and leave the middle for the next.
            cost -= 1e-3 * self.sides[new] ** 2 * np.abs(centres - 0.5).sum(axis=1)
        return cost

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

    def _clashes(self, new: int, other: int) -> list[tuple[Array, int, float, float]]:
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
