"""Give clusters the names and the order that the user chose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..cohort.panel import Block
from ..errors import InputError, count, show_some
from ..row_tree import RowTree


def in_named_order(clusters: Sequence[Block], names: Mapping[int, str], key: str) -> list[Block]:
    """Name some clusters, which are numbered from 1 under `key`, and order them as the names."""
    if sorted(names) != list(range(1, len(clusters) + 1)):
        raise InputError(
            f"names= names the clusters {show_some(sorted(names), 10)}, but it found "
            f"{count(len(clusters), 'cluster')}, numbered from 1. Name each of them once."
        )
    named = []
    for number, name in names.items():
        block = clusters[number - 1]
        named.append(replace(block, labels={**block.labels, key: name}))
    return named


def turned(tree: RowTree, clusters: Sequence[Block]) -> RowTree:
    """Fit a tree to a new order of its clusters.

    A fork can turn either way, and is drawn wherever its rows lie. But one that joins clusters
    which are no longer neighbours would cross another, so it goes, with all above it.
    """
    places = np.zeros(tree.subjects.max() + 1, np.intp)
    for place, block in enumerate(clusters):
        places[block.subjects] = place
    held: list[set[int]] = [set() for _ in tree.parent]
    for leaf, place in zip(tree.leaf.tolist(), places[tree.subjects].tolist(), strict=True):
        held[leaf].add(place)
    clashes = np.zeros(len(tree.parent), bool)
    for node, parent in enumerate(tree.parent.tolist()):
        own = held[node]
        clashes[node] |= bool(own) and max(own) - min(own) >= len(own)
        if parent >= 0:
            held[parent] |= own
            clashes[parent] |= clashes[node]
    if not clashes.any():
        return tree
    return replace(tree, parent=np.where(clashes[tree.parent], -1, tree.parent), is_whole=False)
