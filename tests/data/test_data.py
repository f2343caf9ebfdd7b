import pandas as pd
import pytest

from plotnine_lasagna import data


@pytest.mark.parametrize(
    ("name", "n"),
    [("pbcseq", 1945), ("ebmt4", 2279), ("birthwt", 189), ("gapminder", 1704), ("measles", 3825)],
)
def test_public_sets_have_their_rows_and_credit(name, n):
    load = getattr(data, name)
    assert len(load()) == n
    assert "Source:" in load.__doc__ and "Licence:" in load.__doc__


def test_years_without_reports_have_no_measles_rate():
    measles = data.measles()
    assert measles.loc[measles["weeks_reporting"] == 0, "rate"].isna().all()


def test_sleep_is_seeded_and_the_groups_differ():
    sleep = data.simulate_sleep(seed=3)
    pd.testing.assert_frame_equal(sleep, data.simulate_sleep(seed=3))
    assert not sleep.equals(data.simulate_sleep(seed=4))
    awake = (sleep["stage"] == "Wake").groupby(sleep["group"], observed=True).mean()
    assert awake["apnea"] > 1.5 * awake["control"]
