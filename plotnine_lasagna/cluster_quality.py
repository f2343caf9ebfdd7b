"""How well each number of clusters fits."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace

import pandas as pd
from plotnine import ggplot

from .core.cohort.kinds import Kind, Takes
from .core.errors import InputError
from .core.types import as_list
from .pipeline.messages import blame, caution, either, is_count, require
from .stats.arguments import split
from .stats.stat_cluster_order import stat_cluster_order

_LIGHTEST = 0.5  # mean weight that still passes for a count


def cluster_table(
    plot: ggplot, k: Iterable[int] | int = range(2, 9), *, n: Iterable[int] | int | None = None
) -> pd.DataFrame:
    """Return the quality of each number of clusters, in each panel and block.

    It clusters as the plot's last `stat_cluster_order` does, or with that stat's defaults. A `k`
    beyond the number of distinct trajectories has no row.

    Parameters
    ----------
    k
        The numbers of clusters to try, from 2 up.
    n
        Another name for `k`.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `block`, `k`, the mean `silhouette`, `r2` (the share of the
        distances that the clusters explain), `calinski_harabasz`, `point_biserial`, the weight of
        the `smallest` cluster, and whether all of these are `estimated` from a sample. Higher is
        better, but `r2` rises with any `k`.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> quality = cluster_table(p, k=range(2, 6))
    >>> int(quality.set_index("k")["silhouette"].idxmax())
    2
    """
    from .core.cohort.cohort import releasing
    from .core.cohort.together import by_rows
    from .core.progress import watching
    from .core.similarity.quality import for_each_k
    from .pipeline.built_plot import last_layer, with_facets
    from .pipeline.cohort.layer import NO_SUBJECTS, cohort_layer

    with blame("cluster_table"):
        k = either("k", k, "n", n, default=range(2, 9))
        ks = as_list(k)
        require(ks and all(is_count(each, 2) for each in ks), "k", k, "whole numbers from 2 up")
    stat = stat_cluster_order()
    clustered = False
    layers = [each for each in getattr(plot, "layers", ()) if isinstance(each, cohort_layer)]
    if layers:  # only the steps before the clustering are built
        own = next((each for each in reversed(layers) if each.steps), layers[0])
        at = max(
            (i for i, s in enumerate(own.steps) if isinstance(s, stat_cluster_order)),
            default=len(own.steps),
        )
        clustered = at < len(own.steps)
        stat = next((s for s in own.steps[at:] if isinstance(s, stat_cluster_order)), stat)
        plot = deepcopy(plot)
        plot.layers[:] = [own.of(own.geom, own.steps[:at])]
    built, layout = last_layer(plot, "cluster_table", cohort_layer, NO_SUBJECTS)
    rows, rescaled = [], False
    with blame("cluster_table"), watching("cluster_table"):
        if stat.tree is not None or stat.settings.method in ("mds", "correspondence"):
            raise InputError(
                "it compares the clusters that it makes. Name a method that makes some."
            )
        panels = [panel.without_absent() for panel in built.scene.leader.panels.values()]
        if (tally := panels[0].blocks[0].tally) is not None:
            with releasing(built.scene.leader):
                size, seed = stat.settings.sample, stat.settings.seed
                panels = tally.register.sample(size, seed, stat.within)
        if not clustered and panels[0].kind in (Kind.SUBJECTS, Kind.STACKS, Kind.FLOWS):
            panels = [panel.as_recorded() for panel in panels]
        panels[0].require(Takes())
        for outcomes in by_rows(split(panels, stat.within)):
            prepared = stat.comparison.prepare(outcomes)
            for block, (sequences, _, metric) in zip(outcomes[0].blocks, prepared, strict=True):
                where = {"PANEL": outcomes[0].number, "block": block.label}
                drawn_from = block.summary.size if tally and block.summary else len(sequences)
                estimated = {"estimated": drawn_from > stat.settings.sample}
                # The indices count a weight of 1 as one subject, and fail on much smaller ones.
                unit = block.weights.mean() if 0 < block.weights.mean() < _LIGHTEST else 1
                rescaled |= unit != 1
                counted = replace(sequences, weights=sequences.weights / unit)
                rows += [
                    where | own | {"smallest": own["smallest"] * unit} | estimated
                    for own in for_each_k(counted, metric, stat.settings, ks)
                ]
        if not rows:
            raise InputError(f"there are fewer than {min(ks)} distinct trajectories. Lower k.")
    table = with_facets(pd.DataFrame(rows), layout)
    if rescaled:
        caution(
            "cluster_table",
            "scaled the weights to a mean of 1, since the indices take them for numbers of "
            "subjects. Divide them by their mean to silence this.",
        )
    if table["estimated"].any():
        caution(
            "cluster_table",
            f"estimated the indices from a sample of {stat.settings.sample:,} "
            f"{'subjects' if tally else 'distinct trajectories'}. "
            "Try another seed= in stat_cluster_order to see how stable they are.",
        )
    return table.drop(columns="outcome") if panels[0].outcome_name else table
