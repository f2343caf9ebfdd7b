"""Apply an order by similarity to the blocks of a panel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..arrays import Array
from ..cohort.column_sort import on_one_grid, sort_columns
from ..cohort.grid import Grid
from ..cohort.panel import Block, Panel
from ..cohort.sort_keys import Order
from ..cohort.together import outcome_panel
from ..errors import InputError, count, show_some
from ..row_tree import RowTree
from ..words import Phrase
from . import hierarchy, ordering, partition
from .cluster_names import in_named_order, turned
from .joint import compare
from .metrics import Given, Metric, Options, far_if_unknown, make_metric
from .sequences import Sequences, matrices, trajectories

MOST_COLUMNS = 2000


@dataclass(frozen=True, eq=False)
class Comparison:
    """Where distances come from: options for computing them, or the user's matrix."""

    options: Options
    matrix: Array | None = None
    labels: pd.Index | None = None  # of the matrix; without them it follows the ids
    steps: int | None = None
    function: Callable[[pd.DataFrame], Array] | None = None  # the user's, with its result checked
    outcomes: Mapping[str, float] = field(default_factory=dict)  # with their weights; else all

    def prepare(self, panels: Sequence[Panel]) -> list[tuple[Sequences, Array, Metric]]:
        """Return for each block its distinct rows, which one each row is, and a metric.

        The panels hold the same rows, and one outcome each.
        """
        chosen = self.chosen(panels)
        outcomes = [panel.blocks[0].body.outcome for panel in chosen]
        shares = list(self.outcomes.values()) or [1.0] * len(chosen)
        found: list[tuple[Sequences, Array, Metric]] = []
        for block, cells in zip(panels[0].blocks, matrices(chosen, self.steps), strict=True):
            if self.function is not None:
                places = np.arange(len(block.subjects))
                given = Given(self.function(trajectories(chosen, block, cells)), places)
                found.append((Sequences(cells[0], block.weights, outcomes[0]), places, given))
                continue
            if self.matrix is None:
                pairs = list(zip(cells, outcomes, strict=True))
                found.append(compare(pairs, shares, block.weights, self.options))
                continue
            places = self._places(panels[0].covariates.ids, block.subjects)
            order = np.argsort(places)
            sequences = Sequences(cells[0][order], block.weights[order], outcomes[0])
            found.append((sequences, np.argsort(order), Given(self.matrix, places[order])))
        return found

    def chosen(self, panels: Sequence[Panel]) -> Sequence[Panel]:
        """Return the panels of the outcomes that are compared."""
        return [outcome_panel(panels, name) for name in self.outcomes] or panels

    def _places(self, ids: pd.Index, subjects: Array) -> Array:
        assert self.matrix is not None
        if self.labels is None:
            _require_all(len(self.matrix), ids, "metric=", "Give a DataFrame indexed by id.")
            return subjects
        places = self.labels.get_indexer(ids[subjects])
        if (places < 0).any():
            absent = ids[subjects[places < 0]]
            raise InputError(
                f"metric= has no distances for {count(len(absent), 'subject')} "
                f"({show_some(absent)}). Index it by id; it has {show_some(self.labels, 3)}."
            )
        return places


def cluster(
    panels: Sequence[Panel],
    comparison: Comparison,
    settings: ordering.Settings,
    tree: Array | None,
    names: Mapping[int, str] | None,
) -> tuple[Panel, list[int]]:
    """Order and cluster the first panel's blocks. Count their distinct rows too."""
    panel, blocks, trees, sizes = panels[0], [], [], []
    if settings.method in ("kmeans", "correspondence") and len(comparison.chosen(panels)) > 1:
        raise InputError(
            f"method={settings.method!r} reads one outcome. Name it in outcomes=, or use "
            '"pam" or "mds".'
        )
    for block, (sequences, which, metric) in zip(
        panel.blocks, comparison.prepare(panels), strict=True
    ):
        if tree is None:
            found = ordering.order(sequences, metric, settings)
        else:
            remedy = "Cluster all subjects, in the order of the unsorted plot."
            _require_all(len(tree) + 1, panel.covariates.ids, "the linkage", remedy)
            found, which = _follow(tree, block, which, metric, settings), np.arange(len(which))
        sizes.append(len(found.place))
        labels = found.labels[which]
        widths = np.full(len(labels), np.nan)
        if found.totals.size:
            masses = np.bincount(labels, block.weights)
            widths = partition.silhouettes(found.totals[which], masses, labels, block.weights)
        block = replace(
            block, results={**block.results, "cluster": labels + 1, "silhouette": widths}
        )
        rows = np.argsort(found.place[which], kind="stable")
        parts = np.split(rows, np.flatnonzero(np.diff(labels[rows])) + 1)
        name = free_name(block)
        clusters = []
        for number, part in enumerate(parts, 1):
            named = {name: number} if settings.k is not None else {}
            clusters.append(replace(block.take(part), labels={**block.labels, **named}))
        if names is not None:
            clusters = in_named_order(clusters, names, name)
        blocks += clusters
        if found.tree is not None and found.leaf is not None:
            own = RowTree.of_linkage(found.tree, block.subjects, found.leaf[which])
            trees.append(own if names is None else turned(own, clusters))
    return replace(panel, blocks=tuple(blocks), trees=tuple(trees)), sizes


def _follow(
    tree: Array, block: Block, which: Array, metric: Metric, settings: ordering.Settings
) -> ordering.Ordering:
    """Use the user's tree. Distances are needed only for silhouettes."""
    distances = None
    if settings.k is not None and len(which) <= settings.sample:
        distances = far_if_unknown(metric.among(which))
    elif settings.k == "auto":
        raise InputError(
            f'k="auto" compares at most sample={settings.sample:,} rows of a linkage. '
            "Give a number."
        )
    return ordering.from_tree(
        hierarchy.pruned(tree, block.subjects), distances, block.weights, settings.k
    )


def free_name(block: Block) -> str:
    """Return the label for a block's clusters: "cluster", unless it already is one."""
    name = "cluster"
    while name in block.labels:
        name = "sub" + name
    return Phrase.of("cluster" if name == "cluster" else "subcluster", name)


def _require_all(n: int, ids: pd.Index, what: str, remedy: str) -> None:
    if n != len(ids):
        raise InputError(
            f"{what} is for {count(n, 'subject')}, but the plot has {len(ids):,}. {remedy}"
        )


def similar_columns(panels: Sequence[Panel]) -> list[Panel]:
    """Put alike columns side by side, in one order for panels that share an x axis."""
    panels = on_one_grid(panels)
    bodies = [block.in_rows()[1] for panel in panels for block in panel.blocks]
    first, cells = bodies[0], np.vstack([body.cells for body in bodies]).T
    assert isinstance(first, Grid)
    if len(cells) > MOST_COLUMNS:
        raise InputError(
            f"columns=True orders {MOST_COLUMNS:,} columns, not {len(cells):,}. Give binwidth=."
        )
    columns = Sequences(cells, np.ones(len(cells)), first.outcome)
    metric = make_metric(
        columns, Options("hamming" if first.outcome.discrete else "euclidean", missing="drop")
    )
    place = ordering.order(columns, metric, ordering.Settings("ward", None, MOST_COLUMNS, 0)).place
    times = panels[0].clock.times(first.columns.times[np.argsort(place)])
    return sort_columns(panels, [Order(pd.Index(times))], [True], [], False)
