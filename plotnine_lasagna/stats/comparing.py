"""Arguments of everything that compares trajectories."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeGuard

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.types import Costs, as_list
from ..pipeline.messages import choice, is_count, is_number, require

if TYPE_CHECKING:
    from ..core.similarity.clustering import Comparison
    from ..core.similarity.metrics import Options

Outcomes = str | Sequence[str] | Mapping[str, float] | None

SAMPLE = 4000
LARGEST_SAMPLE = 8000


def read_options(metric: str | None, indel: float, costs: Costs, missing: str) -> Options:
    """Check the name of a metric and its settings."""
    from ..core.similarity.metrics import NUMBER_METRICS, STATE_METRICS, Options

    choice("metric", metric, (None, *STATE_METRICS, *NUMBER_METRICS))
    choice("missing", missing, ("state", "drop"))
    require(is_number(indel) and indel > 0, "indel", indel, "a positive number")
    if isinstance(costs, str) or np.ndim(costs) == 0:
        known = costs == "transition_rates" or (is_number(costs) and costs > 0)
        require(known, "costs", costs, 'a positive number, a matrix or "transition_rates"')
    options = Options(metric, float(indel), costs, missing)
    if options.custom and metric not in (None, "om"):
        raise InputError(
            f'indel= and costs= belong to metric="om", not {metric!r}. Leave them out.'
        )
    return options


def read_comparison(
    metric: str | pd.DataFrame | Array | None,
    indel: float,
    costs: Costs,
    missing: str,
    steps: int | None,
    outcomes: Outcomes,
) -> Comparison:
    """Check a metric, which may be the user's own matrix."""
    from ..core.codes import plain
    from ..core.similarity.clustering import Comparison
    from ..core.similarity.metrics import check_square

    require(steps is None or is_count(steps), "steps", steps, "a whole number from 1 up")
    if metric is None or isinstance(metric, str):
        return Comparison(
            read_options(metric, indel, costs, missing),
            steps=steps,
            outcomes=read_outcomes(outcomes, "outcomes"),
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
    return Comparison(read_options(None, indel, costs, missing), matrix, labels, 1)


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


def _square(given: ArrayLike) -> Array:
    from scipy.spatial.distance import squareform

    try:
        matrix = np.asarray(given, dtype=float)
        matrix = squareform(matrix) if matrix.ndim == 1 else matrix
    except (TypeError, ValueError):
        matrix = np.empty(0)
    square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]
    require(square, "metric", given, "a name, or a square or condensed matrix of distances")
    return matrix
