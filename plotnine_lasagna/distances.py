"""Distances between whole trajectories."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from plotnine import aes

from .core.errors import InputError
from .core.types import Costs, Length, TableLike
from .pipeline.messages import blame
from .stats.comparing import read_options, read_outcomes

MOST_SUBJECTS = 20_000


def sequence_distances(
    frame: TableLike,
    *,
    id: str = "id",
    time: str = "time",
    value: str | Sequence[str] | Mapping[str, float] = "value",
    metric: str | None = None,
    weight: str | None = None,
    binwidth: Length | None = None,
    indel: float = 1,
    costs: Costs = 2,
    missing: Literal["state", "drop"] = "state",
) -> pd.DataFrame:
    """Return the distance between every two subjects.

    Parameters
    ----------
    frame
        A long pandas or Polars frame. Its times are read as by `geom_lasagna`.
    id, time, value
        Its columns, or expressions. For several outcomes, `value` is a list, or a dictionary of
        their weights. States alone are matched as combined states, at the weighted sums of their
        costs. With numbers among them, each outcome's distances are divided by their mean, and
        then added.
    metric
        For states: `"om"` (optimal matching, the default), `"lcs"`, `"hamming"` or
        `"dhd"` (dynamic Hamming). For numbers: `"euclidean"` (the default),
        `"manhattan"` or `"correlation"`, over the times that both subjects have.
    weight
        A subject-level column. Weights enter the transition rates.
    binwidth
        Gather time into bins, as `geom_lasagna` does, and take the last value in each.
    indel
        For `"om"`, the cost of inserting or deleting a state.
    costs
        For `"om"`, the cost of a substitution: a number, a matrix in the order of the
        states, a DataFrame labelled by state, or `"transition_rates"` for
        2 - p(i|j) - p(j|i), pooled over time.
    missing
        For states: `"state"` makes missing a state of its own, and `"drop"` leaves it out.

    Returns
    -------
    pandas.DataFrame
        Square and indexed by id, in the order of an unsorted plot's rows. A pair that has
        no time in common has NaN under the metrics that need one.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": list("pppqqq"), "time": [1, 2, 3] * 2, "value": list("ABCBCA")})
    >>> sequence_distances(steps, id="id", time="time", value="value", metric="om")
    id    p    q
    id
    p   0.0  2.0
    q   2.0  0.0
    """
    from .core.progress import watching
    from .core.similarity.joint import compare
    from .pipeline.cohort.layer import fold_table

    with blame("sequence_distances"), watching("sequence_distances"):
        options = read_options(metric, indel, costs, missing)
        shares = read_outcomes(value, "value")
        more, timed = {} if weight is None else {"weight": weight}, metric in ("om", "lcs", "dhd")
        panels = [
            fold_table(
                frame, aes(time, id, fill=name, **more), "sequence_distances", binwidth, timed
            )
            for name in shares
        ]
        panel = panels[0]
        block = panel.blocks[0]
        if len(block.subjects) > MOST_SUBJECTS:
            raise InputError(
                f"{len(block.subjects):,} subjects need a matrix of "
                f"{len(block.subjects) ** 2 * 8 / 1e9:,.1f} GB, and the limit is {MOST_SUBJECTS:,} "
                "subjects. Take a sample, or let stat_cluster_order do so."
            )
        outcomes = [(p.blocks[0].body.cells, p.blocks[0].body.outcome) for p in panels]
        _, which, distance = compare(outcomes, list(shares.values()), block.weights, options)
        # In order of first appearance, the result needs no shuffling if all rows differ.
        which, items = pd.factorize(which)
        matrix = distance.among(items)
        if len(items) < len(which):
            matrix = matrix[np.ix_(which, which)]
    ids = pd.Index(panel.ids(block), name=id)
    return pd.DataFrame(matrix, ids, ids, copy=False)
