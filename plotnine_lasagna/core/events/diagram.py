"""Everything that a plot of event sequences shows, short of colours and pixels."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .lines import Lines
from .packing import Point, pack
from .routes import Routes, route

_LARGEST_EMPTY = 0.5  # steps of the grid


@dataclass(frozen=True, eq=False)
class Diagram:
    """Lines with their routes and spots. Spots and sides are in steps of the grid."""

    lines: Lines
    routes: Routes
    highlighted: Array  # for each panel and line
    spots: Array
    scale: float  # the side of a square for a whole panel
    empty_scale: float  # the same for those with no event, which may be less
    zone: float
    step: float  # of the grid along x

    @property
    def empty_side(self) -> float:
        """The side of the largest square of those with no event."""
        return float(
            self.empty_scale * np.sqrt(self.lines.peaks[:, 0].max()) * self.lines.has_empty
        )

    def sides(self, weights: Array, panel: int) -> Array:
        """Return the side of a square for the weight at each position."""
        is_empty = (self.lines.line == 0) & self.lines.has_empty
        scales = np.where(is_empty, self.empty_scale, self.scale)
        return scales * np.sqrt(weights / self.lines.totals[panel])


def lay_out(
    lines: Lines,
    highlighted: Array,
    align: str,
    times: Array,
    downward: bool,
    zone: float,
    seed: int,
    size: float,
) -> Diagram:
    """Route the lines and give each one spot for all panels."""
    routes = route(lines, align, times, downward)
    used = np.unique(routes.x[~np.isnan(routes.x)])
    # Where times are dense, zones overlap rather than vanish.
    step = max(np.diff(used).min(), np.ptp(used) / 60) if len(used) > 1 else 1.0
    firsts = np.searchsorted(routes.position, lines.offsets)

    def path(line: int) -> list[Point]:
        own = slice(firsts[line], firsts[line + 1])
        x = routes.x[routes.position[own]] / step
        return list(zip(x.tolist(), routes.event[own].tolist(), strict=True))

    # Those with no event lie outside the zones, so they take no room from the others.
    shares = lines.peaks.max(axis=0)
    first = int(lines.has_empty and shares[1:].any())
    spots = np.zeros((len(shares), 2))
    is_highlighted = np.asarray(highlighted.any(axis=0))[first:]
    spots[first:], scale = pack(
        shares[first:], is_highlighted, lambda i: path(first + i), zone, seed
    )
    scale *= size
    empty_scale = min(scale, size * _LARGEST_EMPTY / np.sqrt(shares[0] or 1))
    return Diagram(lines, routes, highlighted, spots, scale, empty_scale, zone, float(step))
