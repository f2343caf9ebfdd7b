"""Fit patterns into the longer ones that contain them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from .catalogue import Steps


@dataclass(frozen=True, eq=False)
class Fits:
    """Where patterns may be drawn: in which line, from which of its positions."""

    guest: Array
    host: Array
    offset: Array


def each_alone(n: int) -> Fits:
    """Give every pattern a line of its own."""
    return Fits(np.arange(n), np.arange(n), np.zeros(n, np.intp))


def find_fits(patterns: list[Steps], align: str) -> Fits:
    """Return each pattern's places in the patterns that fit in no other.

    All patterns go into a trie. Walking one down it meets every pattern that starts it,
    so no pairs are compared.
    """
    words = [pattern[::-1] for pattern in patterns] if align == "last" else patterns
    trie: dict[Any, Any] = {}
    for number, word in enumerate(words):
        node = trie
        for step in word:
            node = node.setdefault(step, {})
        node[None] = number
    found = [(number, number, 0) for number, word in enumerate(words) if not word]
    for number, word in enumerate(words):
        for start in range(len(word) if align == "time" else 1):
            node = trie
            for end in range(start, len(word)):
                node = node.get(word[end], {})
                if not node:
                    break
                if None in node:
                    found.append(
                        (node[None], number, len(word) - end - 1 if align == "last" else start)
                    )
    guest, host, offset = np.array(found, np.intp).reshape(-1, 3).T
    kept = ~np.isin(host, guest[guest != host])
    return Fits(guest[kept], host[kept], offset[kept])


def portions(fits: Fits, weights: Array, counts: Array, into: str) -> Array:
    """Return, for each panel and fit, the share of the guest that goes to the host."""
    n = weights.shape[1]

    def of_loyal(amounts: Array, allowed: Array) -> Array:
        """Return what each fit's host gets from the guests that have no other choice."""
        loyal = allowed & (np.bincount(fits.guest, allowed, n) == 1)[fits.guest]
        return np.bincount(fits.host[loyal], amounts[fits.guest[loyal]], n)[fits.host]

    out = np.zeros((len(weights), len(fits.guest)))
    for panel, own in enumerate(counts):
        # A host that nobody in the panel needs is not drawn there just to share guests.
        needed = of_loyal(own, np.ones(len(fits.guest), bool)) > 0
        allowed = needed | (np.bincount(fits.guest, needed, n) == 0)[fits.guest]
        if into == "uniform":
            out[panel] = allowed / np.bincount(fits.guest, allowed, n)[fits.guest]
        else:
            order = np.lexsort(
                [fits.host, -of_loyal(weights[panel], allowed), ~allowed, fits.guest]
            )
            out[panel, order[np.unique(fits.guest[order], return_index=True)[1]]] = 1
    return out
