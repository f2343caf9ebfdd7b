import datetime as dt
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import Picture, lasagna, letters, long, rows
from plotnine import facet_wrap
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import cell_table, data, key, stat_sort_rows


def test_a_skipped_wave_is_a_missing_column():
    picture = Picture(lasagna(long(a="ABCD", times=[1, 2, 4, 5])) + letters())
    assert [picture.letter(x, 0.5) for x in range(1, 6)] == list("AB.CD")
    assert "missing" in picture.legend()


def test_uneven_visits_reach_halfway():
    picture = Picture(lasagna(long(a="ABC", times=[0, 1, 6])) + letters())
    assert [picture.letter(x, 0.5) for x in (0, 0.45, 0.55, 3.4, 3.6, 8.4)] == list("AABBCC")
    assert picture.ticks("x") == ["0", "1", "6"]


@pytest.mark.parametrize("times", [[0, 3, 6, 12, 24], [1, 2, 4, 8, 16], [0, 1, 2, 3, 6, 12]])
def test_widening_schedules_skip_nothing(times):
    assert cell_table(lasagna(long(a="A" * len(times), times=times)))["time"].tolist() == times


def test_width_fixes_the_width():
    picture = Picture(lasagna(long(a="ABC", times=[0, 1, 6]), width=0.5) + letters())
    assert [picture.letter(x, 0.5) for x in (0.2, 0.5, 1.2, 1.3, 5.7, 5.8)] == list("A B  C")


MONTHS = {
    "fraction": 2000 + np.arange(30) / 12,
    "rounded": np.round(2000 + np.arange(30) / 12, 3),
    "starts": pd.date_range("2000-01-01", periods=30, freq="MS"),
    "ends": pd.date_range("2000-01-31", periods=30, freq="ME"),
    "periods": pd.period_range("2000-01", periods=30, freq="M"),
    "summer time": pd.date_range("2021-03-15", periods=30, tz="Europe/Zurich"),
    "durations": pd.to_timedelta(np.arange(30) * 30, unit="s"),
    "date objects": [dt.date(2000, 1, day) for day in range(1, 31)],
    "clock times": [dt.time(22, minute) for minute in range(30)],
    "text": pd.date_range("2000-01-01", periods=30).strftime("%Y-%m-%d"),
}


@pytest.mark.parametrize("kind", MONTHS)
def test_regular_grids_have_no_hairlines_and_show_what_was_skipped(kind):
    whole = Picture(lasagna(long(a="A" * 30, times=MONTHS[kind])) + letters())
    assert (whole.panel(inset=1) == [255, 0, 0]).all()
    assert 2 <= len(whole.ticks("x")) <= 12
    plot = lasagna(long(a="A" * 13 + " " + "A" * 16, times=MONTHS[kind]))
    assert rows(plot) == ["A" * 13 + "." + "A" * 16]
    if isinstance(MONTHS[kind], pd.DatetimeIndex):
        assert cell_table(plot)["time"].tolist() == list(MONTHS[kind])


def test_the_axis_shows_local_time():
    times = pd.date_range("2021-06-01 09:00", periods=5, freq="h", tz="Asia/Tokyo")
    plot = lasagna(long(a="ABCDA", b="AAAAA", times=times)) + letters()
    picture = Picture(plot + stat_sort_rows(by=key.at("2021-06-01 10:00")))
    place = next(x for label, x in picture.tick_places("x").items() if label.startswith("11"))
    assert picture.letter(place, 0.5) == "C"


def test_times_that_differ_by_rounding_are_one():
    frame = pd.DataFrame({"id": list("aabb"), "t": [0.2, 0.1 + 0.2, 0.2, 0.3], "v": list("ABCD")})
    assert rows(lasagna(frame)) == ["AB", "CD"]


def test_items_follow_categories_else_natural_order():
    frame = long(a="ABC", times=["w10", "w2", "w1"])
    assert Picture(lasagna(frame)).ticks("x") == ["w1", "w2", "w10"]
    frame["t"] = pd.Categorical(frame["t"], ["w2", "w10", "unused", "w1"])
    assert rows(lasagna(frame)) == ["BAC"]


def test_many_items_get_only_the_labels_that_fit():
    picture = Picture(lasagna(long(a="A" * 400, times=[f"item {i}" for i in range(400)])))
    boxes = [label.get_window_extent() for label in picture.axes[0].get_xticklabels()]
    assert len(boxes) > 2
    assert all(a.x1 < b.x0 for a, b in zip(boxes, boxes[1:], strict=False))


def test_ambiguous_date_text_is_refused():
    with pytest.raises(PlotnineError, match="looks like dates.*pd.to_datetime"):
        cell_table(lasagna(long(a="AB", times=["01/02/2020", "02/01/2020"])))


def test_missing_is_not_blank():
    picture = Picture(lasagna(long(a="A A.", b=" BB ")) + letters())
    assert (picture.across(0.25), picture.across(0.75)) == ("A.A.", " B ")


def test_free_panels_keep_their_own_schedules():
    frame = pd.concat([long(a="ABC").assign(g="x"), long(b="ABC", times=[7, 14, 21]).assign(g="y")])
    assert len(cell_table(lasagna(frame) + facet_wrap("g", scales="free_x"))) == 6


@pytest.mark.parametrize(
    "fun", ["mean", "median", "min", "max", "sum", "first", "last", "count", np.ptp]
)
def test_bins_match_pandas(fun):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"id": rng.integers(0, 3, 90), "t": rng.uniform(-5, 10, 90), "v": rng.normal(size=90)}
    )
    groups = frame.sort_values("t").groupby(["id", frame["t"] // 5 * 5])["v"]
    cells = cell_table(lasagna(frame, binwidth=5, fun=fun)).set_index(["subject", "time"])
    np.testing.assert_allclose(cells["value"].sort_index(), groups.agg(fun))


def test_bins_cover_their_interval_and_mode_takes_the_earliest_of_a_tie():
    picture = Picture(
        lasagna(long(a="ABBDC", times=[0, 1, 2, 7, 8]), binwidth=3, fun="mode") + letters()
    )
    assert picture.axes[0].get_xlim() == (0, 9)
    assert picture.across() == "B.D"


@pytest.mark.parametrize(
    ("binwidth", "rule"), [("1 month", "MS"), ("QS", "QS"), ("1 day", "D"), ("week", "W-MON")]
)
def test_date_bins_follow_the_local_calendar(binwidth, rule):
    times = pd.date_range("2021-01-04", "2021-05-01", freq="5h", tz="America/New_York")
    frame = pd.DataFrame({"id": 1, "t": times, "v": 1})
    cells = cell_table(lasagna(frame, binwidth=binwidth, fun="sum"))
    expected = frame.resample(rule, on="t", closed="left", label="left")["v"].sum()
    assert dict(zip(cells["time"], cells["value"], strict=True)) == expected.to_dict()


@pytest.mark.parametrize(
    ("binwidth", "boundary", "step"),
    [
        ("1 year", "2031-09-01", pd.DateOffset(years=1)),
        ("3 months", "2019-04-06", pd.DateOffset(months=3)),
        ("1 day", "2020-01-01 12:00", pd.DateOffset(days=1)),
        ("2 weeks", dt.date(2021, 1, 3), pd.DateOffset(days=14)),
    ],
)
def test_a_boundary_moves_the_bins(binwidth, boundary, step):
    times = pd.date_range("2020-02-20", "2021-11-05", freq="7h", tz="Europe/Paris")
    frame = pd.DataFrame({"id": 1, "t": times, "v": 1})
    cells = cell_table(lasagna(frame, binwidth=binwidth, boundary=boundary, fun="count"))
    start = pd.Timestamp(boundary)
    while start > times[0].tz_localize(None):
        start -= step
    edges = pd.date_range(start, "2023", freq=step).tz_localize("Europe/Paris")
    expected = pd.Series(edges[edges.searchsorted(times, "right") - 1]).value_counts()
    assert dict(zip(cells["time"], cells["value"], strict=True)) == dict(expected)


def test_a_boundary_of_numbers_and_bad_ones():
    ages = long(a="AABB", times=[17, 18, 22, 23])
    cells = cell_table(lasagna(ages, binwidth=5, boundary=18, fun="count"))
    assert cells[["time", "value"]].to_numpy().tolist() == [[13, 1], [18, 2], [23, 1]]
    dated = ages.assign(t=pd.to_datetime(ages["t"], unit="D"))
    for frame, options, message in [
        (ages, {"boundary": 18}, "Add binwidth="),
        (ages, {"binwidth": 5, "boundary": "2020"}, "boundary is '2020'.*numbers"),
        (ages, {"binwidth": 5, "boundary": np.nan}, "is no time"),
        (ages, {"binwidth": 5, "boundary": [1, 2]}, "must be one time"),
        (dated, {"binwidth": "year", "boundary": "01/09/2020"}, "year-month-day"),
        (dated, {"binwidth": "year", "boundary": "soon"}, "boundary is 'soon'.*dates"),
        (dated, {"binwidth": "month", "boundary": "2020-01-31"}, "some months lack"),
        (ages, {"binwidth": 5, "boundary": 18}, 'in the bin from 18.*fun="mode".*smaller binwidth'),
    ]:
        with pytest.raises(PlotnineError, match=message):
            cell_table(lasagna(frame, **options))


def test_conflicting_duplicates_are_an_error_and_equal_ones_are_not():
    frame = long(p07=[1, 2, 3])
    assert rows(lasagna(pd.concat([frame, frame]))) == ["123"]
    with pytest.raises(PlotnineError) as error:
        cell_table(lasagna(pd.concat([frame, frame.assign(v=[1, 5, 6])])))
    assert error.value.message == (
        "geom_lasagna: subject 'p07' has 2 different values at time 2 (2 such cells). Remove "
        'the duplicates, or combine them with fun="mean".'
    )


def test_private_times_are_refused_before_a_giant_array():
    times = np.random.default_rng(0).random(100_000)
    frame = pd.DataFrame({"id": np.arange(100_000) // 5, "t": times, "v": 1})
    visits = data.pbcseq().rename(columns={"day": "t", "bili": "v"})
    tracemalloc.start()
    for each in (frame, frame.head(15), visits):
        with pytest.raises(PlotnineError, match="binwidth=.*geom_hline_states"):
            cell_table(lasagna(each))
    with pytest.raises(PlotnineError, match="the limit is 250,000,000"):
        cell_table(lasagna(frame, width=1e-6))
    with pytest.raises(PlotnineError, match="the limit is 10,000,000"):
        cell_table(lasagna(frame, binwidth=1e-9))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6


def test_staggered_entry_is_not_mistaken_for_private_times():
    assert rows(lasagna(long(a="AB    ", b="  AB  ", c="    AB"))) == ["AB"] * 3


def test_records_without_a_place_are_counted():
    frame = long(a="ABCD").assign(t=[1, 2, np.nan, np.inf])
    with pytest.warns(PlotnineWarning, match="geom_lasagna: left out 2 records"):
        assert rows(lasagna(frame)) == ["AB"]
    assert rows(lasagna(frame, na_rm=True)) == ["AB"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": -1}, "width=-1 must be a positive number"),
        ({"binwidth": "1D"}, "binwidth='1D' must be a positive number"),
        ({"fun": "avg"}, "fun='avg' must be one of"),
        ({"fun": "mean"}, 'For states use "mode"'),
        ({"row_gap": 1}, "row_gap=1"),
        ({"raster": "yes"}, "raster='yes'"),
        ({"emphasize": "Z"}, "emphasize= names 'Z'"),
        ({"stat": "bin"}, "stat='bin'"),
        ({"position": "jitter"}, "position='jitter'"),
        ({"binwdith": 2}, "binwdith= is not one of its arguments"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(PlotnineError, match=f"geom_lasagna: .*{message}"):
        cell_table(lasagna(long(a="AB"), **options))


@pytest.mark.parametrize(
    "times",
    [
        ["Jul.93", "Aug.93", "Sep.93"],
        ["Jan", "Feb", "Mar"],
        ["Monday", "Friday", "Sunday"],
    ],
)
def test_times_held_as_text_are_in_order(times):
    assert rows(lasagna(long(a="ABC", times=times).iloc[::-1])) == ["ABC"]


@pytest.mark.parametrize("times", [["-14", "-7", "0"], ["0", "0.25", "0.5"]])
def test_numbers_held_as_text_are_in_order_with_a_warning(times):
    with pytest.warns(PlotnineWarning, match="x holds numbers as text"):
        assert rows(lasagna(long(a="ABC", times=times).iloc[::-1])) == ["ABC"]
