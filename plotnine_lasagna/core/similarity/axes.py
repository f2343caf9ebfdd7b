"""Orders without clusters: positions on the one axis that explains most."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from ..arrays import Array
from ..errors import InputError
from .sequences import Sequences


def mds(distances: Array, weights: Array) -> Array:
    """Return the first axis of classical scaling."""
    share = _shares(weights)
    root, squares = np.sqrt(share), distances**2

    def apply(vector: Array) -> Array:
        v = root * vector
        v = squares @ (v - share * v.sum())
        return -0.5 * root * (v - share @ v)

    return _first_axis(apply, len(share)) / root


def correspondence(sequences: Sequences) -> Array:
    """Return the first axis of correspondence analysis, of amounts or of state by time."""
    cells, outcome = sequences.cells, sequences.outcome
    if outcome.discrete:
        rows, times = np.nonzero(cells < outcome.missing)
        places = rows, times * outcome.missing + cells[rows, times]
        shape = len(cells), cells.shape[1] * max(outcome.missing, 1)
        table = sparse.csr_array((np.ones(len(rows)), places), shape)
    else:
        numbers = outcome.numbers(cells, "correspondence")
        if (numbers < 0).any():
            raise InputError(
                'method="correspondence" needs amounts, and some values are negative. Use "mds".'
            )
        seen = ~np.isnan(numbers)
        means = np.nansum(numbers, axis=0) / np.maximum(seen.sum(axis=0), 1)
        table = np.where(seen, numbers, means)
    sums = np.asarray(table.sum(axis=1))
    if not sums.any():
        return np.zeros(len(sums))
    weights = _shares(sequences.weights)
    weights = weights / (weights @ sums)
    root = np.sqrt(weights * sums)
    scale = np.divide(weights, root, out=np.zeros(len(root)), where=root > 0)
    column_mass = np.maximum(table.T @ weights, 1e-300)

    def apply(vector: Array) -> Array:
        return scale * (table @ (table.T @ (scale * vector) / column_mass)) - root * (root @ vector)

    return np.divide(
        _first_axis(apply, len(root)), root, out=np.full(len(root), np.nan), where=root > 0
    )


def _shares(weights: Array) -> Array:
    weights = np.maximum(weights, 1e-9 * weights.mean() or 1.0)
    return weights / weights.sum()


def _first_axis(apply: Callable[[Array], Array], n: int) -> Array:
    start = np.random.default_rng(0).normal(size=n)
    if n <= 100 or not apply(start).any():
        if n > 100:
            return np.zeros(n)
        return np.linalg.eigh(np.stack([apply(v) for v in np.eye(n)]))[1][:, -1]
    operator = LinearOperator((n, n), matvec=lambda v: apply(v.ravel()), dtype=float)
    return eigsh(operator, 1, which="LA", v0=start)[1][:, 0]
