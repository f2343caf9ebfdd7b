"""Spells that overlap, have inclusive ends, or are cut into cells."""

import numpy as np
import pandas as pd
import pytest
from helpers import Picture, letters, values
from hypothesis import given
from hypothesis import strategies as st
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    cell_table,
    geom_hline_states,
    geom_lasagna,
    key,
    row_table,
    spell_table,
    stat_cluster_order,
    stat_horizontal_sort,
    stat_sort_rows,
    stat_vertical_sort,
)


def spells(**subjects):
    rows = [(name, *spell) for name, own in subjects.items() for spell in own]
    frame = pd.DataFrame(rows, columns=["id", "start", "end", "v"])
    return ggplot(frame, aes("start", "id", xend="end", fill="v"))


def drawn(plot, **options):
    table = spell_table(plot + geom_hline_states(gaps="blank", **options))
    return list(map(tuple, values(table[["start", "end", "value"]])))


def cells(plot, **options):
    return [value for [value] in values(cell_table(plot + geom_lasagna(**options))[["value"]])]


BOTH = spells(p=[(0, 10, "A"), (4, 6, "B"), (8, 12, "A")], q=[(0, 12, "B")])


def test_an_early_refill_merges_and_other_overlaps_need_a_meaning():
    assert drawn(spells(p=[(0, 30, "A"), (25, 55, "A"), (26, 28, "A")])) == [(0, 55, "A")]
    with pytest.raises(
        PlotnineError, match=r'subject \'p\' has overlapping.*"combine".*"lanes".*"last"'
    ):
        drawn(BOTH)


def test_combine_and_last():
    assert drawn(BOTH, overlap="combine")[:3] == [(0, 4, "A"), (4, 6, "A + B"), (6, 12, "A")]
    assert drawn(BOTH, overlap="last")[:3] == [(0, 4, "A"), (4, 6, "B"), (6, 12, "A")]


def test_a_spell_of_no_length_inside_another_is_kept():
    for overlap in "combine", "last":
        found = drawn(spells(p=[(0, 9, "A"), (4, 4, "B")]), overlap=overlap)
        assert found == [(0, 4, "A"), (4, 4, "B"), (4, 9, "A")]


def test_close_times_keep_their_order_beside_far_ones():
    close = [(0, 3e-3, "A"), (1e-3, 2e-3, "B")]
    others = {f"a{i:04}": [(0, 1e10, "A")] for i in range(3000)}
    table = spell_table(spells(**others, z=close) + geom_hline_states(overlap="combine"))
    own = table[table["subject"] == "z"]
    assert own["value"].tolist() == ["A", "A + B", "A"]
    assert own["start"].tolist() == [0, 1e-3, 2e-3]


SPELL = st.tuples(st.integers(0, 12), st.integers(1, 8), st.sampled_from("ABC"))


@given(
    st.lists(
        st.lists(SPELL, min_size=1, max_size=6, unique_by=lambda s: s[0]), min_size=1, max_size=3
    ),
    st.sampled_from(["combine", "last"]),
)
def test_each_moment_has_the_states_that_cover_it(subjects, overlap):
    own = {f"s{i}": [(a, a + n, v) for a, n, v in each] for i, each in enumerate(subjects)}
    table = cell_table(spells(**own) + geom_lasagna(overlap=overlap, inclusive=False)).dropna(
        subset="value"
    )
    expected = {}
    for name, each in own.items():
        for time in range(21):
            if held := sorted(spell for spell in each if spell[0] <= time < spell[1]):
                states = " + ".join(sorted({spell[2] for spell in held}))
                expected[name, time] = held[-1][2] if overlap == "last" else states
    assert table.set_index(["subject", "time"])["value"].to_dict() == expected


@pytest.mark.parametrize("geom", [geom_hline_states, geom_lasagna])
def test_lanes_show_each_state(geom):
    plot = BOTH + geom(overlap="lanes", row_gap=0) + stat_sort_rows() + letters()
    picture = Picture(plot)
    assert [picture.letter(x, y) for x in (2, 5) for y in (1.75, 1.25)] == list("AAAB")
    assert picture.legend() == ["v", "A", "B"]
    assert Picture(plot + stat_vertical_sort()).down(5.2 / 12).strip() == "BAB"
    assert row_table(plot + stat_sort_rows(by=key.onset("B"), ascending=False))[
        "subject"
    ].tolist() == ["p", "q"]


@pytest.mark.parametrize("overlap", ["combine", "lanes", "last"])
@pytest.mark.parametrize("stat", [stat_horizontal_sort(), stat_cluster_order(k=2)])
def test_sorts_keep_the_time_in_each_state(overlap, stat):
    def totals(plot):
        table = spell_table(plot).eval("time = end - start")
        return table.groupby(["subject", "value"], observed=True)["time"].sum().to_dict()

    plot = BOTH + geom_hline_states(overlap=overlap)
    assert totals(plot + stat) == totals(plot)
    assert "missing" not in Picture(plot + stat).legend()


def test_bridge_joins_one_state_across_short_gaps():
    gappy = spells(p=[(0, 5, "A"), (7, 9, "A"), (13, 15, "A")])
    assert drawn(gappy, bridge=2) == [(0, 9, "A"), (13, 15, "A")]
    switched = spells(p=[(0, 5, "A"), (5, 7, "B"), (7, 9, "A")])
    assert [state for *_, state in drawn(switched, bridge=2)] == ["A", "B", "A"]
    assert [state for *_, state in drawn(switched, bridge=2, overlap="combine")] == [
        "A",
        "A + B",
        "A",
    ]


@pytest.mark.parametrize(
    "times",
    [
        [1, 6, 7, 12, 13, 14, 15],
        [
            "2020-01-01",
            "2020-06-30",
            "2020-07-01",
            "2020-12-31",
            "2021-01-01",
            "2021-01-09",
            "2021-01-10",
        ],
        ["2020-01", "2020-06", "2020-07", "2020-12", "2021-01", "2021-02", "2021-03"],
    ],
)
def test_inclusive_ends(times):
    plot = spells(p=[(*times[:2], "A"), (*times[2:4], "B"), (*times[4:6], "C")])
    with pytest.warns(PlotnineWarning, match="exactly one period.*inclusive=True"):
        drawn(plot)
    ends = [end for _, end, _ in drawn(plot, inclusive=True)]
    assert ends == [t if isinstance(t, int) else pd.Timestamp(t) for t in times[2::2]]


def test_a_lasagna_cuts_spells_into_whole_periods():
    months = spells(p=[(1, 3, "A"), (4, 4, "B"), (6, 7, "A")])
    assert cells(months, inclusive=True) == ["A", "A", "A", "B", None, "A", "A"]
    assert cell_table(months + geom_lasagna(inclusive=True))["time"].tolist() == list(range(1, 8))
    dated = spells(p=[("2020-01-01", "2020-03-01", "A"), ("2020-03-01", "2020-04-01", "B")])
    assert cells(dated) == ["A", "A", "B"]
    with pytest.raises(PlotnineError, match="whole periods.*binwidth="):
        cells(spells(p=[(0.5, 2.25, "A")]))


def test_a_bin_takes_the_state_held_longest_or_a_function():
    pieces = spells(p=[(0, 3, "A"), (3, 7, "B"), (7, 10, "A"), (10, 11, "B"), (25, 30, "C")])
    assert cells(pieces, binwidth=10) == ["A", "B", "C"]
    assert cells(pieces, binwidth=5, fun="last") == ["B", "A", "B", None, None, "C"]
    doses = spells(p=[(0, 1, 10.0), (1, 6, 20.0)])
    np.testing.assert_allclose(cells(doses, binwidth=4, fun="mean"), [17.5, 20])


def test_numbers_cannot_be_combined():
    with pytest.raises(PlotnineError, match="joins states"):
        drawn(spells(p=[(0, 2, 1.5)]), overlap="combine")
