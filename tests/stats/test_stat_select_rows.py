import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, lasagna, letters, long, order, values, with_subjects
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    facet_outcomes,
    geom_hline_states,
    geom_lasagna,
    row_table,
    stat_cluster_order,
    stat_horizontal_sort,
    stat_select_rows,
    stat_sort_rows,
    time_table,
)

WAVES = with_subjects(long(a="AAA", b="BBB", c="CC.", d="AB "), g="xyxy")
SPELLS = pd.DataFrame(
    {"id": [1, 1, 0, 2], "t": [0, 1.5, 0.25, 0], "end": [1.5, 4, 9, 2], "v": list("ABAB")}
)
LINES = p9.ggplot(SPELLS, p9.aes("t", "id", xend="end", fill="v")) + geom_hline_states()


def keep(answer, **options):
    return stat_select_rows(lambda table: answer, **options)


def test_the_rows_are_drawn_in_the_order_of_the_answer():
    plot = lasagna(WAVES) + keep(["c", "a", "b"]) + letters()
    assert "".join(Picture(plot).down(0.1)) == "CAB"


def test_the_function_gets_what_a_metric_gets():
    seen = []

    def metric(table):
        seen.append(table)
        return [1, 2, 3, 4, 5, 6]

    def choose(table):
        seen.append(table)
        return table.index

    order(lasagna(WAVES) + stat_cluster_order(metric=metric))
    order(lasagna(WAVES) + stat_select_rows(choose))
    pd.testing.assert_frame_equal(seen[0].sort_index(), seen[1].sort_index(), check_names=False)


def test_subjects_with_their_own_times_come_as_spells():
    seen = []

    def longest_first(spells):
        seen.append(spells)
        return spells.sort_values("end", ascending=False)["subject"]

    assert order(LINES + stat_select_rows(longest_first)) == [0, 1, 2]
    assert list(seen[0]) == ["subject", "start", "end", "value"]
    assert sorted(values(seen[0])) == sorted(values(SPELLS))


def test_marks_and_sets_keep_the_present_order():
    plot = lasagna(WAVES) + stat_sort_rows(by="id", ascending=False)
    assert order(plot + stat_select_rows(lambda table: table.iloc[:, 0] == "A")) == ["d", "a"]
    assert order(plot + keep({"a", "c", "d"})) == ["d", "c", "a"]


def test_a_subject_whose_mark_is_missing_is_not_kept():
    marks = pd.Series({"a": True, "b": None, "c": False, "d": True})
    assert order(lasagna(WAVES) + keep(marks)) == ["a", "d"]


def test_one_list_serves_every_block_and_panel():
    found = row_table(lasagna(WAVES) + keep(["d", "c", "a"], within="g"))
    assert values(found[["block", "subject"]]) == [["x", "c"], ["x", "a"], ["y", "d"]]
    found = row_table(lasagna(WAVES) + keep(["d", "c", "a"]) + p9.facet_wrap("g"))
    assert values(found[["g", "subject"]]) == [["x", "c"], ["x", "a"], ["y", "d"]]
    assert order(lasagna(WAVES) + keep(["b"], within="g")) == ["b"]


def test_results_describe_those_who_are_kept():
    found = time_table(lasagna(WAVES) + keep(["a", "d"]))
    expected = time_table(lasagna(WAVES.query("id in ['a', 'd']")))
    pd.testing.assert_series_equal(
        found.query("count > 0")["share"], expected.query("count > 0")["share"], check_index=False
    )


def test_all_outcomes_take_the_rows_that_one_of_them_chooses():
    frame = WAVES.assign(n=range(len(WAVES)))
    plot = p9.ggplot(frame, p9.aes("t", "id")) + geom_lasagna() + facet_outcomes("v", "n")
    plot += stat_select_rows(lambda table: table["n"].max(axis=1).nlargest(2).index)
    assert order(plot) == ["d", "c", "d", "c"]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([1, 7], "7, which no subject has"),
        ([], "kept nobody"),
        (None, "returned a NoneType"),
        (pd.Series([2, 0]), "Return its .index"),
        (SPELLS, "Return its .index"),
        ([True, False, True], "booleans without their ids"),
        (SPELLS["v"] == "A", "not one for each subject"),
    ],
)
def test_an_unclear_answer_is_refused(answer, message):
    with pytest.raises(PlotnineError, match=f"stat_select_rows: .*{message}"):
        order(LINES + keep(answer))


def test_an_error_in_the_function_keeps_its_traceback():
    with pytest.raises(PlotnineError, match="a row per spell") as caught:
        order(LINES + stat_select_rows(lambda spells: spells["absent"]))
    assert isinstance(caught.value.__cause__, KeyError)


def test_a_function_as_a_key_sees_where_spells_start_and_end():
    def time_in_b(row):
        return (row.ends - row.starts)[row == "B"].sum()

    found = row_table(LINES + stat_sort_rows(by=time_in_b), keys={"b": time_in_b})
    assert values(found[["subject", "b"]]) == [[0, 0], [2, 2], [1, 2.5]]


def test_sorted_cells_are_not_handed_over_as_times():
    with pytest.raises(PlotnineError, match="Put it before stat_horizontal_sort"):
        order(lasagna(WAVES) + stat_horizontal_sort() + keep(["a"]))
