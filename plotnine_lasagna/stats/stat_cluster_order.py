from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from plotnine import aes

from ..core.arrays import Array
from ..core.cohort.kinds import Takes
from ..core.errors import InputError, count
from ..core.types import Costs, DataLike
from ..pipeline.cohort.bases import InBatches, cohort_stat
from ..pipeline.messages import blame, caution, choice, either, flag, is_count, require
from .arguments import ordered, read_within, split
from .comparing import (
    SAMPLE,
    MetricLike,
    Norm,
    Outcomes,
    is_linkage,
    name_of,
    read_comparison,
    read_options,
    read_sampling,
    warn_of_codes,
)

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
        condensed array in the order of the unsorted rows, or a function from the table of
        trajectories to either.
    method
        `"ward"`, `"average"`, `"complete"` or `"single"` linkage, with leaves in optimal
        order; `"pam"`; `"kmeans"` for numbers; or, without clusters, the first axis of
        `"mds"` or `"correspondence"` analysis. Or a scipy linkage of all subjects in the
        order of the unsorted rows, which is followed as it is.
    k
        The number of clusters, which become blocks numbered from the top. `"auto"`, the
        default for `"pam"` and `"kmeans"`, takes the best mean silhouette from 2 to 10.
    n
        Another name for `k`.
    names
        A name for each cluster: a list, or a dictionary from number to name in the order in which
        they are to lie, from the top. The name becomes the `block` of every table, and `cluster`
        keeps the number. `k` is by default the number of names.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    indel, costs, missing, norm, duration_cost, steps
        As for `sequence_distances`. State lines are compared at `steps` even times: by
        default the data's own steps if it has at most 1,000, else 100.
    outcomes
        With `facet_outcomes`, those to compare: a list, or a dictionary of their weights. By
        default all count alike.
    follow
        The value that names one facet panel, whose order all panels then take. An absent subject
        has an empty row, and those whom that panel lacks come last.
    columns
        Also put similar columns side by side, for items or conditions that have no order.
    sample
        With more distinct trajectories than this, a sample of this size is clustered and
        the rest are placed beside their nearest representative, with a warning. Of a `lazy`
        table, this many subjects are clustered, and the rest join their nearest medoid.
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

    takes = Takes(can_come_first=True)

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        metric: MetricLike = None,
        method: str | Array = "ward",
        k: int | Literal["auto"] | None = None,
        n: int | Literal["auto"] | None = None,
        names: Mapping[int, str] | Sequence[str] | None = None,
        within: str | Sequence[str] | None = None,
        indel: float | Literal["auto"] = 1,
        costs: Costs = 2,
        missing: Literal["state", "drop"] = "state",
        norm: Norm = None,
        duration_cost: float = 0.5,
        steps: int | None = None,
        outcomes: Outcomes = None,
        follow: Hashable = None,
        columns: bool = False,
        sample: int = SAMPLE,
        seed: int = 0,
        **kwargs: Any,
    ) -> None:
        from ..core.similarity.ordering import Settings

        super().__init__(mapping, data, kwargs)
        with blame("stat_cluster_order"):
            k = either("k", k, "n", n)
            self.tree = None
            if is_linkage(method):
                self.tree, method = method.astype(float), "ward"
            elif is_linkage(metric):
                self.tree, metric = metric.astype(float), None
            choice("method", method, _METHODS)
            self.names = _read_names(names)
            if self.names is not None:
                require(method not in _UNCLUSTERED, "names", names, f"left out for {method!r}")
                k = len(self.names) if k is None else k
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
            self.columns = flag("columns", columns)
            metric = "euclidean" if method == "kmeans" else metric
            options = read_options(name_of(metric), indel, costs, missing, norm, duration_cost)
            self.comparison = read_comparison(metric, options, steps, outcomes)
            self.within = read_within(within)
        self.reads_time = self.comparison.options.metric in ("om", "lcs", "om_spell", "dhd")
        k = "auto" if k is None and method in ("pam", "kmeans") else k
        self.follow = follow
        self.settings = Settings(str(method), k, sample, seed)

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Cluster each panel by itself, unless they must share an order."""
        from ..core.cohort.together import require_one_outcome
        from ..core.progress import watching
        from ..core.similarity.clustering import cluster, similar_columns

        sizes: list[int] = []

        def order(outcomes: Sequence[Panel]) -> Panel:
            if self.tree is None and self.settings.method != "correspondence":
                warn_of_codes("stat_cluster_order", self.comparison, outcomes)
            panel, own = cluster(outcomes, self.comparison, self.settings, self.tree, self.names)
            sizes.extend(own)
            return panel

        with watching("stat_cluster_order"):
            present = split([panel.without_absent() for panel in panels], self.within)
            done = ordered("stat_cluster_order", present, order, self.follow)
        if self.names is not None and len(sizes) > 1:
            caution(
                "stat_cluster_order",
                f"clustered {len(sizes)} panels or blocks each by itself, so one of the names= "
                "may stand for unlike clusters. To cluster once, split the rows in a later "
                "stat_sort_rows(within=), or give follow=.",
            )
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
        if not self.columns:
            return done
        require_one_outcome(
            done, "several outcomes have no one order of columns. Leave columns= out."
        )
        groups = dict.fromkeys(panel.axis_group for panel in done)
        moved = (similar_columns([p for p in done if p.axis_group == group]) for group in groups)
        return sorted((panel for own in moved for panel in own), key=lambda panel: panel.number)

    def in_batches(self) -> InBatches | None:
        """Cluster a sample, unless the distances or the order must come from everyone."""
        return None if self._needs_everyone() else "clusters"

    def not_in_batches(self) -> str:
        """Name what a lazy table cannot do."""
        return f"stat_cluster_order with {self._needs_everyone()}"

    def _needs_everyone(self) -> str | None:
        comparison = self.comparison
        reasons = {
            "a linkage of your own": self.tree is not None,
            "distances of your own": comparison.matrix is not None or comparison.function,
            'method="correspondence"': self.settings.method == "correspondence",
            "follow=": self.follow is not None,
            "columns=True": self.columns,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)

    def from_sample(self, sample: list[Panel]) -> Callable[[list[Panel]], list[Panel]]:
        """Cluster a lazy table's sample, and return the step that places everyone by it."""
        from ..core.similarity.nearest import Nearest

        self.arrange(sample)  # for its checks and warnings; what it computes is kept
        blocks = [block for panel in sample for block in panel.blocks]
        most = max(block.summary.size for block in blocks if block.summary)
        if most > self.settings.sample:
            caution(
                "stat_cluster_order",
                f"clustered a sample of {self.settings.sample:,} of {most:,} subjects "
                f"(seed={self.settings.seed}), and placed the rest by their nearest medoid. Try "
                "another seed= to see how stable that is.",
            )
        return Nearest.of(sample, self.comparison, self.settings, self.names)


def _read_names(names: object) -> dict[int, str] | None:
    """Return the name of each cluster by its number, in their order from the top."""
    if names is None:
        return None
    given = dict(enumerate(names, 1)) if isinstance(names, list | tuple) else names
    remedy = 'a list of texts, or a dictionary such as {2: "early", 1: "late"}'
    require(isinstance(given, Mapping) and len(given) > 0, "names", names, remedy)
    assert isinstance(given, Mapping)
    is_named = all(is_count(number) and isinstance(name, str) for number, name in given.items())
    require(is_named, "names", names, remedy)
    require(len(set(given.values())) == len(given), "names", names, "different for each cluster")
    return {int(number): name for number, name in given.items()}
