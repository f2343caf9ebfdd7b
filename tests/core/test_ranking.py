import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from plotnine_lasagna.core.codes import decode, encode
from plotnine_lasagna.core.ranking import rank_matrix, rank_ragged
from plotnine_lasagna.core.shading import shade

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


@given(
    st.lists(st.integers(-128, 127), min_size=1),
    st.sampled_from(["int8", "int64", "Int16", "float32", "object", "string"]),
    st.sampled_from([1, 5000]),
)
def test_codes_round_trip(values, dtype, run):
    column = pd.Series(np.repeat(values[:5], run)).astype(dtype)
    assert decode(*encode(column)).tolist() == column.tolist()


def test_shading_is_exact_at_jumps_and_close_elsewhere():
    def palette(values):
        smooth = (np.clip(values, 0, 10) * 25).astype(np.uint32)
        return smooth + ((values > 3) * 200 << 8).astype(np.uint32)

    values = np.append(np.random.default_rng(0).normal(3, 3, 50_000), [3, np.nextafter(3, 4), 1e12])
    for limits in [(0, 10), (values.min(), values.max())]:
        got = shade(values, palette, limits).astype(int)
        assert np.abs(got - palette(values)).max() <= 1
