import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from plotnine_lasagna.core.codes import decode, encode


@given(
    st.lists(st.integers(-128, 127), min_size=1),
    st.sampled_from(["int8", "int64", "Int16", "float32", "object", "string"]),
    st.sampled_from([1, 5000]),
)
def test_codes_round_trip(values, dtype, run):
    column = pd.Series(np.repeat(values[:5], run)).astype(dtype)
    assert decode(*encode(column)).tolist() == column.tolist()
