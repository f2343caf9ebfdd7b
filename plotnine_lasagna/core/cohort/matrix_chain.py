"""Products of many small matrices in a row, without a Python loop over them."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array

Action = Callable[[Array, Array], Array]  # what a matrix does to a value


def on_both_sides(covariance: Array, matrix: Array) -> Array:
    """Return the covariance of vectors, once each is multiplied by a matrix."""
    return np.ascontiguousarray(matrix.swapaxes(-1, -2)) @ covariance @ matrix


class MatrixChain:
    """A power of two of matrices, with the products of their pairs, of pairs of those, and so on.

    No matrix is ever inverted, since a step in which a whole risk set moves has no inverse.
    """

    def __init__(self, matrices: Array) -> None:
        self.levels = [matrices]
        while len(matrices) > 1:
            matrices = matrices[0::2] @ matrices[1::2]
            self.levels.append(matrices)

    def running(self, start: Array, added: Array, act: Action = np.matmul) -> Array:
        """Return x before each step and after the last, where x[j + 1] = x[j] M[j] + added[j]."""
        sums = [added]
        for matrices in self.levels[:-1]:
            sums.append(act(sums[-1][0::2], matrices[1::2]) + sums[-1][1::2])
        found = np.empty((len(added) + 1, *start.shape))
        found[0] = start
        for level in reversed(range(len(self.levels))):
            size = 2**level
            known = found[: -1 : 2 * size]
            found[size :: 2 * size] = act(known, self.levels[level][0::2]) + sums[level][0::2]
        return found

    def remainders(self) -> Array:
        """Return the product of the matrices from each one on, and last the identity."""
        count, k, _ = self.levels[0].shape
        found = np.empty((count + 1, k, k))
        found[0] = self.levels[-1][0]
        found[count] = np.eye(k)
        for level in reversed(range(len(self.levels) - 1)):
            size = 2**level
            found[size :: 2 * size] = self.levels[level][1::2] @ found[2 * size :: 2 * size]
        return found

    def carry(self, vectors: Array, first: Array, stop: Array) -> Array:
        """Multiply each row vector by the matrices from its `first` up to its `stop`."""
        vectors = vectors.copy()
        at = first.copy()

        def jump(rows: Array, level: int) -> None:
            matrices = self.levels[level].take(at[rows] >> level, axis=0)
            vectors[rows] = np.einsum("ia,iab->ib", vectors[rows], matrices)
            at[rows] += 1 << level

        # The jumps first grow, until they start on a round number, and then shrink.
        levels = range(int((stop - first).max(initial=0)).bit_length())
        for level in levels:
            jump(np.flatnonzero((at >> level & 1).astype(bool) & (stop - at >= 1 << level)), level)
        for level in reversed(levels):
            jump(np.flatnonzero(stop - at >= 1 << level), level)
        return vectors
