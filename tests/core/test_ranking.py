import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from plotnine_lasagna.core.ranking import rank_matrix, rank_ragged

NUMBERS = st.sampled_from([-1e300, -2.5, -0.0, 0.0, 1e-300, 3.0, np.inf])


def expected_ranks(rows):
    return [sum(other < row for other in rows) for row in rows]


@given(st.lists(st.lists(NUMBERS, min_size=3, max_size=3), min_size=1), st.integers(0, 70))
def test_matrix_ranks_are_lexicographic(rows, shared):
    matrix = np.hstack([np.zeros((len(rows), shared)), rows])
    assert rank_matrix(matrix).tolist() == expected_ranks(rows)


@given(st.lists(st.lists(st.integers(0, 2), max_size=4), min_size=1), st.integers(0, 70))
def test_ragged_ranks_are_lexicographic(rows, shared):
    rows = [[1] * shared + row for row in rows]
    offsets = np.cumsum([0, *map(len, rows)])
    ranks = rank_ragged(offsets, [np.array(sum(rows, []), np.int16)], [-1])
    assert ranks.tolist() == expected_ranks(rows)
