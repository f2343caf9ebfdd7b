from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from plotnine import aes

from ..core.arrays import Array
from ..core.errors import InputError, count
from ..core.types import Costs, DataLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame, caution, choice, is_count, require
from .arguments import read_within, split
from .comparing import SAMPLE, Outcomes, is_linkage, read_comparison, read_sampling

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel

_UNCLUSTERED = ("mds", "correspondence")
_METHODS = ("ward", "average", "complete", "single", "pam", "kmeans", *_UNCLUSTERED)


class stat_cluster_order(cohort_stat):
    """Put similar trajectories side by side, and optionally cut them into clusters.

    Each panel and block is clustered by itself. Rows count by their weight, and
    identical ones are computed once. `row_table` gains `cluster` and `silhouette`.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    metric
        A metric of `sequence_distances`: by default `"om"` for states and `"euclidean"`
        for numbers. Or distances of your own: a DataFrame indexed by id, or a square or
        condensed array in the order of the unsorted rows.
    method
        `"ward"`, `"average"`, `"complete"` or `"single"` linkage, with leaves in optimal
        order; `"pam"`; `"kmeans"` for numbers; or, without clusters, the first axis of
        `"mds"` or `"correspondence"` analysis. Or a scipy linkage of all subjects in the
        order of the unsorted rows, which is followed as it is.
    k
        The number of clusters, which become blocks numbered from the top. `"auto"`, the
        default for `"pam"` and `"kmeans"`, takes the best mean silhouette from 2 to 10.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    indel, costs, missing, steps
        As for `sequence_distances`. State lines are compared at `steps` even times: by
        default the data's own steps if it has at most 1,000, else 100.
    outcomes
        With `facet_outcomes`, those to compare: a list, or a dictionary of their weights. By
        default all count alike.
    follow
        The value that names one facet panel, whose order all panels then take. An absent subject
        has an empty row, and those whom that panel lacks come last.
    sample
        With more distinct trajectories than this, a sample of this size is clustered and
        the rest are placed beside their nearest representative, with a warning.
    seed
        For the sample, and for the starts of `"pam"` and `"kmeans"`.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> levels = pd.DataFrame({"id": list("abcd"), "t": 1, "v": [10, 0, 11, 1]})
    >>> p = ggplot(levels, aes("t", "id", fill="v")) + geom_lasagna()
    >>> row_table(p + stat_cluster_order(k=2))[["subject", "cluster"]].values.tolist()
    [['b', 1], ['d', 1], ['a', 2], ['c', 2]]
    """

    CREATES = {*cohort_stat.CREATES, "cluster", "silhouette"}

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        metric: str | pd.DataFrame | Array | None = None,
        method: str | Array = "ward",
        k: int | Literal["auto"] | None = None,
        within: str | Sequence[str] | None = None,
        indel: float = 1,
        costs: Costs = 2,
        missing: Literal["state", "drop"] = "state",
        steps: int | None = None,
        outcomes: Outcomes = None,
        follow: Hashable = None,
        sample: int = SAMPLE,
        seed: int = 0,
        **kwargs: Any,
    ) -> None:
        from ..core.similarity.ordering import Settings

        super().__init__(mapping, data, kwargs)
        with blame("stat_cluster_order"):
            self.tree = None
            if is_linkage(method):
                self.tree, method = method.astype(float), "ward"
            elif is_linkage(metric):
                self.tree, metric = metric.astype(float), None
            choice("method", method, _METHODS)
            require(k is None or k == "auto" or is_count(k), "k", k, 'an int from 1 up, or "auto"')
            remedy = f"left out for {method!r}, which makes no clusters"
            require(k is None or method not in _UNCLUSTERED, "k", k, remedy)
            own = method in ("kmeans", "correspondence")
            if own and not (
                metric is None
                or (method == "kmeans" and isinstance(metric, str) and metric == "euclidean")
            ):
                raise InputError(
                    f"method={method!r} has its own distance. Leave metric= out, or use "
                    '"pam" or "mds".'
                )
            read_sampling(sample, seed)
            self.comparison = read_comparison(
                "euclidean" if method == "kmeans" else metric,
                indel,
                costs,
                missing,
                steps,
                outcomes,
            )
            self.within = read_within(within)
        self.reads_time = self.comparison.options.metric in ("om", "lcs", "dhd")
        k = "auto" if k is None and method in ("pam", "kmeans") else k
        self.follow = follow
        self.settings = Settings(str(method), k, sample, seed)

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Cluster each panel by itself, unless they must share an order."""
        from ..core.cohort.together import in_one_order
        from ..core.progress import watching
        from ..core.similarity.clustering import cluster

        sizes: list[int] = []

        def order(outcomes: Sequence[Panel]) -> Panel:
            panel, own = cluster(outcomes, self.comparison, self.settings, self.tree)
            sizes.extend(own)
            return panel

        with watching("stat_cluster_order"):
            done = in_one_order(split(panels, self.within), order, self.follow)
        k, sample = self.settings.k, self.settings.sample
        if max(sizes) > sample and self.tree is None and self.settings.method != "correspondence":
            caution(
                "stat_cluster_order",
                f"clustered a sample of {sample:,} of {max(sizes):,} distinct trajectories "
                f"(seed={self.settings.seed}), and placed the rest by their nearest "
                "representative. Try another seed= to see how stable that is.",
            )
        if is_count(k) and min(sizes) < k:
            caution(
                "stat_cluster_order",
                f"k={k} is more than the {count(min(sizes), 'distinct row')} of a panel or "
                "block, which gets a cluster for each. Lower k to avoid this.",
            )
        return done
