"""Clusters without a tree, and how well any clusters fit."""

import numpy as np

from ..arrays import Array, chunks
from ..progress import report


def pam(distances: Array, weights: Array, k: int, rng: np.random.Generator) -> Array:
    """Return each item's nearest of k medoids, which no single swap can improve."""
    n = len(weights)
    starts = [_greedy_start(distances, weights, k)]
    starts += [rng.choice(n, k, replace=False) for _ in range(int(np.clip(4e6 // n**2, 0, 8)))]
    found = [_swap(distances, weights, medoids) for medoids in starts]
    medoids = min(found, key=lambda each: weights @ distances[each].min(axis=0))
    labels = distances[medoids].argmin(axis=0)
    labels[medoids] = np.arange(k)
    return labels


def _greedy_start(distances: Array, weights: Array, k: int) -> Array:
    nearest = np.full(len(weights), distances.max())
    medoids: list[int] = []
    for _ in range(k):
        cost = np.concatenate(
            [np.minimum(distances[p], nearest) @ weights for p in chunks(len(weights), 64)]
        )
        cost[medoids] = np.inf
        medoids.append(int(cost.argmin()))
        nearest = np.minimum(nearest, distances[medoids[-1]])
    return np.array(medoids)


def _swap(distances: Array, weights: Array, medoids: Array) -> Array:
    """Try candidates in batches, pricing the swap with every medoid at once."""
    n, k = len(weights), len(medoids)
    improved = k > 1
    while improved:
        improved, stale = False, True
        for part in chunks(n, 64):
            if stale:
                own = distances[medoids]
                first, second = np.partition(own, 1, axis=0)[:2]
                members = (own.argmin(axis=0)[:, None] == np.arange(k)) * weights[:, None]
            stays = np.minimum(distances[part], first)
            cost = (stays @ weights)[:, None] + (
                np.minimum(distances[part], second) - stays
            ) @ members
            candidate, leaves = np.unravel_index(cost.argmin(), cost.shape)
            if stale := bool(cost[candidate, leaves] < (first @ weights) * (1 - 1e-12)):
                medoids[leaves], improved = part.start + candidate, True
            report(f"finding {k} medoids", part.stop, n)
    return medoids


def kmeans(numbers: Array, weights: Array, k: int, rng: np.random.Generator) -> Array:
    """Return the best of ten runs of Lloyd's method. Missing values play no part."""
    seen = ~np.isnan(numbers) * 1.0
    weights = np.maximum(weights, 1e-9 * weights.mean() or 1.0)
    x = np.nan_to_num(numbers)
    x = (x - weights @ x / np.maximum(weights @ seen, 1e-300)) * seen
    squares = (x * x).sum(axis=1, keepdims=True)

    def errors(centres: Array) -> Array:
        return np.maximum(squares - 2 * x @ centres.T + seen @ (centres * centres).T, 0)

    runs = []
    for run in range(10):
        centres = x[rng.choice(len(x), 1, p=weights / weights.sum())]
        while len(centres) < k:  # k-means++
            odds = weights * errors(centres).min(axis=1) + 1e-300
            centres = np.vstack([centres, x[rng.choice(len(x), p=odds / odds.sum())]])
        labels = np.full(len(x), -1)
        for _ in range(200):
            error = errors(centres)
            if (labels == (labels := error.argmin(axis=1))).all():
                break
            members = (labels == np.arange(k)[:, None]) * weights
            mass = members @ seen
            centres = np.where(mass > 0, members @ x / np.maximum(mass, 1e-300), centres)
        runs.append((weights @ error.min(axis=1), run, labels))
        report(f"finding {k} means", run + 1, 10)
    return np.unique(min(runs)[2], return_inverse=True)[1]


def totals_to_clusters(distances: Array, weights: Array, labels: Array) -> Array:
    """Return each row's weighted sum of distances to the columns of each cluster."""
    return distances @ ((labels[:, None] == np.arange(labels.max() + 1)) * weights[:, None])


def silhouettes(totals: Array, masses: Array, labels: Array, weights: Array) -> Array:
    """Return each subject's silhouette width, given its total distance to each cluster.

    A subject is left out of their own cluster by their weight, but by at most 1, so that
    whole weights act as counts.
    """
    if len(masses) < 2:
        return np.full(len(labels), np.nan)
    rows = np.arange(len(labels))
    others = masses[labels] - np.minimum(weights, 1)
    with np.errstate(all="ignore"):
        within = totals[rows, labels] / others
        means = np.where(masses > 0, totals / masses, np.inf)
        means[rows, labels] = np.inf
        nearest = means.min(axis=1)
        widths = (nearest - within) / np.maximum(nearest, within)
    return np.where(others > 1e-9 * masses[labels], np.nan_to_num(widths), 0)
