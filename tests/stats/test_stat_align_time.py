import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, letters, long, with_subjects
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    cell_table,
    geom_hline_states,
    geom_lasagna,
    row_table,
    stat_align_time,
    stat_horizontal_sort,
    stat_vertical_sort,
)

GEOMS = pytest.mark.parametrize(
    "geom",
    [
        geom_lasagna(),
        geom_hline_states(stat="identity"),
        geom_hline_states(stat="identity", max_gap=9),
    ],
)
FRAME = with_subjects(long(a="ABAB ", b=" AAB."), onset=[2, 5], g="xy")


def entries(plot):
    return cell_table(plot).groupby("subject")["time"].min().tolist()


@GEOMS
@pytest.mark.parametrize(
    ("stats", "expected"),
    [
        ([stat_align_time("B")], [-1, -2]),
        ([stat_align_time("B", nth=-1)], [-3, -2]),
        ([stat_align_time(["A", "B"])], [0, 0]),
        ([stat_align_time(at="entry")], [0, 0]),
        ([stat_align_time(at="onset")], [-1, -3]),
        ([stat_align_time(at="onset + 0.25")], [-1.25, -3.25]),
        ([stat_align_time("B"), stat_align_time(at="onset")], [-1, -3]),
    ],
)
def test_the_moment_becomes_zero(geom, stats, expected):
    assert entries(base(FRAME) + geom + stats) == expected


def test_exit_is_the_last_cell_or_the_end_of_the_line():
    assert entries(base(FRAME) + geom_lasagna() + stat_align_time(at="exit")) == [-3, -3]
    assert entries(base(FRAME) + geom_hline_states() + stat_align_time(at="exit")) == [-4, -4]


@GEOMS
def test_a_missing_stretch_does_not_start_a_new_spell(geom):
    assert entries(base(long(a="B.BAB")) + geom + stat_align_time("B", nth=2)) == [-4]


@GEOMS
def test_the_picture_and_its_events_move(geom):
    events = p9.geom_point(
        p9.aes("t", "id"), pd.DataFrame({"id": ["a", "b"], "t": 3}), inherit_aes=False
    )
    plot = base(FRAME) + geom + events + stat_align_time("B") + letters()
    picture = Picture(plot)
    assert [picture.letter(x, 0.5) for x in (-0.7, 0.2, 1.3)] == list("AB.")
    assert picture.points() == [(-1, 0.5), (1, 1.5)]
    assert "time since B (t)" in picture.texts()
    assert Picture(plot + p9.facet_wrap("g")).points(1) == [(-1, 0.5)]


@GEOMS
def test_those_who_never_reach_it(geom):
    plot = base(FRAME) + geom + p9.geom_point(data=FRAME.head(5))
    with pytest.warns(
        PlotnineWarning, match="left out 1 subject who never reached 'B no. 2'"
    ) as seen:
        assert Picture(plot + stat_align_time("B", nth=2) + p9.facet_wrap("g")).points(1) == []
    assert sum(issubclass(each.category, PlotnineWarning) for each in seen) == 1
    kept = plot + stat_align_time("B", nth=2, unreached="keep")
    assert row_table(kept)["block"].tolist() == ["B no. 2", "no B no. 2\n(from entry)"]
    assert entries(kept) == [-3, 0]


@pytest.mark.parametrize("geom", [geom_lasagna(), geom_hline_states(stat="identity", last="1D")])
def test_dates_become_durations(geom):
    frame = long(a="AAB", b="ABB", times=pd.date_range("2020-01-01", periods=3, tz="Asia/Tokyo"))
    plot = base(frame) + geom + stat_align_time("B")
    assert entries(plot) == [pd.Timedelta(days=-2), pd.Timedelta(days=-1)]
    picture = Picture(plot + p9.geom_point(data=frame.head(1)) + p9.geom_vline(xintercept=0))
    assert picture.axes[0].collections[0].get_offsets().tolist() == [[-2, 1.5]]
    assert picture.ticks("x")[0].startswith("-")
    assert Picture(plot + p9.coord_cartesian(xlim=(0, 1), expand=False)).axes[0].get_xlim() == (
        0,
        1,
    )


def test_months_stay_a_grid_that_can_be_sorted():
    frame = long(a="AABB", b="ABBB", times=pd.date_range("2020-01-01", periods=4, freq="MS"))
    plot = base(frame) + geom_lasagna() + stat_align_time("B")
    cells = cell_table(plot + stat_vertical_sort())
    assert cells.groupby("time")["value"].agg("".join).to_dict() == {
        -2: "A",
        -1: "AA",
        0: "BB",
        1: "BB",
        2: "B",
    }
    assert "time since B (months)" in Picture(plot).texts()


def test_uneven_visits_keep_their_true_times():
    plot = base(long(a="ABC", b="BCC", times=[0, 1, 6])) + geom_lasagna() + stat_align_time("B")
    assert cell_table(plot)["time"].tolist() == [-1, 0, 5, 0, 1, 6]


@pytest.mark.parametrize(
    ("before", "options", "message"),
    [
        (None, {}, "either a state or at="),
        (None, {"state": "Z"}, "'Z', which is not among"),
        (None, {"state": "B", "nth": 0}, "nth=0"),
        (None, {"state": "B", "nth": 9}, "no subject reaches"),
        (None, {"at": "t"}, "varies within subject"),
        (None, {"at": "g"}, "Give it the same type"),
        (stat_vertical_sort(), {"at": "entry"}, "before the vertical sort"),
        (stat_horizontal_sort(), {"at": "entry"}, "no longer time"),
    ],
)
def test_bad_input(before, options, message):
    with pytest.raises(PlotnineError, match=f"stat_align_time: .*{message}"):
        row_table(base(FRAME) + geom_lasagna() + before + stat_align_time(**options))
