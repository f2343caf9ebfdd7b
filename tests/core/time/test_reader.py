"""Times as people write them come back in their true order, or the user is told."""

import datetime as dt
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import Picture, base, lasagna, letters, long, rows, values
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine import aes, facet_wrap, geom_point, ggplot, scale_x_discrete, xlim
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    cell_table,
    from_wide,
    geom_cparallel,
    geom_flows,
    geom_hline_states,
    geom_lasagna,
    geom_timebox,
    key,
    pattern_table,
    row_table,
    spell_table,
    stat_align_time,
    stat_sort_rows,
    transition_table,
)

T, HOUR = pd.Timestamp, pd.Timedelta("1h")
SEASONS = ["Spring", "Summer", "Autumn", "Winter"]


def by_day(style):
    return lambda n: (T("2019-10-20") + pd.Timedelta(days=n)).strftime(style)


def by_month(style):
    return lambda n: (T("1998-03-01") + pd.DateOffset(months=n)).strftime(style)


def by_minute(style):
    return lambda n: (T("2020-01-01 19:00") + pd.Timedelta(minutes=13 * n)).strftime(style)


SPELLINGS = {
    **{s: by_day(s) for s in ("%Y-%m-%d", "%d%b%Y", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%Y%m%d")},
    **{s: by_day(s) for s in ("%B %d, %Y", "%a %d %b %Y", "%d-%b-%y", "%b %d", "%d %b", "%m/%d")},
    **{s: by_day(s) for s in ("%d.%m.", "%d.%m", "%m-%d", "bmi_%Y_%m_%d", "%d%b%Y:08:00:00")},
    **{s: by_month(s) for s in ("%b.%y", "%B %Y", "%Y-%m", "%m/%Y", "%Ym%m", "%b %y", "%Y %b")},
    **{s: by_minute(s) for s in ("%H:%M", "%H:%M:%S", "%I:%M %p", "%Hh%M", "%H%M", "%I.%M%p")},
    "time": lambda n: dt.time.fromisoformat(by_minute("%H:%M")(n)),
    "quarter": lambda n: f"Q{n % 4 + 1} {1995 + n // 4}",
    "year and quarter": lambda n: f"{1995 + n // 4}Q{n % 4 + 1}",
    "week": lambda n: (T("2019-10-21") + pd.Timedelta(weeks=n)).strftime("%G-W%V"),
    "season": lambda n: f"{SEASONS[n % 4]} {1995 + n // 4}",
    "school year": lambda n: f"{1980 + n}/{(81 + n) % 100:02}",
    "signed": lambda n: f"Day {n - 50}",
    "minus": lambda n: f"D{n - 50}".replace("-", "−"),
    "joined sign": lambda n: f"D{n - 50}",
    "eighths": lambda n: f"{n // 8} {n % 8}/8".removeprefix("0 ") if n % 8 else str(n // 8),
    "comma": lambda n: f"{n / 4:g} h".replace(".", ","),
    "units": lambda n: (
        f"{15 * n} min" if n < 8 else f"{n / 4:g} h" if n < 96 else f"{n / 96:.3} days"
    ),
    "visits": lambda n: f"Day {n}" if n < 7 else f"Week {n - 6}" if n < 20 else f"Month {n - 15}",
    "ordinal": lambda n: f"{n + 1}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(n + 1, 'th') } visit",
    # Spellings that the reader does not know:
    "cycles": lambda n: f"C{n // 20 + 1}D{n % 20 + 1}",
    "roman": lambda n: "Phase " + "X" * (n // 10) + "I" * (n % 10) + "-",
    "french": lambda n: f"{n % 28 + 1} {['janvier', 'février', 'mars', 'avril'][n // 28]}",
    "weeks": lambda n: f"{(n + 30) % 52 + 1}/{2019 + (n + 30) // 52}",
    "countdown": lambda n: f"{101 - n} days before surgery",
    "ages": lambda n: f"{5 * n}-{5 * n + 4}",
}


def drawn_order(frame):
    """Return the states from left to right, and whether a doubt was voiced."""
    with warnings.catch_warnings(record=True) as voiced:
        warnings.simplefilter("always", PlotnineWarning)
        try:
            frame = frame() if callable(frame) else frame
            spells = spell_table(base(frame) + geom_hline_states(stat="identity"))
        except PlotnineError:
            return None, True
    return spells.query("subject == 'a'")["value"].dropna().tolist(), bool(voiced)


def layouts(times, states):
    """Return the same records as they may lie in a long table, or come from a wide one."""
    frame = long(dict.fromkeys("abcdef", states), times)
    as_text = frame.sort_values(["id", "t"], key=lambda column: column.astype(str))
    wide = pd.DataFrame([states], columns=times, index=["a"])

    def melted(columns):
        return lambda: from_wide(wide, columns=columns, time_name="t", value_name="v")

    return {
        "in order": frame,
        "shuffled": frame.sample(frac=1, random_state=len(times)),
        "sorted as text": as_text,
        "categorical": frame.astype({"t": "category"}),
        "sorted and categorical": as_text.astype({"t": "category"}),
        "columns in order": melted(times),
        "columns sorted as text": melted(sorted(times, key=str)),
    }


@pytest.mark.thorough
@pytest.mark.parametrize("spelling", SPELLINGS)
@settings(max_examples=3)
@given(st.sets(st.integers(0, 100), min_size=2, max_size=7))
def test_increasing_times_come_back_in_order_or_the_user_is_told(spelling, numbers):
    times = [SPELLINGS[spelling](n) for n in sorted(numbers)]
    states = list("ABCDEFG")[: len(numbers)]
    # Without their dates, sorted times of day cannot show on which side of midnight they lie.
    on_the_clock = spelling == "time" or "%M" in spelling and "%d" not in spelling
    for name, frame in layouts(times, states).items():
        order, told = drawn_order(frame)
        if on_the_clock and order and not name.endswith(("in order", "categorical")):
            order = order[order.index("A") :] + order[: order.index("A")]
        if on_the_clock and name == "sorted and categorical":
            continue
        assert order == states or told, name


CLEAN = [
    ["Baseline", "Week 2", "Week 12"],
    ["Baseline", "Week 2", "Week 4"],
    ["pre", "post", "follow-up"],
    ["BL", "M3", "M6", "M12"],
    ["C1D1", "C1D8", "C1D15"],
    ["inc96", "inc98", "inc00"],
    ["pop80", "pop90", "pop00", "pop10"],
    ["janvier", "février", "mars", "avril"],
    ["12 months before", "6 months before", "1 month before"],
    ["52/2020", "53/2020", "01/2021"],
    ["t0.25", "t0.5", "t1.50"],
    ["Nov", "Dec", "Jan", "Feb"],
    ["1:10", "1:20", "1:40"],
    ["Screening", "Randomised", "Week 4", "End of study"],
    ["Month 1", "Month 2", "Month 3", "Month 12"],
    ["Spring 99", "Fall 99", "Spring 00"],
]


@pytest.mark.parametrize("times", CLEAN, ids=lambda times: times[-1])
def test_clean_records_get_no_warning_and_others_are_right_or_told(times):
    states = list("ABCD")[: len(times)]
    for name, frame in layouts(times, states).items():
        order, told = drawn_order(frame)
        if name in ("in order", "categorical", "columns in order"):
            assert (order, told) == (states, False), name
        assert order == states or told, name


@pytest.mark.parametrize("times", [["inc96", "inc98", "inc00"], ["BL", "M3", "M6", "M12"]])
def test_labels_that_speak_need_no_records(times):
    states = list("ABCD")[: len(times)]
    assert drawn_order(layouts(times, states)["sorted as text"]) == (states, False)


def test_records_overrule_the_labels_with_a_warning_whose_line_settles_it():
    times = ["Week 51", "Week 52", "Week 1"]
    tables = layouts(times, list("ABC"))
    assert drawn_order(tables["columns in order"]) == (list("ABC"), True)
    assert drawn_order(tables["sorted as text"])[1]
    df = tables["in order"]
    with pytest.warns(PlotnineWarning, match="order 'Week 51', 'Week 52', 'Week 1'") as caught:
        assert rows(lasagna(df))[0] == "ABC"
    exec(str(caught[0].message).partition("true order: ")[2], {"pd": pd, "df": df})
    assert drawn_order(df) == (list("ABC"), False)


def test_one_slip_does_not_silence_the_records():
    frame = long(dict.fromkeys([*"abcdefghijklmnopqrst"], "ABC"), ["Week 40", "Week 48", "Week 4"])
    slipped = pd.concat([frame[:-3], frame[-3:][::-1]])
    assert drawn_order(slipped) == (list("ABC"), True)


def test_subjects_with_different_visits_do_not_disagree():
    frame = long(a="AB ", b="A C", times=["Baseline", "Week 2", "Week 4"])
    assert rows(lasagna(frame)) == ["AB", "A.C"]


@pytest.mark.parametrize("times", [["janvier", "février", "mars"], ["pre", "post", "follow-up"]])
def test_every_geom_tells_when_nothing_shows_the_order(times):
    frame = layouts(times, list("ABC"))["sorted as text"].assign(y=1.0)
    for plot in (
        lasagna(frame),
        base(frame) + geom_flows(),
        ggplot(frame, aes("t", "v", group="id")) + geom_cparallel(),
        ggplot(frame, aes("t", "y", group="id")) + geom_timebox(),
    ):
        with pytest.warns(PlotnineWarning, match="sorted as text"):
            plot.draw()


def test_only_a_plain_lasagna_of_items_stays_quiet():
    frame = long(a="ABC", b="ABC", times=["anxiety", "marital status", "mood"])
    assert rows(lasagna(frame)) == ["ABC"] * 2
    with pytest.warns(PlotnineWarning, match="geom_flows: x holds labels"):
        cell_table(base(frame) + geom_flows())


@pytest.mark.parametrize(
    ("codes", "days"),
    [
        ([201911, 201912, 202001], ["2019-11-01", "2019-12-01", "2020-01-01"]),
        ([20200130, 20200131, 20200201], ["2020-01-30", "2020-01-31", "2020-02-01"]),
        ([202052, 202053, 202101], ["2020-12-21", "2020-12-28", "2021-01-04"]),
        ([20193, 20194, 20201, 20202], ["2019-07-01", "2019-10-01", "2020-01-01", "2020-04-01"]),
    ],
)
def test_calendar_codes_are_told_with_their_conversion(codes, days):
    df = long(a="A" * len(codes), times=codes)
    with pytest.warns(PlotnineWarning, match="calendar codes") as caught:
        cell_table(lasagna(df))
    df["t"] = eval(str(caught[0].message).partition("Convert them with ")[2][:-1])
    assert cell_table(lasagna(df))["time"].tolist() == list(map(T, days))
    assert rows(lasagna(long(a="AB", times=codes[:2]))) == ["AB"]  # the calendar does not turn


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2020-01-01 01:00:00+01", T("2020-01-01 01:00+01:00")),
        ("2020-06-01 01:00:00 +0100 [Europe/London]", T("2020-06-01 01:00", tz="Europe/London")),
        ("2020 W52", T("2020-12-21")),
        ("30DEC19:23:00:00", T("2019-12-30 23:00")),
        ("2020-01-01 24:00", T("2020-01-02")),
    ],
)
def test_more_spellings_of_a_moment(text, time):
    [found] = cell_table(lasagna(long(a="A", times=[text])))["time"]
    assert (found, found.hour) == (time, time.hour)


def test_a_year_that_may_be_a_century_off_is_told():
    with pytest.warns(PlotnineWarning, match="years of two digits"):
        cell_table(lasagna(long(a="A", times=["15JAN65"])))
    assert cell_table(lasagna(long(a="A", times=["15JAN95"])))["time"][0] == T("1995-01-15")


def test_two_times_as_limits_are_a_range():
    hours = long(a="ABCDABCD", times=[f"{hour:02}:00" for hour in range(8)])
    assert rows(lasagna(hours) + xlim("02:00", "05:00")) == ["CDAB"]
    assert rows(lasagna(long(a="ABCD", times=NIGHT)) + xlim("23:30", "00:30")) == ["BCD"]
    days = long(a="ABCD", times=[f"2020-01-0{day}" for day in range(1, 5)])
    assert rows(lasagna(days) + xlim("2020-01-02", "2020-01-04")) == ["BCD"]
    lines = Picture(base(hours) + geom_hline_states() + xlim("02:00", "05:00") + letters())
    assert lines.across().strip() == "CDA"


@pytest.mark.parametrize(
    "times",
    [
        ["15JAN2020", "03FEB2020", "01MAR2020"],
        ["31/12/2019", "01/02/2020", "02/03/2020"],
        ["Q4 2019", "Q1 2020", "Q2 2020"],
        ["Day -14", "Day -7", "Day 1", "Day 8"],
        ["1/8", "1/4", "1/2", "1", "2"],
        ["¼", "½", "1", "1½"],
        ["Day 3", "Week 2", "Week 4", "Month 3", "Year 1"],
        ["0", "45 min", "1h 30m", "2 hours"],
        ["9:00 AM", "12:00 PM", "1:30 PM", "4 pm"],
        ["Fall 2019", "Spring 2020", "Summer 2020"],
        ["<1", "1-4", "5-9", "10+"],
        ["1999/00", "2000/01", "2001/02"],
        ["q1.2", "q1.9", "q1.10"],
    ],
    ids=lambda times: times[0],
)
def test_a_clear_reading_needs_no_help_from_the_records(times):
    states = list("ABCDE")[: len(times)]
    frame = long(a=states, times=times)[::-1]
    assert drawn_order(frame) == drawn_order(frame.astype({"t": "category"})) == (states, False)
    assert rows(lasagna(frame) + scale_x_discrete()) == ["".join(states)]


def test_every_family_reads_dates():
    frame = long(a="AB", times=["15JAN2020", "03FEB2020"])[::-1].assign(y=[1, 2])
    assert cell_table(lasagna(frame))["time"].tolist() == [T("2020-01-15"), T("2020-02-03")]
    events = ggplot(frame, aes("t", "v", group="id")) + geom_cparallel()
    assert set(pattern_table(events)["pattern"]) == {"(A)-(B)"}
    [line] = Picture(ggplot(frame, aes("t", "y", group="id")) + geom_timebox()).axes[0].collections
    assert line.get_segments()[0][:, 1].tolist() == [2, 1]


@pytest.mark.parametrize(
    "times",
    [
        ["Baseline", "Week 2", "Week 4", "Month 3"],
        ["pre", "mid", "post", "later"],
        ["Nov", "Dec", "Jan", "Feb"],
        ["Dec 24", "Dec 31", "Jan 07", "Jan 14"],
        ["Autumn 2019", "Winter 2019", "Spring 2020", "Winter 2020"],
    ],
    ids=lambda times: times[0],
)
def test_other_labels_follow_the_records_where_the_subjects_agree(times):
    frame = long(b="A  D", c=" BC ", a="ABCD", times=times)
    assert Picture(lasagna(frame)).ticks("x") == times


def test_labels_without_an_order_are_sorted_with_a_warning_where_order_is_time():
    def disagreeing(times):
        return pd.concat([long(a="AB", times=times), long(b="BA", times=times[::-1])])

    items = disagreeing(["mood", "anxiety"])
    assert rows(lasagna(items)) == ["BA", "BA"]
    for plot in (
        base(items) + geom_hline_states(),
        lasagna(items) + stat_sort_rows(by=key.onset("A")),
        lasagna(disagreeing(["pre", "post"])),
    ):
        with pytest.warns(PlotnineWarning, match="do not agree on one order.*pd.Categorical"):
            cell_table(plot)
    with pytest.warns(PlotnineWarning, match="transition_table: .*do not agree on one order"):
        transition_table(lasagna(items))


NIGHT = ["23:00", "23:30", "00:00", "00:30"]


@pytest.mark.parametrize("times", [NIGHT, [dt.time.fromisoformat(text) for text in NIGHT]])
def test_a_night_runs_through_midnight_on_a_clock_axis(times):
    frame = long(late="  AA", early="ABCD", times=times)
    marks = geom_point(data=frame[-1:].assign(t=times[3]))
    picture = Picture(lasagna(frame) + letters() + marks)
    assert picture.across(0.6) == "ABCD" and picture.across(0.1) == " A"
    assert set(NIGHT) <= set(picture.ticks("x"))
    assert picture.points()[0][0] == pytest.approx(picture.tick_places("x")["00:30"])
    assert rows(lasagna(frame, binwidth="1h", fun="first")) == ["A", "AC"]
    assert rows(lasagna(frame[::-1])) == ["ABCD", "AA"]
    by_time = row_table(lasagna(frame) + stat_sort_rows(by=key.at("00:30"), ascending=False))
    assert by_time["subject"].tolist() == ["early", "late"]
    aligned = Picture(lasagna(frame) + stat_align_time(at="entry"))
    assert "00:30" not in aligned.ticks("x")


def test_days_do_not_become_nights():
    hours = [f"{hour:02}:00" for hour in range(24)]
    day = long(a=range(24), b=range(24), times=hours)
    for frame in day, day.sample(frac=1, random_state=0), pd.concat([day, day]):
        assert cell_table(lasagna(frame))["value"].tolist() == [*range(24)] * 2
    noon = long(a=range(24), times=hours[12:] + hours[:12])
    nights = pd.concat([noon.assign(night=1), noon.assign(night=2)])
    assert cell_table(lasagna(nights) + facet_wrap("night"))["value"].tolist() == [*range(24)] * 2
    with pytest.warns(PlotnineWarning, match="where a day begins"):
        cell_table(lasagna(long(a="ABCD", times=NIGHT).sort_values("t")))


def spells(*records, **options):
    frame = pd.DataFrame(records, columns=["id", "t", "end", "v"])
    return base(frame, xend="end") + geom_hline_states(stat="identity", **options)


def test_ends_are_judged_with_their_starts():
    found = spell_table(spells(("a", "09:00", "11:30", "A"), ("a", "13:15", "13:30", "B")))
    assert (found.dropna(subset="value")[["start", "end"]] / HOUR).values.tolist() == [
        [9, 11.5],
        [13.25, 13.5],
    ]
    night = spells(("a", dt.time(22, 30), dt.time(6, 30), "A"), ("b", dt.time(1), dt.time(7), "A"))
    assert (spell_table(night)[["start", "end"]] / HOUR).values.tolist() == [[22.5, 30.5], [25, 31]]
    dated = spell_table(spells(("a", "01/02/2020", "13/02/2020", "A")))
    assert values(dated[["start", "end"]]) == [[T("2020-02-01"), T("2020-02-13")]]
    for kind in str, pd.CategoricalDtype([f"w{i}" for i in range(1, 6)], ordered=True):
        plot = spells(("a", "w1", "w3", "A"), ("a", "w3", "w5", "B"))
        plot.data = plot.data.astype({"t": kind, "end": kind})
        assert values(spell_table(plot)[["start", "end"]]) == [["w1", "w3"], ["w3", "w5"]]
    with pytest.raises(PlotnineError, match="xend is 'ongoing', but the times"):
        spell_table(
            spells(("a", "2020-01-01", "2020-02-01", "A"), ("b", "2020-01-01", "ongoing", "A"))
        )
    with pytest.warns(
        PlotnineWarning, match="11:00 to 10:00 was read as lasting into the next day"
    ):
        spell_table(spells(("a", "11:00", "10:00", "A")))


@pytest.mark.parametrize("last", ["06:30", dt.time(6, 30), "woke"])
def test_the_last_state_ends_at_a_time_of_day(last):
    frame = long(a="AB", times=["22:30", "23:45"]).assign(woke=dt.time(6, 30))
    assert spell_table(base(frame) + geom_hline_states(last=last))["end"].max() == 30.5 * HOUR


@pytest.mark.parametrize(
    ("times", "code"),
    [
        (["2020-01-01", "2020-03-01", "2021-01-01"], "9999-12-31"),
        ([dt.date(2020, month, 1) for month in (1, 3, 9)], dt.date(9999, 12, 31)),
        ([T("2020-01-01"), T("2020-03-01"), T("2021-01-01")], T("2099-12-31")),
        ([1990, 1995, 2010], 9999),
    ],
)
def test_a_code_for_ongoing_ends_with_the_data(times, code):
    plot = spells(("a", times[0], times[2], "A"), ("b", times[1], code, "B"))
    with pytest.warns(PlotnineWarning, match="as a code for ongoing"):
        found, picture = spell_table(plot), Picture(plot + letters())
    assert found["end"].nunique() == 1 and picture.across(0.75) == " B "
    with pytest.warns(PlotnineWarning, match="in last= as a code"):
        assert spell_table(base(plot.data) + geom_hline_states(last="end"))["end"].nunique() == 1


def test_a_code_among_the_starts_is_refused_and_long_lives_are_not_codes():
    with pytest.raises(PlotnineError, match="x holds 9999-12-31.*make it missing"):
        cell_table(lasagna(long(a="AB", times=["2020-01-01", "9999-12-31"])))
    lives = spells(("a", "1920-01-01", "2019-05-01", "A"), ("b", "1921-01-01", "1950-01-01", "A"))
    assert spell_table(lives)["end"].max() == T("2019-05-01")


DAYS = ["2020-03-05", "2020-03-01", "2020-03-02"]


@pytest.mark.parametrize("geom", [geom_lasagna, geom_hline_states])
@pytest.mark.parametrize("days", [DAYS, pd.to_datetime(DAYS), pd.to_datetime(DAYS).date])
def test_dates_as_rows_are_a_calendar(days, geom):
    plot = (
        base(long(dict(zip(days, ["AA", "CC", "BB"], strict=True)))) + geom(row_gap=0) + letters()
    )
    picture = Picture(plot)
    assert picture.down() == "CB A" and picture.ticks() == sorted(DAYS)
    assert values(row_table(plot)[["row", "y"]]) == [[1, 4.5], [2, 3.5], [5, 0.5]]
    assert Picture(plot + stat_sort_rows()).down() == "ABC"


def test_panels_share_one_calendar_and_weeks_have_no_gaps():
    frame = long(dict(zip(DAYS, "ABC", strict=True))).assign(g=list("xxy"))
    picture = Picture(lasagna(frame) + letters() + facet_wrap("g"))
    assert picture.ticks() == sorted(DAYS) and picture.down(panel=1) == " C "
    weeks = long(dict.fromkeys(pd.date_range("2020-01-06", periods=4, freq="7D"), "A"))
    assert row_table(lasagna(weeks))["row"].tolist() == [1, 2, 3, 4]
    assert np.array_equal(row_table(lasagna(weeks.drop(index=2)))["row"], [1, 2, 4])
