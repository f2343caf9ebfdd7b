from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from plotnine import aes

from ..core.cohort.kinds import Takes
from ..core.types import Costs, DataLike
from ..pipeline.cohort.bases import cohort_stat
from ..pipeline.messages import blame, caution, either, is_count, require
from .arguments import read_within, split
from .comparing import (
    SAMPLE,
    MetricLike,
    Norm,
    Outcomes,
    name_of,
    read_comparison,
    read_options,
    read_sampling,
    warn_of_codes,
)

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_representatives(cohort_stat):
    """Replace bands of the sorted rows by their medoids: the relative-frequency plot.

    Each block is cut into `k` bands of equal weight, sharing the rows on their borders.
    A band shows its member with the least total distance to the others. The pseudo-R²,
    written beside the rows, is the share of the distance to the block's own medoid that
    the bands remove. `row_table` has a row per band, with `mean_distance` to its medoid
    and `pseudo_r2`.

    Parameters
    ----------
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    k
        The number of bands in each block.
    n
        Another name for `k`.
    within
        Subject-level columns or expressions that split the rows into labelled blocks.
    metric, indel, costs, missing, norm, duration_cost, steps, outcomes
        As for `stat_cluster_order`.
    sample, seed
        Among more than `sample` distinct trajectories, a medoid is chosen from a seeded
        shortlist, with a warning.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp")) + geom_lasagna()
    >>> bands = row_table(p + stat_sort_rows(by=key.mean()) + stat_representatives(k=2))
    >>> bands["weight"].tolist()
    [71.0, 71.0]
    """

    CREATES = {*cohort_stat.CREATES, "mean_distance", "pseudo_r2"}

    sorts = False
    needs_order = True
    takes = Takes(can_come_first=True)

    def __init__(
        self,
        mapping: aes | None = None,
        data: DataLike | None = None,
        *,
        k: int = 20,
        n: int | None = None,
        within: str | Sequence[str] | None = None,
        metric: MetricLike = None,
        indel: float | Literal["auto"] = 1,
        costs: Costs = 2,
        missing: Literal["state", "drop"] = "state",
        norm: Norm = None,
        duration_cost: float = 0.5,
        steps: int | None = None,
        outcomes: Outcomes = None,
        sample: int = SAMPLE,
        seed: int = 0,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_representatives"):
            k = either("k", k, "n", n, default=20)
            require(is_count(k) and k <= 10_000, "k", k, "a whole number from 1 to 10,000")
            read_sampling(sample, seed)
            options = read_options(name_of(metric), indel, costs, missing, norm, duration_cost)
            self.comparison = read_comparison(metric, options, steps, outcomes)
            self.within = read_within(within)
        self.reads_time = self.comparison.options.metric in ("om", "lcs", "om_spell", "dhd")
        self.k, self.sample, self.seed = k, sample, seed

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Replace the rows of every block."""
        from ..core.cohort.together import in_one_order
        from ..core.progress import watching
        from ..core.similarity.representatives import represent

        sizes: list[int] = []

        def replace_rows(outcomes: Sequence[Panel]) -> Panel:
            warn_of_codes("stat_representatives", self.comparison, outcomes)
            prepared = self.comparison.prepare(outcomes)
            sizes.extend(len(sequences) for sequences, _, _ in prepared)
            blocks = tuple(
                represent(
                    block, which, metric, self.k, self.sample, np.random.default_rng(self.seed)
                )
                for block, (_, which, metric) in zip(outcomes[0].blocks, prepared, strict=True)
            )
            return replace(outcomes[0], blocks=blocks)

        with watching("stat_representatives"):
            present = split([panel.without_absent() for panel in panels], self.within)
            done = in_one_order(present, replace_rows)
        if (most := max(sizes)) > self.sample:
            caution(
                "stat_representatives",
                f"{most:,} distinct trajectories are more than sample={self.sample:,}, so some "
                f"medoids come from a seeded shortlist (seed={self.seed}).",
            )
        return done
