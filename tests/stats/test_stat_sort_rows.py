import numpy as np
import pandas as pd
import pytest
from helpers import Picture, lasagna, letters, long, order, rows, with_subjects
from plotnine import facet_wrap
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import key, row_table, stat_sort_rows, stat_vertical_sort


def by(frame, keys=None, **options):
    return "".join(order(lasagna(frame) + stat_sort_rows(by=keys, **options)))


def test_labels_move_with_their_rows():
    picture = Picture(lasagna(long(p="BB", q="AA")) + stat_sort_rows() + letters())
    assert picture.ticks() == ["q", "p"]
    assert picture.down() == "AB"


def test_without_a_sort_rows_follow_categories_else_first_appearance():
    frame = long({3: "A", 1: "B", 2: "A"})
    assert order(lasagna(frame)) == [3, 1, 2]
    frame["id"] = pd.Categorical(frame["id"], [2, 9, 3, 1])
    assert order(lasagna(frame)) == [2, 3, 1]


def test_rows_stay_in_their_groups():
    frame = with_subjects(long(a="BB", b="BB", c="AA", d="AA"), g="xyxy")
    table = row_table(lasagna(frame) + stat_sort_rows(within="g"))
    assert table[["subject", "block", "row"]].to_numpy().tolist() == [
        ["c", "x", 1],
        ["a", "x", 2],
        ["d", "y", 3],
        ["b", "y", 4],
    ]


def test_blocks_are_in_numeric_order_with_missing_last():
    frame = with_subjects(long(dict.fromkeys("abcde", "A")), g=[3, 1, None, 2, 10])
    plot = lasagna(frame) + stat_sort_rows(within="g", ascending=False)
    assert "".join(order(plot)) == "bdaec"
    assert [text.get_text().split("\n")[0] for text in Picture(plot).axes[0].texts][::-1] == [
        "g: 1", "g: 2", "g: 3", "g: 10", "missing",
    ]  # fmt: skip


def test_later_steps_keep_and_subdivide_blocks():
    frame = with_subjects(long(a="D", b="C", c="B", d="A"), g="xxyy", h="vuuv")
    blocked = lasagna(frame) + stat_sort_rows(by="id", within="g")
    assert "".join(order(blocked + stat_sort_rows())) == "badc"
    nested = row_table(blocked + stat_sort_rows(within="h"))
    assert nested["block"].tolist() == ["x / u", "x / v", "y / u", "y / v"]


def test_each_panel_has_its_own_order_and_labels():
    frame = pd.concat(
        [long(a=[1], b=[2], c=[3]).assign(g="x"), long(a=[3], b=[2], c=[1]).assign(g="y")]
    )
    plot = lasagna(frame) + stat_sort_rows(by=key.mean())
    free = Picture(plot + facet_wrap("g", scales="free_y"))
    assert (free.ticks(panel=0), free.ticks(panel=1)) == (list("abc"), list("cba"))
    assert not set(Picture(plot + facet_wrap("g")).ticks()) & set("abc")


def test_each_sort_starts_from_the_last_and_is_stable():
    frame = with_subjects(long(a="B", b="A", c="B", d="A"), n=[4, 3, 2, 1])
    plot = lasagna(frame) + stat_sort_rows(by="n")
    assert "".join(order(plot + stat_sort_rows())) == "dbca"
    assert "".join(order(plot + stat_sort_rows(ascending=False))) == "cadb"


def test_several_keys_expressions_and_directions():
    frame = with_subjects(long(a="A", b="B", c="A", d="B"), age=[70, 30, 20, 80])
    assert by(frame, ["age > 50", key.pattern()], ascending=[False, True]) == "adcb"


def test_a_column_called_mean_is_a_column():
    frame = with_subjects(long(a=[1], b=[2]), mean=[2, 1])
    assert (by(frame, "mean"), by(frame, key.mean())) == ("ba", "ab")


def test_a_covariate_recorded_once_per_subject_is_enough():
    frame = long(a="AA", b="AA").assign(age=[50, None, None, 40])
    assert by(frame, "age") == "ba"


@pytest.mark.parametrize("ascending", [True, False])
@pytest.mark.parametrize(
    "keys", ["x", key.mean(), key.median(), key.at(1), key.pattern(), key.onset([1, 2]), np.max]
)
def test_missing_keys_go_last(keys, ascending):
    frame = with_subjects(long(m=[None], a=[1], b=[2]), x=[None, 1, 2])
    assert by(frame, keys, ascending=ascending)[-1] == "m"


def test_pattern_is_exact_at_any_length_and_with_many_states():
    assert by(long(a=[1] * 39 + [2] + [1] * 60, b=[1] * 100)) == "ba"
    states = [10, 2, 12, 1, 11, 3, 4, 5, 6, 7, 8, 9]
    assert order(lasagna(long({s: [s] for s in states})) + stat_sort_rows()) == sorted(states)
    assert by(long(a=["S10"], b=["S2"])) == "ba"


def test_pattern_puts_values_then_missing_then_blank():
    frame = long(a="A  ", b="A.A", c="AB ", d="AA ")
    assert (by(frame), by(frame, ascending=False)) == ("dcba", "cdba")


def test_pattern_options():
    frame = long(a="ABBA", b="AABB", c="BAAA", d="AAAA")
    assert by(frame, key.pattern(from_end=True)) == "dcab"
    assert by(frame, key.pattern(times=[3, 1])) == "dcab"
    assert by(frame, key.pattern(times=slice(3, None))) == "cdab"
    assert by(frame, key.pattern(collapse=True)) == "dbac"
    assert by(frame, key.pattern(collapse=True), ascending=False) == "cabd"
    assert by(frame, key.pattern(collapse=True, from_end=True)) == "dcab"


def test_onset_ignores_total_time():
    assert by(long(late=[0, 1, 1, 1], early=[1, 0, 0, 0]), key.onset(1)) == "earlylate"


def test_frequency_counts_weight_and_keeps_patterns_together():
    frame = with_subjects(long(a="AA", b="BB", c="AA"), w=[1, 10, 1])
    plot = lasagna(frame, "w") + stat_sort_rows(by=key.frequency(), ascending=False)
    assert order(plot) == ["b", "a", "c"]
    assert by(long(a="B", b="A", c="B", d="A"), key.frequency()) == "acbd"


def test_time_in_counts_the_width_of_uneven_visits():
    frame = long(a="AAB", b="BBA", times=[0, 1, 9])
    assert by(frame, key.time_in("B")) == "ba"


def test_features_match_pandas():
    rng = np.random.default_rng(0)
    wide = pd.DataFrame(rng.integers(0, 4, (40, 9)).astype(float))
    wide = wide.mask(rng.random(wide.shape) < 0.2)
    frame = long(dict(enumerate(wide.to_numpy().tolist())))
    expected = {
        key.mean(): wide.mean(axis=1).round(9),
        key.median(): wide.median(axis=1),
        key.at(4): wide[3],
        key.time_in(2): (wide == 2).sum(axis=1),
        key.time_in(lambda v: v > 1): (wide > 1).sum(axis=1),
        key.onset(3): (wide == 3).idxmax(axis=1).where((wide == 3).any(axis=1)),
        key.missing(): wide.isna().sum(axis=1),
        key.transitions(): wide.apply(lambda r: (r.dropna().diff().abs() > 0).sum(), axis=1),
    }
    for feature, values in expected.items():
        got = order(lasagna(frame) + stat_sort_rows(by=feature))
        assert got == values.sort_values(kind="stable").index.tolist()


def test_length_runs_from_entry_to_exit():
    assert by(long(a="A  A", b=" AAA", c="  A "), key.length()) == "cba"


def test_mean_of_ordered_categories_uses_their_rank():
    frame = long(a=["high"], b=["low"])
    frame["v"] = pd.Categorical(frame["v"], ["low", "high"], ordered=True)
    assert by(frame, key.mean()) == "ba"


def test_explicit_order():
    frame = long(a="A", b="A", c="A")
    assert by(frame, key.order(["c", "gone", "a"])) == "cab"
    assert by(frame, key.order(pd.Series(["c", "a"])), ascending=False) == "acb"


def test_a_function_gets_each_row_indexed_by_time():
    seen = {}

    def last(row):
        seen[row.name] = row.fillna(".").to_dict()
        return row.iloc[-1], -len(row)

    assert by(long(a="A B", b=" B ", c="A  ", times=[10, 20, 30]), last) == "cab"
    assert seen["a"] == {10: "A", 20: ".", 30: "B"}
    assert seen["b"] == {20: "B"}


def test_rows_can_be_sorted_after_a_vertical_sort():
    plot = lasagna(long(a="BA", b="AB")) + stat_vertical_sort() + stat_sort_rows(ascending=False)
    assert rows(plot) == ["BB", "AA"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "v"}, "by='v' varies within subject 'a'.*'A' and 'B'.*key.mean"),
        ({"within": "v"}, "within='v' varies within subject 'a'"),
        ({"by": "nope"}, "cannot evaluate 'nope'.*'id', 't', 'v'"),
        ({"by": key.mean}, r"Call it: key.mean\(\)"),
        ({"by": [3, 1]}, r"key.order\(ids\)"),
        ({"by": key.mean()}, "needs numbers or ordered categories"),
        ({"by": key.time_in("Z")}, "'Z', which is not among.*'A', 'B'"),
        ({"by": key.at(9)}, r"key.at\(\) names 9"),
        ({"by": key.order([1])}, "same type"),
        ({"by": lambda row: 1 / 0}, "failed on subject 'a'"),
        ({"by": lambda row: row}, "returned a Series"),
        ({"ascending": [True, False]}, "2 values for 1 key"),
        ({"ascending": "no"}, "True or False"),
        ({"bye": "id"}, "takes by, within, ascending.*bye="),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(PlotnineError, match=f"stat_sort_rows: .*{message}"):
        row_table(lasagna(long(a="AB", b="BB")) + stat_sort_rows(**options))


def test_subject_keys_are_refused_after_a_vertical_sort():
    with pytest.raises(PlotnineError, match="before the vertical sort"):
        row_table(lasagna(long(a="A")) + stat_vertical_sort() + stat_sort_rows(by="id"))
