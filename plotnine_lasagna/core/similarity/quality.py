"""How well each number of clusters fits, by the indices of WeightedCluster."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..arrays import Array, chunks
from . import hierarchy, ordering, partition
from .compared import Compared
from .metrics import Metric
from .sequences import Sequences


def indices(distances: Array, weights: Array, labels: Array) -> dict[str, float]:
    """Return the quality of some clusters, which are numbered from 0."""
    mass, whole, k = np.bincount(labels, weights), weights.sum(), int(labels.max()) + 1
    totals = partition.totals_to_clusters(distances, weights, labels)
    within = np.bincount(labels, weights * totals[np.arange(len(labels)), labels])
    every = weights @ totals.sum(axis=1)
    squares = sum(weights[p] @ distances[p] ** 2 @ weights for p in chunks(len(weights), 256))
    widths = partition.silhouettes(totals, mass, labels, np.ones(len(labels)))
    with np.errstate(all="ignore"):
        r2 = 1 - (within / mass)[mass > 0].sum() / (every / whole)
        # The correlation, over all ordered pairs, of distance with being in different clusters.
        apart, mean = 1 - mass @ mass / whole**2, every / whole**2
        spread = (squares / whole**2 - mean**2) * apart * (1 - apart)
        return {
            "silhouette": weights @ widths / whole,
            "r2": r2,
            "calinski_harabasz": r2 / (1 - r2) * (whole - k) / (k - 1),
            "point_biserial": ((every - within.sum()) / whole**2 - mean * apart) / np.sqrt(spread),
            "smallest": mass.min(),
        }


def for_each_k(
    sequences: Sequences, metric: Metric, settings: ordering.Settings, ks: Sequence[int]
) -> list[dict[str, float]]:
    """Judge the clusters that `order` would make, from one matrix and at most one tree."""
    rng = np.random.default_rng(settings.seed)
    chosen, mass = ordering.sample(sequences.weights, settings.sample, rng)
    compared = Compared(metric, chosen, mass)
    distances = compared.distances
    ks = [k for k in ks if k <= len(chosen)]
    if settings.method in hierarchy.LINKAGES:
        children = compared.linkage(settings.method)[:, :2].astype(np.intp)
        found = [hierarchy.cut(children, k) for k in ks]
    else:
        sample = replace(sequences, cells=sequences.cells[chosen], weights=mass)
        found = [
            ordering.clusters(sample, distances, settings.method, k, deepcopy(rng)) for k in ks
        ]
    return [
        {"k": k, **indices(distances, mass, labels)} for k, labels in zip(ks, found, strict=True)
    ]
