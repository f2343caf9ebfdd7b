"""Choose the lines that get a colour."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .lines import Lines
from .notation import Notation

_SLACK = 1e-12


@dataclass(frozen=True)
class Rules:
    """What a line must be. It has to meet every rule that is set."""

    min_share: float | None = None
    cumulative: float | None = None
    rare: float | None = None
    patterns: tuple[object, ...] | None = None
    contains: object = None


def choose(lines: Lines, rules: Rules, notation: Notation) -> Array:
    """Mark the highlighted lines of each panel."""
    peaks, chosen = lines.peaks, lines.drawn.copy()
    if rules.patterns is not None:
        wanted = [notation.read(each, "pattern") for each in rules.patterns]
        chosen &= np.array([any(notation.equals(p, w) for w in wanted) for p in lines.patterns])
    if rules.contains is not None:
        part = notation.read(rules.contains, "contains")
        chosen &= np.array([notation.contains(pattern, part) for pattern in lines.patterns])
    if rules.min_share is not None:
        chosen &= peaks >= rules.min_share - _SLACK
    if rules.rare is not None:
        chosen &= peaks < rules.rare - _SLACK
    if rules.cumulative is not None:
        order = np.argsort(-peaks, axis=1, kind="stable")
        ranked = np.take_along_axis(peaks, order, 1)
        needed = np.cumsum(ranked, axis=1) - ranked < rules.cumulative - _SLACK
        chosen &= np.take_along_axis(needed, np.argsort(order, axis=1), 1)
    return chosen
