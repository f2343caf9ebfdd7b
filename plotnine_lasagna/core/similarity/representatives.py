"""Stand one typical trajectory in for each band of sorted rows."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, denoise, offsets_of
from ..cohort.kinds import Kind
from ..cohort.panel import Block, Summary
from ..progress import quietly, report
from .metrics import Metric, far_if_unknown

CANDIDATES = 20


def represent(
    block: Block, which: Array, metric: Metric, k: int, sample: int, rng: np.random.Generator
) -> Block:
    """Replace the rows by the medoids of k bands. A row on a border is shared by weight."""
    edges = offsets_of(block.weights)
    total = edges[-1]
    if not total:
        return replace(block, kind=Kind.MEDOIDS)
    size = total / k
    rows, spread = np.empty(k, np.intp), np.empty(k)
    for band in range(k):
        low, high = band * size, (band + 1) * size
        near = np.arange(
            np.searchsorted(edges, low, "right") - 1, min(np.searchsorted(edges, high), len(which))
        )
        share = np.minimum(edges[near + 1], high) - np.maximum(edges[near], low)
        near, share = near[share > 1e-9 * size], share[share > 1e-9 * size]
        with quietly():
            row, spread[band] = _medoid(which[near], share, metric, sample, rng)
        rows[band] = near[row]
        report("finding medoids", band + 1, k)
    overall = _medoid(which, block.weights, metric, sample, rng)[1]
    r2 = 1 - spread.sum() / overall if overall else 1.0
    chosen = block.take(rows)
    results = {**chosen.results, "mean_distance": spread / size, "pseudo_r2": np.full(k, r2)}
    summary = block.summary or Summary(block.size, block.total_weight)
    return replace(
        chosen,
        kind=Kind.MEDOIDS,
        weights=np.full(k, size),
        row_heights=np.full(k, block.heights.sum() / k),
        members=None,
        results=results,
        summary=summary._replace(pseudo_r2=float(r2)),
    )


def _medoid(
    which: Array, weights: Array, metric: Metric, sample: int, rng: np.random.Generator
) -> tuple[int, float]:
    """Return the first row with the least weighted distance to all, and that distance."""
    items, first, inverse = np.unique(which, return_index=True, return_inverse=True)
    mass = np.bincount(inverse, weights)
    candidates = np.arange(len(items))
    if len(items) <= sample:
        costs = far_if_unknown(metric.among(items)) @ mass
    else:
        # Shortlist on a sample, then price the shortlist against everyone.
        drawn = rng.choice(len(items), min(sample, 1000), p=mass / mass.sum())
        rough = far_if_unknown(metric.among(items[drawn])).sum(axis=1)
        candidates = np.unique(drawn[np.argsort(rough)[:CANDIDATES]])
        costs = far_if_unknown(metric.between(items, items[candidates])).T @ mass
    best = np.lexsort([first[candidates], denoise(costs)])[0]
    return int(first[candidates[best]]), float(costs[best])
