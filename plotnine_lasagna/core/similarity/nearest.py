"""Give any subject a cluster and a place, from those that were found in a sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, chunks
from ..cohort.panel import Block, BlockKey, Panel
from ..cohort.pattern_ranks import rank_by_time
from ..ranking import rank_matrix
from ..time.columns import Columns
from . import ordering
from .clustering import Comparison, free_name
from .compared import Compared
from .metrics import Metric, Options, make_metric
from .sequences import Sequences, cells_on, common_columns

REPRESENTATIVES = 48  # among which the subjects of all clusters are placed
_MOST_CELLS = 10_000_000  # that are compared at once


@dataclass(frozen=True, eq=False)
class Model:
    """The distinct trajectories of a block's sample, as they were clustered."""

    sample: Sequences
    labels: Array
    places: Array
    medoids: Array  # of each cluster
    representatives: Array  # of stretches of the order

    @classmethod
    def of(cls, sample: Sequences, metric: Metric, settings: ordering.Settings) -> Model:
        """Cluster a sample."""
        found = ordering.order(sample, metric, settings)
        weights = sample.weights
        distances = Compared(metric, np.arange(len(sample)), weights).distances
        medoids = ordering.medoids_of(found.labels, distances, weights)
        representatives = ordering.representatives(found, distances, weights, REPRESENTATIVES)
        return cls(sample, found.labels, found.place, medoids, representatives)

    def assign(self, others: Array, options: Options) -> tuple[Array, Array]:
        """Return the cluster and the place of some rows of cells.

        One that is in the sample keeps its own. Any other joins the nearest medoid, and lies
        beside the nearest representative of that cluster.
        """
        n = len(self.sample)
        # The others get no weight, so that costs are those that the sample gave.
        cells = np.vstack([self.sample.cells, others])
        weights = np.append(self.sample.weights, np.zeros(len(others)))
        metric = make_metric(Sequences(cells, weights, self.sample.outcome), options)
        ranks = rank_matrix(cells)
        twins = np.full(len(cells), -1)
        twins[ranks[:n]] = np.arange(n)
        hosts = twins[ranks[n:]]
        new = np.flatnonzero(hosts < 0)
        labels = _nearest(metric, n + new, self.medoids)
        for label in np.unique(labels):
            own = new[labels == label]
            candidates = self.representatives[self.labels[self.representatives] == label]
            hosts[own] = candidates[_nearest(metric, n + own, candidates)]
        return self.labels[hosts], self.places[hosts]


def _nearest(metric: Metric, items: Array, candidates: Array) -> Array:
    """Return the position of each item's nearest candidate. Of equally near ones, the first."""
    if len(candidates) == 1 or not len(items):
        return np.zeros(len(items), np.intp)
    return np.nan_to_num(metric.between(items, candidates), nan=np.inf).argmin(axis=1)


@dataclass(frozen=True, eq=False)
class Nearest:
    """Orders and clusters the blocks of any panel by the models of a sample."""

    models: Mapping[BlockKey, Model]
    columns: Mapping[int, Columns | None]  # at which each panel's spells are read
    options: Options
    names: Mapping[int, str] | None
    makes_blocks: bool

    @classmethod
    def of(
        cls,
        sample: Sequence[Panel],
        comparison: Comparison,
        settings: ordering.Settings,
        names: Mapping[int, str] | None,
    ) -> Nearest:
        """Cluster each block of a sample."""
        models = {}
        for panel in sample:
            prepared = comparison.prepare([panel])
            for block, (sequences, _, metric) in zip(panel.blocks, prepared, strict=True):
                models[panel.key_of(block)] = Model.of(sequences, metric, settings)
        columns = {panel.number: common_columns([panel], comparison.steps) for panel in sample}
        return cls(models, columns, comparison.options, names, settings.k is not None)

    def __call__(self, panels: list[Panel]) -> list[Panel]:
        return [
            replace(panel, blocks=tuple(c for b in panel.blocks for c in self._clusters(panel, b)))
            for panel in panels
        ]

    def _clusters(self, panel: Panel, block: Block) -> list[Block]:
        body = block.in_rows()[1]
        _, firsts, which = np.unique(rank_by_time(body), return_index=True, return_inverse=True)
        model, columns = self.models[panel.key_of(block)], self.columns[panel.number]
        labels, places = np.empty((2, len(firsts)), np.intp)
        for part in chunks(len(firsts), _MOST_CELLS // model.sample.cells.shape[1]):
            cells = cells_on(body.take(firsts[part]), columns)
            labels[part], places[part] = model.assign(cells, self.options)
        numbers = labels[which] + 1
        block = replace(block, results={**block.results, "cluster": numbers})
        rows = np.lexsort([which, places[which]])
        if not self.makes_blocks:
            return [block.take(rows)]
        names = self.names or {number: number for number in np.unique(numbers).tolist()}
        key = free_name(block)
        clusters = []
        for number, name in names.items():
            own = rows[numbers[rows] == number]
            if len(own):
                clusters.append(replace(block.take(own), labels={**block.labels, key: name}))
        return clusters
