"""Distances between subjects who have several outcomes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Array, chunks
from ..errors import InputError
from ..outcome import Outcome
from ..progress import quietly
from ..ranking import rank_matrix
from . import costs
from .metrics import (
    NUMBER_METRICS,
    STATE_METRICS,
    Matching,
    Metric,
    Options,
    make_metric,
    normalised,
)
from .sequences import Sequences, distinct

MOST_JOINT_STATES = 1000
_MOST_EXACT = 4000  # distinct subjects; the mean distance among more is that of a sample


class Sum(Metric):
    """A weighted sum of metrics."""

    def __init__(self, parts: Sequence[Metric], factors: Sequence[float]) -> None:
        self.parts, self.factors = parts, factors

    def _block(self, rows: Array, columns: Array) -> Array:
        with quietly():
            pairs = zip(self.parts, self.factors, strict=True)
            return np.sum([factor * part.between(rows, columns) for part, factor in pairs], axis=0)


def compare(
    outcomes: Sequence[tuple[Array, Outcome]],
    shares: Sequence[float],
    weights: Array,
    options: Options,
) -> tuple[Sequences, Array, Metric]:
    """Return the distinct subjects, which of them each row is, and their metric."""
    if len(outcomes) == 1:
        sequences, which = distinct(outcomes[0][0], weights, outcomes[0][1])
        metric = make_metric(sequences, options)
        return sequences, which, metric if shares[0] == 1 else Sum([metric], shares)
    ranks = rank_matrix(np.column_stack([rank_matrix(cells) for cells, _ in outcomes]))
    _, first, which = np.unique(ranks, return_index=True, return_inverse=True)
    mass = np.bincount(which, weights)
    parts = [Sequences(cells[first], mass, outcome) for cells, outcome in outcomes]
    settings = [replace(options, metric=_metric_for(part.outcome, options)) for part in parts]
    names = {each.metric for each in settings}
    if names <= {"om", "lcs"}:
        return parts[0], which, _joint_matching(parts, shares, options)
    metrics = [make_metric(*pair) for pair in zip(parts, settings, strict=True)]
    if names & set(NUMBER_METRICS):
        squares = np.bincount(which, weights**2)
        shares = [
            w / _mean(metric, mass, squares) for w, metric in zip(shares, metrics, strict=True)
        ]
    return parts[0], which, Sum(metrics, shares)


def _metric_for(outcome: Outcome, options: Options) -> str:
    """Apply the named metric to the outcomes that it suits, and the default to the others."""
    if options.metric in STATE_METRICS and outcome.levels is not None:
        return str(options.metric)
    if outcome.discrete:
        return "om"
    return str(options.metric) if options.metric in NUMBER_METRICS else "euclidean"


def _joint_matching(
    parts: Sequence[Sequences], shares: Sequence[float], options: Options
) -> Metric:
    """Match the combined states, whose costs are the weighted sums of each outcome's."""
    states = [costs.states_of(part, "om") for part in parts]
    joint = np.zeros(states[0].codes.size, np.int64)
    for own in states:
        joint = pd.factorize(joint * (own.count + 2) + own.codes.ravel())[0]
    if (n := int(joint.max()) + 1) > MOST_JOINT_STATES:
        raise InputError(
            f"the outcomes make {n:,} combined states, and the limit is {MOST_JOINT_STATES:,}. "
            'Use metric="hamming", or fewer outcomes.'
        )
    example = np.empty(n, np.intp)
    example[joint] = np.arange(len(joint))
    table, blank, unknown = np.zeros((n, n)), np.ones(n, bool), np.zeros(n, bool)
    indel = 0.0
    for own, share in zip(states, shares, strict=True):
        held = own.codes.ravel()[example]
        blank, unknown = blank & (held > own.count), unknown | (held >= own.count)
        held = np.minimum(held, own.count)
        prices = costs.substitutions(own, options.costs, options.missing)
        table += share * prices[np.ix_(held, held)]
        indel += share * options.indel_for(prices)
    absent = unknown if options.missing == "drop" else blank
    codes = np.where(absent[joint], n + 1, joint).reshape(states[0].codes.shape)
    packed = costs.States(codes, parts[0].weights, pd.RangeIndex(n)).packed("drop")
    return normalised(Matching(*packed, indel, table), packed[1] * indel, options.norm)


def _mean(metric: Metric, mass: Array, squares: Array) -> float:
    """Return the weighted mean distance between two different subjects, or 1 if it is 0."""
    items = np.random.default_rng(0).permutation(len(mass))[:_MOST_EXACT]
    own, total, pairs = mass[items], 0.0, -squares[items].sum()
    with quietly():
        for part in chunks(len(items), 256):
            distances = metric.between(items[part], items)
            total += own[part] @ np.nan_to_num(distances) @ own
            pairs += own[part] @ ~np.isnan(distances) @ own
    return float(total / pairs) if total > 0 else 1.0
