from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, key_colours, letters, long, name_of, rgb, with_subjects
from hypothesis import given
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    geom_flows,
    key,
    stat_sort_columns,
    stat_sort_rows,
    time_table,
    transition_table,
)
from plotnine_lasagna.core.cohort.flows import ribbons

FRAME = with_subjects(
    long(a="AAB", b="ABB", c="B.A", d=" AA", e="B  "), w=[1, 2, 1, 1, 3], g="xxxyy"
)


def flows(**options):
    return base(FRAME, weight="w") + geom_flows(**options) + letters()


def test_entry_dropout_and_missing_show_so_that_totals_add_up():
    picture = Picture(flows())
    keys = {tuple(rgb(colour)): label for label, colour in key_colours(picture.figure).items()}
    stacks = [[keys[tuple(picture.at(x, y - 0.5))] for y in range(8, 0, -1)] for x in (1, 2)]
    assert stacks[0] == [*"AAABBBB", "not yet observed"]
    assert stacks[1] == [*"AABB", "missing", *["no longer observed"] * 3]


@pytest.mark.parametrize(("by", "colours"), [("source", "AA"), ("target", "BA"), ("first", "AB")])
def test_ribbons_are_as_thick_as_their_weight_and_take_a_colour(by, colours):
    plot = base(long(a="AAB", b="BAA", c="BAA")) + geom_flows(ribbons=by, alpha=1) + letters()
    drawn = Picture(plot).axes[0].collections[1]
    thick = [
        np.ptp(p.vertices[p.vertices[:, 0] == p.vertices[:, 0].min(), 1]) for p in drawn.get_paths()
    ]
    found = dict(zip(thick, (name_of(255 * c[:3]) for c in drawn.get_facecolors()), strict=True))
    assert found == {1: colours[0], 2: colours[1]}


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=30), st.booleans())
def test_ribbons_that_share_an_end_never_cross(rows, by_first):
    own = ribbons(np.array(rows), np.ones(len(rows)), 1, by_first)
    assert own.weight.sum() == len(rows)
    for i, j in combinations(range(len(own.weight)), 2):
        if own.source[i] == own.source[j] or own.target[i] == own.target[j]:
            assert (own.leaves[i] < own.leaves[j]) == (own.arrives[i] < own.arrives[j])


def test_ribbons_arrive_in_the_order_of_their_targets_and_then_their_sources():
    own = ribbons(np.array([[0, 0], [0, 1], [1, 0], [1, 1]]), np.array([1.0, 2, 4, 8]), 0, False)
    assert own.weight.tolist() == [1, 2, 4, 8]
    assert own.leaves.tolist() == [0, 1, 3, 7]
    assert own.arrives.tolist() == [0, 5, 1, 7]


def test_the_dead_stay_dead():
    frame = pd.DataFrame(
        {"id": list("aabc"), "t": [0, 4, 0, 0], "end": [4, 4, 9, 6], "v": list("ADAA")}
    )
    events = frame.assign(stop=[4, 4, 9, 6]).drop(columns="end")
    plots = [
        base(frame, xend="end") + geom_flows(times=[0, 5, 9], absorbing="D"),
        base(events) + geom_flows(times=[0, 5, 9], absorbing="D", last="stop"),
    ]
    for plot in plots:
        assert time_table(plot)["count"].tolist() == [3, 0, 2, 1, 1, 1]
        picture = Picture(plot + letters())
        assert [picture.letter(3, y) for y in (2.5, 1.5, 0.5)] == ["A", "D", " "]
    binned = base(frame, xend="end") + geom_flows(binwidth=3, absorbing="D")
    assert time_table(binned)["count"].tolist() == [3, 0, 2, 1, 1, 1]
    visits = base(long(a="AD", b="AAA")) + geom_flows(absorbing="D")
    assert time_table(visits, [3])["count"].tolist() == [1, 1]


def test_sorted_columns_move_the_bars_and_leave_the_tables():
    plot = base(long(a="ABC")) + geom_flows() + letters()
    moved = plot + stat_sort_columns(by=key.order([3, 1, 2]))
    picture = Picture(moved)
    assert picture.ticks("x") == ["3", "1", "2"]
    assert [picture.letter(x, 0.5) for x in (1, 2, 3)] == list("CAB")
    assert transition_table(moved).equals(transition_table(plot))


def test_own_times_ask_for_the_end_of_follow_up():
    frame = pd.DataFrame({"id": np.arange(20) // 2, "t": np.sqrt(np.arange(20) * 7 % 20)})
    with pytest.raises(PlotnineError, match='geom_flows: times differ.*last="end"'):
        time_table(base(frame.assign(v="A", end=9)) + geom_flows(times=[1, 2]))


def test_shares_have_the_denominator_of_time_table():
    texts = Picture(flows(labels="share")).axes[0].texts
    shares = time_table(flows(), [2])["share"]
    assert [t.get_text() for t in texts if t.get_position()[0] == 2] == [f"{s:.0%}" for s in shares]


def test_labels_and_blocks():
    texts = Picture(flows(labels="share", times=[1, 3]) + stat_sort_rows(within="g")).axes[0].texts
    assert [t.get_text() for t in texts if t.get_position()[0] == 1] == ["75%", "25%", "100%"]
    assert Picture(flows(times=[3, 1])).ticks("x") == ["1", "3"]
    assert len(Picture(flows(labels="count") + p9.facet_wrap("g") + p9.coord_flip()).axes) == 2


def test_spells_are_read_at_the_times():
    frame = pd.DataFrame({"id": "p", "t": [0.1, 2.7], "end": [2.7, 9.3], "v": ["A", "B"]})
    table = time_table(base(frame, xend="end") + geom_flows(times=[2.6, 2.8]))
    assert table["count"].tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("frame", "times", "message"),
    [
        (long(a="AB" * 10), None, r"20 times.*times=\[1, 11, 20\]"),
        (FRAME, [1, 9], "times= has 9"),
        (long(a=[1.5, 2.5]), None, "needs states"),
    ],
)
def test_mistakes_are_named(frame, times, message):
    with pytest.raises(PlotnineError, match=message):
        time_table(base(frame) + geom_flows(times=times))
