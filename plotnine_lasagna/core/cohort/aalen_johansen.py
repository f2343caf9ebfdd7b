"""The product that gives the Aalen-Johansen estimate.

At each time of a move, a state passes on the share of its risk set that moves (Aalen and Johansen,
Scandinavian Journal of Statistics, 1978).
"""

from math import isqrt

import numpy as np

from ..arrays import Array
from .risk_sets import RiskSets


def aalen_johansen(sets: RiskSets) -> Array:
    """Return each state's probability at first, and after each time of a move."""
    moves = np.flatnonzero(sets.target >= 0)
    when = sets.stop[moves] - 1
    source, target = sets.state[moves], sets.target[moves]
    found = _product(sets.initial, len(sets.times), when, source, target, sets.hazards(moves))
    return np.where(found > 1e-13, found, 0)


def _product(
    initial: Array, n: int, when: Array, source: Array, target: Array, hazards: Array
) -> Array:
    """Pass the probabilities through n times. Stretches of times advance side by side."""
    k, length = len(initial), isqrt(n) + 1
    stretch, step = np.divmod(when, length)
    order = np.argsort(step.astype(np.int16 if length < 2**15 else np.int32), kind="stable")
    cuts = np.searchsorted(step[order], np.arange(1, length))
    base = stretch[order] * k
    steps = list(
        zip(
            *(
                np.split(v, cuts)
                for v in (base + source[order], base + target[order], hazards[order])
            ),
            strict=True,
        )
    )

    def advance(held: Array, left: Array, entered: Array, hazard: Array) -> None:
        moved = held[left] * hazard.reshape(-1, *[1] * (held.ndim - 1))
        np.subtract.at(held, left, moved)
        np.add.at(held, entered, moved)

    stretches = n // length + 1
    through = np.tile(np.eye(k), (stretches, 1))  # where each state ends up, over each stretch
    for moves in steps:
        advance(through, *moves)
    held = np.tile(initial, (stretches, 1))
    for i, matrix in enumerate(through.reshape(stretches, k, k)[:-1]):
        held[i + 1] = matrix @ held[i]
    found = np.empty((length, stretches, k))
    for i, moves in enumerate(steps):
        found[i] = held
        advance(held.reshape(-1), *moves)
    return found.transpose(2, 1, 0).reshape(k, -1)[:, : n + 1]
