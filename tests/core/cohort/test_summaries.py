import numpy as np
import pandas as pd
import pytest

from plotnine_lasagna.core.cohort import summaries
from plotnine_lasagna.core.cohort.stacks import Stacks
from plotnine_lasagna.core.outcome import Outcome
from plotnine_lasagna.core.time.columns import Columns


def test_entropy_is_a_share_of_the_most_that_all_states_allow():
    # Four subjects at five times. With four states the most is 2 bits; 4 stands for missing.
    cells = np.array([[0, 0, 0, 0], [0, 0, 1, 1], [0, 0, 1, 2], [0, 1, 2, 3], [0, 1, 4, 4]]).T
    times = np.arange(5.0)
    columns = Columns(times, times, times + 1, np.ones(5))
    stacks = Stacks(cells, np.ones(cells.shape), columns, Outcome(pd.Index(list("ABCD"))))
    bits = np.array([0, 1, 1.5, 2, 1])
    assert summaries.entropy_of(summaries.state_shares(stacks).heights) == pytest.approx(bits / 2)
