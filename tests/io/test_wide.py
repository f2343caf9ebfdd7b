import numpy as np
import pandas as pd
import pytest
from helpers import values
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import data, from_milestones, from_wide

WIDE = pd.DataFrame(
    {"id": [7, 3], "sex": ["f", "m"], "a9": [1, None], "a10": [2, 4], "a11": [None, 5]}
)
T = pd.Timestamp


def test_it_matches_melt_and_leaves_the_table_alone():
    before = WIDE.copy()
    melted = (
        WIDE.melt(["id", "sex"], ignore_index=False)
        .sort_index(kind="stable")
        .reset_index(drop=True)
    )
    melted["time"] = melted["variable"].str[1:].astype(int)
    for columns in (["a9", "a10", "a11"], WIDE.columns[2:], slice("a9", None), r"a\d+"):
        got = from_wide(WIDE, id="id", columns=columns)
        pd.testing.assert_frame_equal(got, melted[["id", "time", "value", "sex"]])
    pd.testing.assert_frame_equal(WIDE, before)


@pytest.mark.parametrize(
    ("names", "times"),
    [
        (["V1", "V2", "V10"], [1, 2, 10]),
        (["t0.5", "t1"], [0.5, 1]),
        (["day -7", "day 0"], [-7, 0]),
        (["wave-1", "wave-2"], [1, 2]),
        (["phq9_1", "phq9_2"], [1, 2]),
        (["bmi.1", "bmi.2"], [1, 2]),
        (["q1.1", "q1.2", "q1.10"], ["q1.1", "q1.2", "q1.10"]),
        (["1990", "1995"], [1990, 1995]),
        ([1990, 1995], [1990, 1995]),
        (["Dec.99", "Jan.00"], [T("1999-12-01"), T("2000-01-01")]),
        (["Dec.68", "January.69"], [T("1968-12-01"), T("1969-01-01")]),
        (["Jul.93", "Jul.94"], [T("1993-07-01"), T("1994-07-01")]),
        (["x_2020_12", "x_2021_01"], [T("2020-12-01"), T("2021-01-01")]),
        (["2020Q4", "2021Q1"], [T("2020-10-01"), T("2021-01-01")]),
        (["inc98", "inc99", "inc00"], [1998, 1999, 2000]),
        (["201912", "202001"], [T("2019-12-01"), T("2020-01-01")]),
        (["23:30", "0:00"], [pd.Timedelta("23.5h"), pd.Timedelta("24h")]),
        (["age15", "age16"], [15, 16]),
        (["pre", "mid", "post"], ["pre", "mid", "post"]),
        (["b1", "a2"], ["b1", "a2"]),
    ],
)
def test_times_come_from_names(names, times):
    got = from_wide(pd.DataFrame([range(len(names))], columns=names), columns=names)["time"]
    assert got.tolist() == got.sort_values().tolist() == times


def test_given_and_individual_times():
    assert from_wide(WIDE, columns=r"a\d+", times=[0, 6, 12])["time"].tolist() == [0, 6, 12] * 2
    own = pd.DataFrame(
        {"s1": "A", "s2": ["B", None], "t1": [0, 1], "t2": [4, None], "t3": [9, None]}
    )
    got = from_wide(own, columns=["s1", "s2"], times=r"t\d").fillna({"end": -1})
    assert got.to_numpy().tolist() == [[0, 0, "A", 4], [0, 4, "B", 9], [1, 1, "A", -1]]


def test_trim_drops_only_the_ends():
    wide = pd.DataFrame([[None, 1, None, 2, None], [None] * 5])
    got = from_wide(wide, columns=range(5), trim=True)
    assert got.groupby("id")["time"].agg(list).tolist() == [[1, 2, 3], [0, 1, 2, 3, 4]]


def test_categories_keep_their_order():
    levels = ["low", "mid", "high"]
    wide = pd.DataFrame(
        {"v1": pd.Categorical(["mid"]), "v2": pd.Categorical(["low"], levels), "v3": np.nan}
    )
    assert list(from_wide(wide, columns=r"v\d")["value"].cat.categories) == levels


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (WIDE, {"columns": ["a8"]}, "columns= names 'a8'"),
        (WIDE, {"columns": "b.*"}, "picks no column"),
        (WIDE, {"columns": r"a\d+", "id": "who"}, "id= names 'who'"),
        (WIDE, {"columns": r"a\d+", "times": [1]}, "times= has 1 for 3 columns"),
        (WIDE.assign(id=1), {"columns": r"a\d+"}, "id 1 is on several rows"),
        (WIDE.assign(time=1), {"columns": r"a\d+"}, "time_name="),
    ],
)
def test_bad_input(frame, options, message):
    with pytest.raises(PlotnineError, match=f"from_wide: .*{message}"):
        from_wide(frame, **options)


def test_censored_times_are_not_events():
    wide = data.ebmt4()
    got = from_milestones(wide, id="id", events=["rec", "rel", "srv"])
    assert got["event"].value_counts().to_dict() == {
        e: wide[f"{e}.s"].sum() for e in ("rec", "rel", "srv")
    }
    assert got.groupby("id")["end"].first().tolist() == wide["srv"].tolist()
    assert (got.groupby("id")["time"].diff().dropna() >= 0).all()
    assert "agecl" in got


def test_milestone_dates():
    wide = pd.DataFrame({"a": ["2020-03-01", None], "b": ["2020-01-01", None], "x": [1, 2]})
    got = from_milestones(wide, events={"left": "a", "joined": "b"})
    assert got.head(2).to_numpy().tolist() == [
        [0, T("2020-01-01"), "joined", 1],
        [0, T("2020-03-01"), "left", 1],
    ]
    assert got.iloc[2].isna().tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ({"x": ("a10", "a11")}, "the status 'a11' holds"),
        (["sex"], "Convert all"),
        (["no"], "names 'no'"),
    ],
)
def test_bad_milestones(events, message):
    with pytest.raises(PlotnineError, match=f"from_milestones: .*{message}"):
        from_milestones(WIDE, events=events)


def times_of(names):
    return from_wide(pd.DataFrame([range(len(names))], columns=names), columns=names)["time"]


@pytest.mark.parametrize(
    ("names", "times"),
    [
        (["2020-01-01 00:00:00", "2020-02-01 00:00:00"], [T("2020-01-01"), T("2020-02-01")]),
        (["13.01.2020", "01.02.2020"], [T("2020-01-13"), T("2020-02-01")]),
        (["Dec-19", "Jan-20"], [T("2019-12-01"), T("2020-01-01")]),
        (["0,5 h", "1,5 h"], [0.5, 1.5]),
        (["1/2", "1", "2"], [0.5, 1, 2]),
        (["Jan 15", "Jan 22", "Jan 29", "Feb 05"], None),
        (["01.01.2020", "01.02.2020"], None),
        (["1/15", "1/22", "2/5"], None),
        (["2010-11", "2011-12"], None),
    ],
)
def test_a_header_is_read_whole_or_stays_an_item(names, times):
    found = times_of(names)
    assert found.tolist() == found.sort_values().tolist() == (times or names)


def test_trimming_one_end():
    wide = pd.DataFrame([[None, 1, None, 2, None], [None] * 5])
    for end, kept in ("right", [0, 1, 2, 3]), ("left", [1, 2, 3, 4]):
        assert values(from_wide(wide, columns=range(5), trim=end)[["id", "time"]]) == [
            [0, time] for time in kept
        ]


def test_waves_share_one_scale_and_one_spelling():
    def graded(*levels):
        return pd.Categorical(levels[:2], levels, ordered=True)

    wide = pd.DataFrame({"w1": graded("Mild", "Moderate", "Severe"), "w2": graded("None", "Mild")})
    found = from_wide(wide, columns=r"w\d")["value"]
    assert found.dtype == pd.CategoricalDtype(["None", "Mild", "Moderate", "Severe"], ordered=True)
    with pytest.warns(PlotnineWarning, match="do not make one scale"):
        from_wide(wide.assign(w2=graded("None", "Slight")), columns=r"w\d")
    mixed = pd.DataFrame({"w1": [1, 2, None], "w2": ["1", "D", "2"]})
    assert sorted(from_wide(mixed, columns=r"w\d")["value"].dropna().unique()) == ["1", "2", "D"]


def test_values_and_times_are_paired_by_number():
    wide = pd.DataFrame([{"s1": "A", "s2": "B", "s10": "C", "t1": 0, "t10": 9, "t2": 4}])
    for times in r"t\d+", ["t1", "t10", "t2"]:
        found = from_wide(wide, columns=["s1", "s2", "s10"], times=times)
        assert values(found[["time", "value"]]) == [[0, "A"], [4, "B"], [9, "C"]]


def test_several_measures_are_matched_by_wave():
    wide = pd.DataFrame(
        [{"id": 1, "pain1": 5, "pain2": 6, "mood3": "up", "mood1": "low", "sex": "f"}]
    )
    found = from_wide(wide, columns={"pain": r"pain\d", "mood": ["mood3", "mood1"]})
    assert list(found) == ["id", "time", "pain", "mood", "sex"]
    assert values(found.iloc[:, 1:4]) == [[1, 5, "low"], [2, 6, None], [3, None, "up"]]
    named = pd.DataFrame([{"pain_pre": 5, "pain_post": 2, "post_mood": 9, "pre_mood": 1}])
    found = from_wide(named, columns={"pain": "pain.*", "mood": ".*mood"})
    assert values(found.iloc[:, 1:]) == [["pre", 5, 1], ["post", 2, 9]]
    unnamed = {"a": ["pain_pre", "post_mood"], "b": ["pain_post", "pre_mood"]}
    with pytest.raises(PlotnineError, match="which belong to one wave.*times="):
        from_wide(named, columns=unnamed)
    assert values(from_wide(named, columns=unnamed, times=[0, 6]).iloc[:, 1:]) == [
        [0, 5, 2],
        [6, 9, 1],
    ]


def test_a_status_that_marks_censoring():
    trial = pd.DataFrame({"AVAL": [5, 8, 9], "CNSR": [0, 1, 2]})
    found = from_milestones(trial, events={"death": ("AVAL", "CNSR", 0)})
    assert values(found[["event", "end"]]) == [["death", 5], [None, 8], [None, 9]]
    with pytest.warns(PlotnineWarning, match=r"speaks of censoring.*\('AVAL', 'CNSR', 0\)"):
        from_milestones(trial[:2], events={"death": ("AVAL", "CNSR")})


def test_a_slice_of_events_holds_their_statuses():
    sliced = from_milestones(data.ebmt4(), events=slice("rec", "rel.s"))
    listed = from_milestones(data.ebmt4(), events=["rec", "ae", "recae", "rel"])
    pd.testing.assert_frame_equal(sliced, listed)


def test_milestones_are_read_as_any_time():
    wide = pd.DataFrame({"a": ["15JAN2020", "03FEB2020"], "b": ["01MAR2020", "31DEC9999"]})
    with pytest.warns(PlotnineWarning, match="code for ongoing"):
        found = from_milestones(wide, events=["a", "b"])
    assert found["time"].tolist() == [T("2020-01-15"), T("2020-03-01"), T("2020-02-03")]
