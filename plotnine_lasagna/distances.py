"""Distances between whole trajectories."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotnine import aes

from .core.errors import InputError
from .core.types import Costs, Length, TableLike
from .pipeline.messages import blame
from .stats.comparing import MOST_SUBJECTS, Norm, call_metric, name_of, read_options, read_outcomes


def sequence_distances(
    frame: TableLike,
    *,
    id: str = "id",
    time: str = "time",
    value: str | Sequence[str] | Mapping[str, float] = "value",
    metric: str | Callable[[pd.DataFrame], ArrayLike] | None = None,
    weight: str | None = None,
    binwidth: Length | None = None,
    indel: float | Literal["auto"] = 1,
    costs: Costs = 2,
    missing: Literal["state", "drop"] = "state",
    norm: Norm = None,
    duration_cost: float = 0.5,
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
        For states: `"om"` (optimal matching, the default), `"lcs"`, `"om_spell"` (optimal matching
        of spells), `"hamming"` or `"dhd"` (dynamic Hamming).
        For numbers: `"euclidean"` (the default),
        `"manhattan"` or `"correlation"`, over the times that both subjects have. Or a function
        from a frame of subjects by times to a square or condensed matrix.
    weight
        A subject-level column. Weights enter the transition rates.
    binwidth
        Gather time into bins, as `geom_lasagna` does, and take the last value in each.
    indel
        For `"om"`, the cost of inserting or deleting a state. `"auto"` is half the largest cost
        of a substitution.
    costs
        For `"om"`, the cost of a substitution: a number, a matrix in the order of the
        states, a DataFrame labelled by state, or `"transition_rates"` for
        2 - p(i|j) - p(j|i), pooled over time.
    missing
        For states: `"state"` makes missing a state of its own, and `"drop"` leaves it out.
    norm
        For optimal matching and LCS, how to allow for unequal lengths: `"max_length"` divides by
        the longer, `"yujian_bo"` keeps the triangle inequality, and `"geometric"` is one less the
        common length over the geometric mean of the two.
    duration_cost
        For `"om_spell"`, the cost of each step by which a spell is longer.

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
    from .core.similarity.sequences import trajectories
    from .pipeline.cohort.layer import fold_table

    with blame("sequence_distances"), watching("sequence_distances"):
        options = read_options(name_of(metric), indel, costs, missing, norm, duration_cost)
        shares = read_outcomes(value, "value")
        more, timed = (
            {} if weight is None else {"weight": weight},
            metric in ("om", "lcs", "om_spell", "dhd"),
        )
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
        ids = pd.Index(panel.ids(block), name=id)
        if callable(metric):
            named = [replace(p, outcome_name=name) for p, name in zip(panels, shares, strict=True)]
            table = trajectories(named, block, [p.blocks[0].body.cells for p in panels])
            return pd.DataFrame(call_metric(metric, table), ids, ids, copy=False)
        outcomes = [(p.blocks[0].body.cells, p.blocks[0].body.outcome) for p in panels]
        _, which, distance = compare(outcomes, list(shares.values()), block.weights, options)
        # In order of first appearance, the result needs no shuffling if all rows differ.
        which, items = pd.factorize(which)
        matrix = distance.among(items)
        if len(items) < len(which):
            matrix = matrix[np.ix_(which, which)]
    return pd.DataFrame(matrix, ids, ids, copy=False)
