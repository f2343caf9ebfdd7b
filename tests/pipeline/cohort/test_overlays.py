"""How other layers find their rows."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, with_subjects
from plotnine.exceptions import PlotnineWarning

from plotnine_lasagna import (
    geom_lasagna,
    row_table,
    stat_horizontal_sort,
    stat_sort_rows,
    stat_vertical_sort,
)

FRAME = with_subjects(long(a="BA", b="CB", c="AC"), age=[30, 10, 20], g="xyx")


BY_AGE = stat_sort_rows(by="age")


def points(frame, y="id", **options):
    return p9.geom_point(p9.aes("t", y), frame, inherit_aes=False, **options)


IDS = {
    "text": list("abc"),
    "integers": [3, 1, 2],
    "categories": pd.Categorical(list("abc")),
    "dates": pd.date_range("2020-01-01", periods=3),
}


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("kind", IDS)
def test_overlays_land_on_their_subjects(kind, first):
    frame = FRAME.assign(id=pd.Series(IDS[kind]).repeat(2).array)
    events = pd.DataFrame({"who": IDS[kind][:2], "t": [1, 2]})
    layers = [points(events, "who"), geom_lasagna()]
    plot = base(frame) + (layers if first else layers[::-1]) + BY_AGE
    assert Picture(plot).points() == [(1, 0.5), (2, 2.5)]


def test_overlays_follow_blocks_and_facets():
    events = pd.DataFrame({"id": ["a", "b"], "t": [1, 2]})
    plot = lasagna(FRAME) + points(events)
    blocks = plot + stat_sort_rows(within="g")
    y = row_table(blocks).set_index("subject")["y"]
    assert Picture(blocks).points() == [(1, y["a"]), (2, y["b"])]
    panels = Picture(plot + BY_AGE + p9.facet_wrap("g"))
    assert (panels.points(0), panels.points(1)) == ([(1, 0.5)], [(2, 0.5)])


def test_segments_join_two_subjects():
    pairs = pd.DataFrame({"id": ["a"], "other": ["b"]})
    segment = p9.geom_segment(p9.aes(x=1, xend=2, y="id", yend="other"), pairs, inherit_aes=False)
    drawn = Picture(lasagna(FRAME) + BY_AGE + segment).axes[0].collections[0].get_segments()
    np.testing.assert_array_equal(drawn[0], [(1, 0.5), (2, 2.5)])


def test_constants_and_row_table_positions_are_not_ids():
    plot = lasagna(long({1: "B", 2: "A", 3: "C"})) + stat_sort_rows()
    assert Picture(plot + p9.annotate("point", x=1, y=2)).points() == [(1, 2)]
    assert Picture(plot + points(row_table(plot).head(1).assign(t=1), "y")).points() == [(1, 2.5)]
    assert Picture(lasagna(FRAME) + p9.annotate("point", x=1, y="a")).points() == [(1, 2.5)]


def test_overlays_on_items_and_on_dates_given_as_text():
    for times, expected in [(["u", "v"], 2), (["1970-01-02", "1970-01-03"], 2)]:
        frame = long(a="AB", times=times)
        assert Picture(lasagna(frame) + points(frame.tail(1))).points() == [(expected, 0.5)]


@pytest.mark.parametrize(
    ("stat", "who", "message"),
    [
        (None, "zed", "1 subject without a row .'zed'"),
        (stat_vertical_sort(), "a", "subjects have no rows"),
        (stat_horizontal_sort(), "a", "x is not a time"),
    ],
)
def test_overlays_without_a_place_are_reported(stat, who, message):
    with pytest.warns(PlotnineWarning, match=f"geom_point: left out .*{message}"):
        assert Picture(lasagna(FRAME) + stat + points(long({who: "A"}))).points() == []


def test_counts_can_be_drawn_over_a_vertical_sort():
    counts = pd.DataFrame({"t": [1], "n": [2]})
    plot = lasagna(long({1: "A", 2: "B"})) + stat_vertical_sort() + points(counts, "n")
    assert Picture(plot).points() == [(1, 2)]


def test_a_second_lasagna_shares_the_row_order():
    plot = lasagna(FRAME) + BY_AGE + geom_lasagna(data=long(a="D ")) + letters()
    assert Picture(plot).down(0.25) == "CAD"
