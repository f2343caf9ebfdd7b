import numpy as np
import pandas as pd
import pytest

from plotnine_lasagna.core.similarity.costs import States, substitutions


def test_a_substitution_costs_two_less_the_rates_in_both_directions():
    # AAAB, ABAC and, with weight 2, BBCC.
    # From A: A 2, B 2, C 1. From B: A 1, B 2, C 2. From C: C 2.
    codes = np.array([[0, 0, 0, 1], [0, 1, 0, 2], [1, 1, 2, 2]])
    states = States(codes, np.array([1.0, 1.0, 2.0]), pd.Index(list("ABC")))
    ab, ac, bc = 2 - 2 / 5 - 1 / 5, 2 - 1 / 5 - 0, 2 - 2 / 5 - 0
    expected = np.array([[0, ab, ac, 2], [ab, 0, bc, 2], [ac, bc, 0, 2], [2, 2, 2, 0]])
    assert substitutions(states, "transition_rates", "state") == pytest.approx(expected)
