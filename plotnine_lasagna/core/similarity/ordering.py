"""Order and cluster a set of distinct trajectories, by way of a sample if they are many."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Array, chunks, denoise
from ..kept import kept
from ..progress import quietly, report
from . import axes, hierarchy, leaf_order, partition
from .compared import Compared
from .metrics import Metric
from .sequences import Sequences

REPRESENTATIVES = 128
MOST_AUTO_CLUSTERS = 10


@dataclass(frozen=True)
class Settings:
    """How to order."""

    method: str
    k: int | Literal["auto"] | None
    sample: int
    seed: int


@dataclass(frozen=True, eq=False)
class Ordering:
    """For each item: its place, its cluster, and its leaf in the tree if there is one."""

    place: Array
    labels: Array
    totals: Array  # of weighted distances to each cluster
    tree: Array | None = None  # a scipy linkage
    leaf: Array | None = None


def order(sequences: Sequences, metric: Metric, settings: Settings) -> Ordering:
    """Order all items."""
    if settings.method == "correspondence":
        return _along(axes.correspondence(sequences))
    # The metric holds the cells in the form in which they are compared.
    key = "order", metric, sequences.weights, settings
    return kept(key, lambda: _by_distances(sequences, metric, settings))


def _by_distances(sequences: Sequences, metric: Metric, settings: Settings) -> Ordering:
    n, weights = len(sequences), sequences.weights
    rng = np.random.default_rng(settings.seed)
    chosen, mass = sample(weights, settings.sample, rng)
    compared = Compared(metric, chosen, mass)
    distances = compared.distances
    if settings.method == "mds":
        found = _along(axes.mds(distances, mass))
    elif settings.method in hierarchy.LINKAGES:
        tree = compared.ordered_linkage(settings.method)
        found = from_tree(tree, distances, mass, settings.k)
    else:
        drawn = replace(sequences, cells=sequences.cells[chosen], weights=mass)
        found = _partitioned(drawn, distances, settings, rng)
    return found if len(chosen) == n else _extended(found, chosen, distances, mass, metric, weights)


def from_tree(
    tree: Array, distances: Array | None, weights: Array, k: int | Literal["auto"] | None
) -> Ordering:
    """Follow a tree's leaves, and cut it into k clusters."""
    children, n = tree[:, :2].astype(np.intp), len(weights)
    labels, totals = _best(
        [hierarchy.cut(children, each) for each in _choices(k, n)], distances, weights
    )
    return Ordering(hierarchy.spans(children)[0][:n], labels, totals, tree, np.arange(n))


def _tree(distances: Array, weights: Array, method: str) -> Array:
    tree = hierarchy.linkage(distances, weights, method)
    tree[:, :2] = leaf_order.optimal(tree[:, :2].astype(np.intp), distances)
    return tree


def _places(distances: Array, weights: Array) -> Array:
    return hierarchy.spans(_tree(distances, weights, "ward")[:, :2].astype(np.intp))[0][
        : len(weights)
    ]


def _choices(k: int | Literal["auto"] | None, n: int) -> list[int]:
    if k == "auto":
        return list(range(2, min(MOST_AUTO_CLUSTERS, n) + 1)) or [1]
    return [min(k or 1, n)]


def _best(candidates: list[Array], distances: Array | None, weights: Array) -> tuple[Array, Array]:
    """Return the labels with the highest mean silhouette, and the totals behind it."""
    if distances is None:
        return candidates[0], np.empty((len(weights), 0))

    def score(labels: Array) -> float:
        totals = partition.totals_to_clusters(distances, weights, labels)
        return float(
            weights @ partition.silhouettes(totals, np.bincount(labels, weights), labels, weights)
        )

    labels = max(candidates, key=score) if len(candidates) > 1 else candidates[0]
    return labels, partition.totals_to_clusters(distances, weights, labels)


def _along(scores: Array) -> Ordering:
    """Order by a score whose sign is arbitrary, so that early patterns come first."""
    n = len(scores)
    if np.nan_to_num(scores) @ (np.arange(n) - (n - 1) / 2) < 0:
        scores = -scores
    places = np.argsort(np.argsort(denoise(scores), kind="stable"))
    return Ordering(places, np.zeros(n, np.intp), np.empty((n, 0)))


def clusters(
    sequences: Sequences, distances: Array, method: str, k: int, rng: np.random.Generator
) -> Array:
    """Return each item's cluster, by a method that makes no tree."""
    if method == "pam":
        return partition.pam(distances, sequences.weights, k, rng)
    numbers = sequences.outcome.numbers(sequences.cells, 'method="kmeans"')
    return partition.kmeans(numbers, sequences.weights, k, rng)


def _partitioned(
    sequences: Sequences, distances: Array, settings: Settings, rng: np.random.Generator
) -> Ordering:
    """Find clusters, then put similar clusters, and similar items in each, side by side."""
    weights, choices = sequences.weights, _choices(settings.k or "auto", len(sequences))
    candidates = [clusters(sequences, distances, settings.method, k, rng) for k in choices]
    labels, totals = _best(candidates, distances, weights)
    inner, medoids = np.empty(len(labels), np.intp), []
    for label in range(labels.max() + 1):
        members = np.flatnonzero(labels == label)
        inner[members] = _places(distances[np.ix_(members, members)], weights[members])
        medoids.append(members[totals[members, label].argmin()])
    rank = _places(distances[np.ix_(medoids, medoids)], np.ones(len(medoids)))
    labels = rank[labels]
    return Ordering(np.argsort(np.lexsort([inner, labels])), labels, totals[:, np.argsort(rank)])


def sample(weights: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw by priority sampling: heavy items are certain, and weights stay unbiased."""
    if len(weights) <= size:
        return np.arange(len(weights)), weights
    priority = weights / (1 - rng.random(len(weights)))
    ranked = np.argsort(-priority, kind="stable")
    chosen = np.sort(ranked[:size])
    return chosen, np.maximum(weights[chosen], priority[ranked[size]])


def _extended(
    found: Ordering, chosen: Array, distances: Array, mass: Array, metric: Metric, weights: Array
) -> Ordering:
    """Put every item outside the sample beside its nearest representative."""
    n = len(weights)
    hosts = representatives(found, distances, mass, REPRESENTATIVES)
    rest = np.setdiff1d(np.arange(n), chosen)
    host, totals = np.empty(n, np.intp), np.zeros((n, found.totals.shape[1]))
    host[chosen] = np.arange(len(chosen))
    # Silhouettes outside the sample are estimated from the representatives.
    stands_for = np.bincount(distances[hosts].argmin(axis=0), mass, len(hosts))
    for part in chunks(len(rest), 8192):
        with quietly():
            away = metric.between(rest[part], chosen[hosts])
        away[np.isnan(away)] = distances.max()
        host[rest[part]] = hosts[away.argmin(axis=1)]
        if totals.size:
            own = found.labels[hosts]
            totals[rest[part]] = partition.totals_to_clusters(away, stands_for, own) / np.maximum(
                np.bincount(own, stands_for), 1e-300
            )
        report("placing the rest", part.stop, len(rest))
    labels = found.labels[host]
    if totals.size:
        totals[chosen] = found.totals / np.maximum(np.bincount(found.labels, mass), 1e-300)
        totals *= np.bincount(labels, weights)
    place = np.argsort(np.argsort(found.place[host], kind="stable"))
    return Ordering(place, labels, totals, found.tree, None if found.tree is None else host)


def representatives(found: Ordering, distances: Array, mass: Array, most: int) -> Array:
    """Return the medoids of stretches of the order, none of which spans two clusters."""
    n = len(mass)
    if found.tree is None:
        groups = found.place * min(most, n) // n
    else:
        groups = hierarchy.cut(found.tree[:, :2].astype(np.intp), min(most, n))
    return medoids_of(groups * (found.labels.max() + 1) + found.labels, distances, mass)


def medoids_of(groups: Array, distances: Array, mass: Array) -> Array:
    """Return the item of each group whose weighted distance to the others is least."""
    members = (np.flatnonzero(groups == group) for group in np.unique(groups))
    return np.array([own[(distances[np.ix_(own, own)] @ mass[own]).argmin()] for own in members])
