"""Arguments of everything that compares trajectories."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeGuard

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.types import Costs, as_list
from ..pipeline.messages import caution, choice, is_count, is_number, require

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel
    from ..core.similarity.clustering import Comparison
    from ..core.similarity.metrics import Options

Outcomes = str | Sequence[str] | Mapping[str, float] | None

MetricLike: TypeAlias = str | pd.DataFrame | Array | Callable[[pd.DataFrame], ArrayLike] | None
Norm = Literal["max_length", "yujian_bo", "geometric"] | None

MOST_SUBJECTS = 20_000
SAMPLE = 4000
LARGEST_SAMPLE = 8000


def read_options(
    metric: str | None,
    indel: float | str,
    costs: Costs,
    missing: str,
    norm: Norm,
    duration_cost: float,
) -> Options:
    """Check the name of a metric and its settings."""
    from ..core.similarity.metrics import NORMS, NUMBER_METRICS, STATE_METRICS, Options

    choice("metric", metric, (None, *STATE_METRICS, *NUMBER_METRICS))
    choice("missing", missing, ("state", "drop"))
    choice("norm", norm, (None, *NORMS))
    known = indel == "auto" if isinstance(indel, str) else is_number(indel) and indel > 0
    require(known, "indel", indel, 'a positive number, or "auto"')
    if isinstance(costs, str) or np.ndim(costs) == 0:
        known = costs == "transition_rates" or (is_number(costs) and costs > 0)
        require(known, "costs", costs, 'a positive number, a matrix or "transition_rates"')
    known = (
        is_number(duration_cost)
        and duration_cost >= 0
        and (duration_cost == 0.5 or metric == "om_spell")
    )
    require(known, "duration_cost", duration_cost, '0 or more, and given with metric="om_spell"')
    options = Options(metric, indel, costs, missing, norm, duration_cost)
    if options.custom and metric not in (None, "om", "om_spell"):
        raise InputError(
            f'indel= and costs= belong to metric="om", not {metric!r}. Leave them out.'
        )
    edits = metric in (None, "om", "lcs", "om_spell")
    require(norm is None or edits, "norm", norm, f"left out for {metric!r}, which compares times")
    return options


def read_comparison(
    metric: MetricLike, options: Options, steps: int | None, outcomes: Outcomes
) -> Comparison:
    """Check a metric, which may be the user's own matrix or function."""
    from ..core.codes import plain
    from ..core.similarity.clustering import Comparison
    from ..core.similarity.metrics import check_square

    require(steps is None or is_count(steps), "steps", steps, "a whole number from 1 up")
    if metric is None or isinstance(metric, str):
        return Comparison(options, steps=steps, outcomes=read_outcomes(outcomes, "outcomes"))
    require(options.norm is None, "norm", options.norm, "left out with distances of your own")
    if callable(metric):
        shares = read_outcomes(outcomes, "outcomes")
        return Comparison(
            options, steps=steps, function=partial(call_metric, metric), outcomes=shares
        )
    require(outcomes is None, "outcomes", outcomes, "left out with distances of your own")
    labels = None
    if isinstance(metric, pd.DataFrame):
        require(metric.index.is_unique, "metric", metric, "indexed by distinct ids")
        labels = plain(metric.index)
        if not metric.columns.equals(metric.index) and metric.index.isin(metric.columns).all():
            metric = metric[metric.index]
    matrix = _square(metric)
    check_square(matrix)
    return Comparison(options, matrix, labels, 1)


def name_of(metric: MetricLike) -> str | None:
    """Return a metric if it is a name."""
    return metric if isinstance(metric, str) else None


def call_metric(function: Callable[[pd.DataFrame], ArrayLike], table: pd.DataFrame) -> Array:
    """Return the distances that the user's function finds between the rows of a table."""
    from ..core.similarity.metrics import check_square

    if len(table) > MOST_SUBJECTS:
        raise InputError(
            f"a function in metric= takes {MOST_SUBJECTS:,} subjects, not {len(table):,}. "
            "Take a sample."
        )
    try:
        found = function(table)
    except Exception as error:
        raise InputError(
            f"the function in metric= failed ({type(error).__name__}: {error}). It gets a frame "
            "with a row per subject and a column per time."
        ) from error
    matrix = _square(found)
    if len(matrix) != len(table):
        raise InputError(
            f"the function in metric= gave distances for {len(matrix):,} of {len(table):,} rows. "
            "Return those between all of them."
        )
    check_square(matrix)
    return matrix


def warn_of_codes(name: str, comparison: Comparison, panels: Sequence[Panel]) -> None:
    """Warn if what look like codes for states are about to be compared as quantities."""
    from ..core.similarity.metrics import default_metric
    from ..core.similarity.sequences import looks_like_codes

    own = comparison.matrix is not None or comparison.function is not None
    unnamed = (
        comparison.options.metric is None and default_metric(comparison.options, False) != "om"
    )
    if unnamed and not own and any(map(looks_like_codes, comparison.chosen(panels))):
        caution(
            name,
            "the values are a few whole numbers, and are compared as quantities. If they are codes "
            'for states, map factor(...) of them; if not, give metric="euclidean".',
        )


def read_outcomes(given: Outcomes, role: str) -> dict[str, float]:
    """Return the weight of each outcome that is named."""
    if given is None:
        return {}
    named = dict(given) if isinstance(given, Mapping) else dict.fromkeys(as_list(given), 1.0)
    fits = all(isinstance(k, str) and is_number(v) and v > 0 for k, v in named.items())
    require(
        named and fits, role, given, "a name, a list of them, or a dictionary of positive weights"
    )
    return named


def read_sampling(sample: int, seed: int) -> None:
    """Check the size of the sample and its seed."""
    fits = is_count(sample, 10) and sample <= LARGEST_SAMPLE
    require(fits, "sample", sample, f"a whole number from 10 to {LARGEST_SAMPLE:,}")
    require(is_count(seed, 0), "seed", seed, "a whole number from 0 up")


def is_linkage(value: object) -> TypeGuard[Array]:
    """Tell a scipy linkage from a matrix of distances."""
    from scipy.cluster.hierarchy import is_valid_linkage

    if not isinstance(value, np.ndarray) or value.ndim != 2 or value.shape[1] != 4:
        return False
    return value.dtype.kind in "iuf" and bool(is_valid_linkage(value.astype(float)))


def _square(given: object) -> Array:
    from scipy.spatial.distance import squareform

    try:
        matrix = np.asarray(given, dtype=float)
        matrix = squareform(matrix) if matrix.ndim == 1 else matrix
    except (TypeError, ValueError):
        matrix = np.empty(0)
    square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]
    require(square, "metric", given, "a name, or a square or condensed matrix of distances")
    return matrix
