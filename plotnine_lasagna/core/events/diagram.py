"""Everything that a plot of event sequences shows, short of colours and pixels."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .lines import Lines
from .packing import Point, pack
from .routes import Routes, route


@dataclass(frozen=True, eq=False)
class Diagram:
    """Lines with their routes and spots. Spots and sides are in steps of the grid."""

    lines: Lines
    routes: Routes
    highlighted: Array  # for each panel and line
    spots: Array
    scale: float  # the side of a square for a whole panel
    zone: float
    step: float  # of the grid along x

    def sides(self, weights: Array, panel: int) -> Array:
        """Return the side of a square for each weight."""
        return self.scale * np.sqrt(weights / self.lines.totals[panel])


def lay_out(
    lines: Lines,
    highlighted: Array,
    align: str,
    times: Array,
    downward: bool,
    zone: float,
    seed: int,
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

    spots, scale = pack(
        lines.peaks.max(axis=0), np.asarray(highlighted.any(axis=0)), path, zone, seed
    )
    return Diagram(lines, routes, highlighted, spots, scale, zone, float(step))
