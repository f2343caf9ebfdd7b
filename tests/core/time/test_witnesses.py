import numpy as np
import pandas as pd
import pytest

from plotnine_lasagna.core.time.headers import read_headers
from plotnine_lasagna.core.time.order import NO_STEPS
from plotnine_lasagna.core.time.reader import read_times
from plotnine_lasagna.core.time.witnesses import order_of


def test_the_number_of_a_day_is_no_hour():
    names = ["Day 1 AM", "Day 1 PM", "Day 2 AM", "Day 2 PM"]
    assert read_headers(names).times.cat.categories.tolist() == names


def test_columns_that_run_backwards_are_told():
    times, doubt = read_headers(["lag3", "lag2", "lag1"])
    assert times.tolist() == [3, 2, 1]
    assert "the other way" in doubt


@pytest.mark.parametrize("terms", [["Fall", "Spring"], ["Autumn", "Spring", "Summer"]])
def test_a_school_year_that_is_also_alphabetical(terms):
    order, doubt = order_of(terms, NO_STEPS, NO_STEPS)
    assert [terms[i] for i in order] == terms
    assert doubt is not None


def test_the_ends_of_spells_outweigh_the_order_of_their_records():
    starts = pd.Series(["Week 4", "Week 5", "Week 1"])
    ends = pd.Series(["Week 5", "Week 8", "Week 4"])
    times = read_times(starts, ends, history=lambda: (np.zeros(3, int), None))
    assert times.levels.tolist() == ["Week 1", "Week 4", "Week 5", "Week 8"]
    assert times.doubt is None
