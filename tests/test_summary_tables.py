import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, reference, shared, values, with_subjects
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna import key, row_table, state_table, time_table, transition_table

FRAME = with_subjects(long(a="AABA", b="A.BB", c=" BB "), w=[1, 2, 3], g="xxy")
GEOMS = [pl.geom_lasagna(), pl.geom_hline_states()]
INDICATORS = {
    name: getattr(key, name)() for name in ("visited", "entropy", "complexity", "turbulence")
}


@pytest.mark.parametrize("geom", GEOMS)
@pytest.mark.parametrize("stat", [None, pl.stat_vertical_sort(normalize=True)])
def test_worked_tables(geom, stat):
    plot = base(FRAME, weight="w") + geom + stat
    second = time_table(plot, [2])
    assert values(second[["value", "count", "share", "observed"]]) == [
        ["A", 1, 0.25, 4],
        ["B", 3, 0.75, 4],
    ]
    assert second["entropy"][0] == pytest.approx(0.25 * 2 + 0.75 * np.log2(4 / 3))
    states = state_table(plot)[["mean_time", "share_ever", "spells"]]
    np.testing.assert_allclose(states, [[5 / 6, 3 / 6, 4], [11 / 6, 1, 6]])
    assert transition_table(plot)["count"].tolist() == [1, 1, 1, 5]
    assert transition_table(plot, lag=2)["count"].tolist() == [1, 3, 0, 0]
    assert transition_table(plot, collapse=True)["count"].tolist() == [0, 3, 1, 0]
    moved = transition_table(plot, by_time=True).query("count > 0 and source != target")
    assert values(moved[["time", "source", "rate"]]) == [[2, "A", 1], [3, "B", 1 / 3]]


def test_tables_follow_blocks_facets_and_alignment():
    plot = lasagna(FRAME) + pl.stat_align_time("B") + p9.facet_wrap("g")
    assert values(time_table(plot, [0]).query("value == 'B'")[["g", "count"]]) == [
        ["x", 2],
        ["y", 1],
    ]
    assert transition_table(plot).groupby("g")["count"].sum().tolist() == [4, 1]
    assert state_table(lasagna(FRAME) + pl.stat_sort_rows(within="g"))["block"].tolist() == list(
        "xxyy"
    )


def test_spells_with_no_shared_steps_count_changes_and_days():
    times = pd.to_datetime(["2020-01-01", "2020-01-03", "2020-01-10", "2020-01-11"])
    plot = base(long(a="AABA", times=times)) + pl.geom_hline_states(last="1 day")
    assert values(state_table(plot)[["mean_time", "unit"]]) == [[10, "days"], [1, "days"]]
    assert transition_table(plot)["count"].tolist() == [0, 1, 1, 0]
    assert time_table(plot)["time"].unique().tolist() == list(times[[0, 2, 3]])
    keys = {
        "in A": key.time_in("A"),
        "B from": key.onset("B"),
        "c": key.complexity(),
        "e": key.entropy(),
    }
    [row] = row_table(plot, keys=keys).to_dict("records")
    assert (row["in A"], row["B from"]) == (10, times[2])
    assert row["c"] == pytest.approx(np.sqrt(row["e"] * 2 / 10))


def test_worked_indicators_leave_out_missing_time():
    table = row_table(lasagna(long(a="AABA", b="A.ABA", c="BBBB")), keys=INDICATORS)
    entropy = 0.25 * 2 + 0.75 * np.log2(4 / 3)
    # ABA has 7 subsequences. Its durations have the mean 4/3 and the variance 2/9.
    mixed = [2, entropy, np.sqrt(entropy * 2 / 3), np.log2(7 * (2 / 9 + 1) / (2 / 9 + 1))]
    np.testing.assert_allclose(table[list(INDICATORS)], [mixed, mixed, [1, 0, 0, 1]])
    sorted_ = lasagna(long(a="AB", b="AA")) + pl.stat_sort_rows(by=key.turbulence())
    assert row_table(sorted_)["subject"].tolist() == ["b", "a"]


def test_any_key_is_a_column():
    keys = {"g2": "g", "third": key.at(3), "rank": key.pattern(), "n": lambda row: row.count()}
    table = row_table(lasagna(FRAME) + pl.stat_sort_rows(ascending=False), keys=keys).set_index(
        "subject"
    )
    assert values(table.loc[list("abc"), list(keys)]) == [
        ["x", "B", 1, 4],
        ["x", "B", 2, 3],
        ["y", "B", 3, 2],
    ]
    with pytest.raises(PlotnineError, match="already has 'row'"):
        row_table(lasagna(FRAME), keys={"row": key.length()})


@pytest.mark.parametrize(
    "read", [time_table, state_table, transition_table, lambda p: row_table(p, keys=INDICATORS)]
)
def test_numbers_are_not_states(read):
    with pytest.raises(PlotnineError, match="needs states.*factor"):
        read(lasagna(long(a=[1, 2])))


def test_a_lazy_table_gives_its_summaries_and_offers_a_sample_for_the_rest():
    table = pl.lazy(pytest.importorskip("polars").from_pandas(FRAME).lazy(), bands=2)
    plot = ggplot(table, aes("t", "id", fill="v")) + pl.geom_lasagna()
    for stat in None, pl.stat_vertical_sort(normalize=True):
        assert (
            time_table(plot + stat)["count"].tolist()
            == time_table(lasagna(FRAME))["count"].tolist()
        )
    for read in state_table, transition_table:
        assert read(plot).equals(read(lasagna(FRAME)))
    with pytest.raises(PlotnineError, match="sample"):
        time_table(plot + pl.stat_top_patterns())


def test_top_patterns_are_as_tall_as_their_shares():
    frame = with_subjects(long(a="AB", b="CC", c="AB", d="BB", e="CC"), w=[1, 2, 1, 1, 5])
    plot = lasagna(frame, "w") + pl.stat_top_patterns(n=2) + letters()
    assert values(row_table(plot)[["subject", "count", "share"]]) == [["b", 7, 0.7], ["a", 2, 0.2]]
    picture = Picture(plot)
    assert [picture.letter(1, y) for y in (0.15, 0.25)] == ["A", "C"]
    assert (
        "n = 5, weighted 10, these patterns cover 90%" in picture.texts()
        and picture.ticks()[-1] == "0%"
    )


@pytest.mark.parametrize("case", ["unweighted", "weighted"])
def test_they_equal_traminers(case):
    known = reference("summaries_mvad")[case]
    frame = pl.from_wide(
        pd.read_csv(shared("data", "mvad.csv.gz")), id="id", columns=slice("Jul.93", "Jun.99")
    )
    frame["value"] = pd.Categorical(frame["value"], known["states"])
    weight = {"weight": "weight"} if case == "weighted" else {}
    plot = ggplot(frame, aes("time", "id", fill="value", **weight)) + pl.geom_lasagna()
    steps = time_table(plot)
    found = {
        "transition_rates": transition_table(plot)["rate"],
        "transition_counts": transition_table(plot)["count"],
        "transition_rates_lag_3": transition_table(plot, lag=3)["rate"],
        "transition_rates_collapsed": transition_table(plot, collapse=True)["rate"],
        "flows_first_three_steps": transition_table(plot, by_time=True)["count"][:108],
        "mean_time": state_table(plot)["mean_time"],
        "top_ten_percent": 100 * row_table(plot + pl.stat_top_patterns())["share"],
    }
    for name, column in found.items():
        np.testing.assert_allclose(column, np.ravel(known[name]), atol=1e-8, err_msg=name)
    assert (
        steps.loc[steps.groupby("time")["share"].idxmax(), "value"].tolist() == known["modal_state"]
    )
    if "indicators" in known:
        expected = pd.DataFrame(known["indicators"])[["Visited", "Entr", "Cplx", "Turb"]]
        np.testing.assert_allclose(
            row_table(plot, keys=INDICATORS)[list(INDICATORS)][:60], expected, atol=1e-8
        )
