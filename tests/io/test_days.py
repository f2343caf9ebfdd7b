import pandas as pd
import pytest
from helpers import Picture, letters
from hypothesis import given
from hypothesis import strategies as st
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import geom_hline_states, split_days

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
