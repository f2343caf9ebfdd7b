"""The distances among some items, and the trees that follow from them, each computed once."""

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..kept import digest, kept
from . import hierarchy, leaf_order
from .metrics import Metric, far_if_unknown


class Compared:
    """Some of a metric's items, with their weights."""

    def __init__(self, metric: Metric, items: Array, weights: Array) -> None:
        self.metric = metric
        self.items = items
        self.weights = weights
        self.content = digest((metric, items))

    @cached_property
    def distances(self) -> Array:
        """The square matrix, in which no distance is unknown."""
        key = "distances", self.content
        return kept(key, lambda: far_if_unknown(self.metric.among(self.items)))

    def linkage(self, method: str) -> Array:
        """Return the tree as a scipy linkage."""
        key = "linkage", self.content, self.weights, method
        return kept(key, lambda: hierarchy.linkage(self.distances, self.weights, method))

    def ordered_linkage(self, method: str) -> Array:
        """Return that tree with its branches turned to the best order of leaves."""

        def turn() -> Array:
            tree = self.linkage(method).copy()
            tree[:, :2] = leaf_order.optimal(tree[:, :2].astype(np.intp), self.distances)
            return tree

        return kept(("leaf order", self.content, self.weights, method), turn)
