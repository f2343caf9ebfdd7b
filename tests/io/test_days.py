import numpy as np
import pandas as pd
import pytest
from helpers import Picture, letters
from hypothesis import given
from hypothesis import strategies as st
from plotnine import aes, annotate, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import cell_table, geom_hline_states, geom_lasagna, read_table, split_days

HOUR = pd.Timedelta("1h")


def diary(*times):
    return pd.DataFrame(
        {"time": times[:-1], "end": times[1:], "v": (list("AB") * 99)[: len(times) - 1]}
    )


def pieces(days):
    return list(
        zip(days["day"].dt.day, days["clock"] / HOUR, days["clock_end"] / HOUR, strict=True)
    )


NIGHT = diary("2024-03-01 22:00", "2024-03-02 07:00", "2024-03-02 14:00")


def test_spells_are_split_where_the_day_starts():
    before = NIGHT.copy()
    assert pieces(split_days(NIGHT, end="end")) == [(1, 22, 24), (2, 0, 7), (2, 7, 14)]
    assert pieces(split_days(NIGHT, end="end", start="12:00")) == [
        (1, 22, 31),
        (1, 31, 36),
        (2, 12, 14),
    ]
    assert NIGHT.equals(before) and not NIGHT.attrs


def test_a_double_plot_shows_the_next_day_too_on_an_axis_of_clock_times():
    days = split_days(NIGHT, end="end", repeat=2)
    assert pieces(days) == [(1, 22, 24), (1, 24, 31), (1, 31, 38), (2, 0, 7), (2, 7, 14)]
    lines = ggplot(days, aes("clock", "day", xend="clock_end", fill="v")) + letters()
    picture = Picture(lines + geom_hline_states(stat="identity"))
    assert picture.ticks() == ["2024-03-01", "2024-03-02"]
    assert picture.ticks("x")[:2] == ["00:00", "06:00"]
    assert picture.across(0.25).strip() == picture.across(0.75).strip() == "AB"


@given(
    st.sampled_from(["2024-03-30", "2024-10-26"]),
    st.lists(st.integers(1, 120), min_size=2, max_size=30),
)
def test_days_follow_the_local_clock_without_gaps_or_overlaps(date, minutes):
    first = pd.Timestamp(f"{date} 23:30", tz="Europe/Berlin")
    times = first + pd.to_timedelta(pd.Series([0, *minutes, 600]).cumsum(), "min")
    days = split_days(diary(*times), end="end", start="12:00")
    starts, ends = days["day"] + days["clock"], days["day"] + days["clock_end"]
    assert (starts < ends).all() and starts[1:].tolist() == ends[:-1].tolist()
    assert [starts.iloc[0], ends.iloc[-1]] == [t.tz_localize(None) for t in times.iloc[[0, -1]]]


def test_single_records_get_a_day_and_a_clock():
    days = split_days(NIGHT, start="18:00")
    assert (days["clock"] / HOUR).tolist() == [22, 31] and "clock_end" not in days


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (NIGHT, {"start": "noonish"}, "a time such as"),
        (NIGHT.assign(day=1), {}, "already has a column 'day'"),
        (NIGHT.assign(time=[1, 2]), {}, "dates with times"),
        (NIGHT, {"time": "end", "end": "time"}, "runs backwards"),
        (NIGHT.assign(end=[None, "2024-03-03 01:00"]), {"end": "end"}, "missing in 1 record"),
    ],
)
def test_mistakes_are_named(frame, options, message):
    with pytest.raises(PlotnineError, match=message):
        split_days(frame, **options)


def from_a_file(frame, tmp_path):
    frame.to_csv(tmp_path / "t.csv", index=False)
    return read_table(tmp_path / "t.csv")


def test_each_record_keeps_its_own_clock(tmp_path):
    frame = pd.DataFrame({"time": ["2025-03-07T23:00:00-05:00", "2025-03-10T23:00:00-04:00"]})
    read = from_a_file(frame, tmp_path)
    assert read["time"].diff()[1] == 71 * HOUR
    stamps = frame.assign(time=pd.Series(map(pd.Timestamp, frame["time"]), dtype=object))
    renamed = read.rename(columns={"time": "at"})
    for days in *map(split_days, (frame, read, stamps)), split_days(renamed, time="at"):
        assert (days["clock"] / HOUR).tolist() == [23, 23]
        assert days["day"].dt.day.tolist() == [7, 10]


def test_one_offset_survives_a_file(tmp_path):
    read = from_a_file(pd.DataFrame({"time": ["2016-06-23T23:30:00-0700"]}), tmp_path)
    assert read["time"][0].isoformat() == "2016-06-23T23:30:00-07:00"


def test_one_moment_on_two_clocks_stays_as_it_was_written(tmp_path):
    frame = pd.DataFrame({"time": ["2025-03-07T12:00:00+01:00", "2025-03-07T06:00:00-05:00"]})
    assert (split_days(from_a_file(frame, tmp_path))["clock"] / HOUR).tolist() == [12, 6]


def test_offsets_give_what_their_zone_gives_when_the_clock_goes_back(tmp_path):
    times = pd.date_range("2024-10-26 23:50", periods=9, freq="35min", tz="Europe/Berlin")
    written = diary(*(time.isoformat() for time in times))
    expected = pieces(split_days(diary(*times), end="end"))
    for frame in written, from_a_file(written, tmp_path):
        np.testing.assert_allclose(pieces(split_days(frame, end="end")), expected)


def test_a_gap_across_midnight_is_missing():
    times = pd.date_range("2024-03-01 06:00", "2024-03-03 12:00", freq="6h")
    samples = pd.DataFrame({"time": times, "end": times + 6 * HOUR, "v": "A"}).drop([2, 3])
    points = ggplot(split_days(samples), aes("clock", "day", fill="v"))
    cells = cell_table(points + geom_lasagna())
    assert "".join(cells["value"].fillna(".")) == "AA..AAAAAA"
    spells = ggplot(split_days(samples, end="end"), aes("clock", "day", xend="clock_end", fill="v"))
    picture = Picture(spells + geom_hline_states(stat="identity") + letters())
    assert [picture.across(share).strip() for share in (0.17, 0.5, 0.83)] == ["A.", ".A", "A"]


def test_a_shaded_night_runs_through_midnight():
    days = split_days(NIGHT, end="end", repeat=2)
    plot = ggplot(days, aes("clock", "day", xend="clock_end", fill="v")) + geom_hline_states()
    night = annotate("rect", xmin="20:00", xmax="08:00", ymin=0, ymax=2)
    [shade] = Picture(plot + night).axes[0].collections
    hours = 24 * shade.get_paths()[0].vertices[:, 0]
    assert (hours.min(), hours.max()) == pytest.approx((20, 32))


def test_offsets_that_a_merge_dropped_are_told(tmp_path):
    written = pd.DataFrame({"id": 1, "time": ["2024-03-30T23:00+01:00", "2024-03-31T23:00+02:00"]})
    merged = from_a_file(written, tmp_path).merge(pd.DataFrame({"id": [1], "sex": "f"}))
    with pytest.warns(PlotnineWarning, match="has dropped them"):
        split_days(merged)
    named = merged.assign(time=merged["time"].dt.tz_convert("Europe/Berlin"))
    assert (split_days(named)["clock"] / HOUR).tolist() == [23, 23]
