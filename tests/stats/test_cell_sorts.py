import numpy as np
import pandas as pd
import pytest
from helpers import Picture, base, lasagna, letters, long, rows, with_subjects
from plotnine import aes, facet_wrap, geom_point, labs, scale_x_datetime, xlim
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    cell_table,
    geom_hline_states,
    geom_lasagna,
    key,
    stat_horizontal_sort,
    stat_sort_columns,
    stat_sort_rows,
    stat_vertical_sort,
)


def heights(plot, time):
    cells = cell_table(plot).query("time == @time")
    return cells.groupby(cells["value"].astype(object).fillna("."))["weight"].sum().to_dict()


def test_vertical_sort_orders_each_time_and_forgets_subjects():
    plot = lasagna(long(a="B.", b="AB", c="CA"))
    assert rows(plot + stat_vertical_sort()) == ["AA", "BB", "C."]
    assert rows(plot + stat_vertical_sort(ascending=False)) == ["CB", "BA", "A."]
    assert cell_table(plot + stat_vertical_sort())["subject"].isna().all()
    picture = Picture(plot + stat_vertical_sort())
    assert picture.ticks() == ["3", "2", "1", "0"]
    assert "subjects" in picture.texts()


def test_vertical_sort_works_inside_blocks():
    frame = with_subjects(long(a="C", b="B", c="D", d="A"), g="xxyy")
    assert rows(lasagna(frame) + stat_sort_rows(within="g") + stat_vertical_sort()) == list("BCAD")


def test_stacks_stand_on_zero_after_dropout():
    picture = Picture(lasagna(long(a="AA", b="B ", c="B ")) + stat_vertical_sort() + letters())
    assert (picture.down(0.25), picture.down(0.75)) == ("AB", " A")


def test_weighted_heights_are_weighted_shares():
    frame = with_subjects(long(a="AB", b="BA", c="BB"), w=[6, 3, 1])
    plot = lasagna(frame, "w") + stat_vertical_sort() + letters()
    assert (heights(plot, 1), heights(plot, 2)) == ({"A": 6, "B": 4}, {"A": 3, "B": 7})
    picture = Picture(plot)
    assert [picture.letter(1, y) for y in (3.9, 4.1)] == ["B", "A"]
    assert [picture.letter(2, y) for y in (6.9, 7.1)] == ["B", "A"]


def test_normalize_shares_each_time_among_the_observed():
    plot = lasagna(long(a="AA.A", b="BB.A", c="B.. ", d="B   ")) + stat_vertical_sort(
        normalize=True
    )
    assert [heights(plot, t) for t in (1, 2, 3, 4)] == [
        {"A": 0.25, "B": 0.75},
        {"A": 0.5, "B": 0.5},
        {".": 1},
        {"A": 1},
    ]
    assert Picture(plot).ticks() == ["100%", "75%", "50%", "25%", "0%"]


def test_horizontal_sort_shows_time_spent():
    plot = lasagna(long(a="B.AB", b="  BA", times=[10, 12, 14, 16])) + stat_horizontal_sort()
    assert rows(plot) == ["ABB.", "AB"]
    picture = Picture(plot + letters())
    assert picture.axes[0].get_xlim() == (0, 8)
    assert picture.across(0.75) == "AB "
    assert "time spent (t)" in picture.texts()
    assert "mine" in Picture(plot + labs(x="mine")).texts()
    assert Picture(plot + xlim(0, 4) + letters()).across(0.25) == "AB"


def test_horizontal_sort_keeps_uneven_widths():
    plot = lasagna(long(a="BBA", b="ABB", times=[0, 1, 6])) + stat_horizontal_sort() + letters()
    picture = Picture(plot)
    assert [picture.letter(x, 1.5) for x in (4.9, 5.1, 8.9)] == list("ABB")
    assert [picture.letter(x, 0.5) for x in (0.9, 1.1, 8.9)] == list("ABB")
    stacked = Picture(plot + stat_vertical_sort())
    assert [stacked.down(x / 9) for x in (0.5, 3, 7)] == ["A", "AB", "B"]


@pytest.mark.parametrize(("step", "unit", "end"), [("MS", "months", 4), ("2h", "hours", 8)])
def test_time_spent_on_dates_has_a_unit(step, unit, end):
    frame = long(a="BABA", times=pd.date_range("2020-01-01", periods=4, freq=step))
    picture = Picture(lasagna(frame) + scale_x_datetime() + stat_horizontal_sort())
    assert f"time spent ({unit})" in picture.texts()
    assert picture.axes[0].get_xlim() == pytest.approx((0, end))


def test_horizontal_sort_after_a_weighted_vertical_one_keeps_areas():
    frame = with_subjects(long(a="BAB", b="ABA"), w=[3, 1])
    cells = cell_table(lasagna(frame, "w") + stat_vertical_sort() + stat_horizontal_sort())
    assert cells.groupby("value")["weight"].sum().to_dict() == {"A": 5, "B": 7}


def test_alpha_travels_with_its_cell():
    frame = long(a="BA").assign(sure=[0.2, 1])
    picture = Picture(
        base(frame, alpha="sure") + geom_lasagna() + stat_horizontal_sort() + letters()
    )
    assert picture.across() == "A "


def test_columns_sort_by_mean_with_their_labels():
    plot = lasagna(long(a=[5, 1, 3], b=[7, 1, None], times=[10, 20, 30]))
    assert Picture(plot + stat_sort_columns()).ticks("x") == ["20", "30", "10"]
    assert Picture(plot + stat_sort_columns(ascending=False)).ticks("x") == ["10", "30", "20"]
    assert rows(plot + stat_sort_columns()) == ["1.03.05.0", "1.0.7.0"]


def test_column_means_are_weighted():
    frame = with_subjects(long(a=[0, 1], b=[5, 0]), w=[10, 1])
    assert cell_table(lasagna(frame, "w") + stat_sort_columns())["time"].tolist()[:2] == [1, 2]


def test_columns_sort_by_an_outside_variable_inside_sections():
    frame = long(a="ABCD", times=list("wxyz")).assign(hard=[4, 3, 2, 1], part=list("pqpq"))
    assert rows(lasagna(frame) + stat_sort_columns(by="hard")) == ["DCBA"]
    assert rows(lasagna(frame) + stat_sort_columns(by="hard", within="part")) == ["CADB"]
    assert rows(lasagna(frame) + stat_sort_columns(by=key.order(["y", "w"]))) == ["CABD"]


def test_column_labels_stay_true_across_panels_and_blocks():
    frame = with_subjects(long(a=[1, 2], b=[9, 1], times=["u", "v"]), g="xy")
    plot = lasagna(frame) + stat_sort_columns()
    assert cell_table(plot + facet_wrap("g"))["time"].tolist() == list("vuvu")
    free = Picture(plot + facet_wrap("g", scales="free_x"))
    assert (free.ticks("x", 0), free.ticks("x", 1)) == (["u", "v"], ["v", "u"])
    blocks = lasagna(frame) + stat_sort_columns(within="g")
    assert cell_table(blocks)["time"].tolist() == list("uvvu")
    assert Picture(blocks).ticks("x") == ["1", "2"]


def test_overlays_and_keys_follow_sorted_columns():
    frame = long(a=[9, 1], b=[8, 2], times=[10, 20])
    plot = lasagna(frame) + stat_sort_columns() + stat_sort_rows(by=key.at(10))
    points = geom_point(aes("t", "id"), frame.head(1), inherit_aes=False)
    assert np.allclose(Picture(plot + points).points(), [(2, 0.5)])


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ("id", "varies within time 1"),
        (key.pattern(), "one value per time"),
        (key.complexity(), "one value per time"),
    ],
)
def test_bad_column_keys(by, message):
    with pytest.raises(PlotnineError, match=f"stat_sort_columns: .*{message}"):
        cell_table(lasagna(long(a=[1, 2], b=[3, 4])) + stat_sort_columns(by=by))


def test_a_stack_with_more_changes_than_pixels_is_true():
    frame = pd.DataFrame({"id": np.arange(50_000), "t": 0, "v": "A"})
    ends = np.append(np.linspace(0.001, 1, 49_999), 4)
    plot = base(
        frame.assign(end=ends, w=np.append(np.ones(49_999), 10_000)), xend="end", weight="w"
    )
    picture = Picture(plot + geom_hline_states() + stat_vertical_sort() + letters())
    places = [(0.5, 34_000), (0.5, 36_000), (1.1, 9_000), (1.1, 11_000), (3.9, 9_000)]
    assert "".join(picture.letter(*at) for at in places) == "A A A"
