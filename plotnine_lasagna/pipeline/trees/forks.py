"""The names of a whole tree's forks, each beside its node or at the end of a short line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...artists.ink import Box, Ink
from ...artists.labels import Font
from ...core.arrays import Array
from ...core.words import Words

_MOST_NAMES = 12
_CLEAR = 7.0  # points at a name's far end, or it would pass for that of the node there


@dataclass(frozen=True)
class ForkName:
    """A name that starts or ends `shift` points from its node."""

    node: int
    text: str
    shift: tuple[float, float]


def made_up(name: str) -> bool:
    """Tell a name that only numbers a fork, and would be clutter."""
    return bool(re.fullmatch(r"(root|(node|cluster) \d+)?", name))


def in_words(name: str, words: Words) -> str:
    """Write a name that was made up for a fork in a plot's words. Any other stays."""
    if not name or not made_up(name):
        return name
    word, *number = name.split(" ")
    return " ".join([words(word), *number]).strip()


def place_names(
    ink: Ink, font: Font, names: dict[int, str], at: Array, sizes: Array, rivals: Array
) -> list[ForkName]:
    """Give the first names their clearest places, and leave out those that have none.

    No name lies so near one of the `rivals` that it could be read as that node's.
    """
    kept: list[ForkName] = []
    for node, name in names.items():
        text = font.cut(name, 12 * font.size)
        others = rivals & (np.arange(len(at)) != node)
        width, (x, y) = 1.04 * font.width(text) + _CLEAR, at[node]
        options = []
        for dx, dy in _shifts(sizes[node] / 2, font.size):
            left = x + dx - width * (dx < 0)
            box = (left, y + dy - 0.55 * font.size, left + width, y + dy + 0.55 * font.size)
            cost = ink.cost(box) + bool(dy) * (60 + 3 * np.hypot(dx, dy))
            middle, half = np.array([left + width / 2, y + dy]), np.array([width, font.size]) / 2
            away = np.abs(at[others] - middle) - half - sizes[others, None] / 2
            cost += np.inf if dy and (away < (1.5 * font.size, 0)).all(axis=1).any() else 0
            cost += (
                np.inf
                if dy and np.isinf(sum(map(ink.cost, _leader(at[node], (dx, dy), sizes[node]))))
                else 0
            )
            options.append((cost, (dx, dy), box))
        cost, shift, box = min(options, key=lambda option: option[0])
        if text and cost < 6 * width:
            ink.take((box[0] - 4, box[1], box[2] + 4, box[3]))
            for part in _leader(at[node], shift, sizes[node]) if shift[1] else ():
                ink.take(part)
            kept.append(ForkName(node, text, shift))
        if len(kept) == _MOST_NAMES:
            break
    return kept


def _leader(node: Array, shift: tuple[float, float], size: float) -> list[Box]:
    """Return small boxes along the line from beyond a node to its name."""
    length = np.hypot(*shift)
    points = node + np.outer(np.arange(0.75 * size + 4, length, 3) / length, shift)
    return [(x - 0.6, y - 0.6, x + 0.6, y + 0.6) for x, y in points.tolist()]


def _shifts(radius: float, line: float) -> Iterator[tuple[float, float]]:
    for side in (1, -1):
        yield side * (radius + 2.5), 0.0
        for lines in (1, -1, 2, -2):
            for away in (5, 14, 26):
                yield side * (radius + away), lines * 1.15 * line + np.sign(lines) * radius / 2
