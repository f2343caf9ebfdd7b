import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, lasagna, letters, long, order
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import stat_sort_rows

STATES = long(a="ABC", b="CAB")


@pytest.mark.parametrize(
    ("extra", "across", "down"),
    [
        (p9.scale_x_reverse(), "DCBA", "DB"),
        (p9.scale_y_reverse(), "ABAB", "A"),
        (p9.xlim(2, 3), "BC", "B"),
        (p9.xlim(3, 2), "CB", "CA"),
        (p9.ylim(0, 1), "ABAB", "A"),
        (p9.coord_cartesian(xlim=(2.6, 4.4)), "CD", "CA"),
        (p9.coord_cartesian(ylim=(1, 2)), "ABCD", "A"),
        (p9.scale_x_log10(), "ABCD", "A"),
        (p9.scale_x_sqrt(), "ABCD", "A"),
        (p9.scale_y_log10(), "ABCD", "A"),
        (p9.coord_trans(x="log10"), "ABCD", "A"),
        (p9.coord_fixed(), "ABCD", "A"),
    ],
)
def test_position_scales_and_coords(extra, across, down):
    picture = Picture(lasagna(long(a="ABCD", b="ABAB")) + letters() + extra)
    assert picture.across(0.2) == across
    assert picture.down(0.05) == down


def test_a_log_axis_puts_edges_halfway_on_the_log_scale():
    picture = Picture(lasagna(long(a="ABC", times=[1, 10, 100])) + letters() + p9.scale_x_log10())
    assert [picture.letter(x, 0.5) for x in (-0.45, 0.45, 0.55, 1.45, 1.55)] == list("AABBC")
    with pytest.raises(PlotnineError, match="no place for 0"):
        Picture(lasagna(long(a="AB", times=[0, 1])) + p9.scale_x_log10())


def test_x_limits_apply_before_the_sort_and_zoom_after():
    plot = lasagna(long(a="AB", b="BA")) + stat_sort_rows()
    assert order(plot + p9.xlim(1.5, 2.5)) == ["b", "a"]
    assert order(plot + p9.coord_cartesian(xlim=(1.5, 2.5))) == ["a", "b"]


def test_date_scale_options():
    days = pd.date_range("2020-01-01", periods=4)
    scale = p9.scale_x_datetime(date_breaks="1 day", date_labels="%d", limits=(days[1], days[3]))
    picture = Picture(lasagna(long(a="ABCD", times=days)) + letters() + scale)
    assert (picture.ticks("x"), picture.across()) == (["02", "03", "04"], "BCD")


def test_discrete_scales_choose_order_and_name_rows_and_items():
    plot = lasagna(long(a="AB", b="CD", c="AA", times=["u", "v"])) + letters()
    picture = Picture(
        plot
        + p9.scale_y_discrete(name="who", limits=["b", "a"], labels={"a": "Ann"})
        + p9.scale_x_discrete(limits=["v", "u"], labels=["V", "U"])
    )
    assert (picture.ticks(), picture.ticks("x"), picture.across(0.25)) == (
        ["b", "Ann"],
        ["V", "U"],
        "DC",
    )
    assert "who" in picture.texts()


def test_flip_moves_cells_and_labels():
    picture = Picture(lasagna(long(a="AB", b="CD")) + letters() + p9.coord_flip())
    assert picture.ticks("x") == ["b", "a"]
    assert (picture.down(0.25), picture.down(0.75)) == ("DC", "BA")


@pytest.mark.parametrize(
    ("frame", "scale", "message"),
    [
        (STATES, p9.scale_fill_gradient(), "is for numbers"),
        (STATES, p9.scale_x_datetime(), "Use scale_x_continuous"),
        (long(a="AB", times=["u", "v"]), p9.scale_x_continuous(), "Use scale_x_discrete"),
        (STATES, p9.xlim(10, 20), "no time lies within"),
        (long(a=[f"s{i}" for i in range(300)]), None, "300 distinct values"),
    ],
)
def test_scales_that_do_not_fit(frame, scale, message):
    with pytest.raises(PlotnineError, match=f"geom_lasagna: .*{message}"):
        Picture(lasagna(frame) + scale)
