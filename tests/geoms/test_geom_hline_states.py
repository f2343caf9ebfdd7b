import tracemalloc

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import COLOURS, Picture, base, lasagna, letters, long, order, saved, with_subjects
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    cell_table,
    geom_hline_states,
    geom_time_summary,
    key,
    spell_table,
    stat_horizontal_sort,
    stat_sort_columns,
    stat_sort_rows,
    stat_vertical_sort,
)


def visits(**subjects):
    records = [(who, *record) for who, own in subjects.items() for record in own]
    return pd.DataFrame(records, columns=["id", "t", "v", "end"][: len(records[0])])


def lines(frame, **options):
    ends = {"xend": "end"} if "end" in frame else {}
    return base(frame, **ends) + geom_hline_states(**options)


def spells(plot):
    table = spell_table(plot)
    values = table["value"].astype(object).where(table["value"].notna(), ".")
    return list(zip(table["start"], table["end"], values, strict=True))


ABC = visits(a=[(0, "A"), (2, "B"), (7, "C")])


def test_a_state_holds_until_the_next_and_the_last_is_visible():
    assert spells(lines(ABC)) == [(0, 2, "A"), (2, 7, "B"), (7, pytest.approx(7.21), "C")]
    picture = Picture(lines(ABC.iloc[::-1]) + letters())
    assert [picture.letter(x, 0.5) for x in (0.1, 1.9, 2.1, 6.9, 7.1)] == list("AABBC")


def test_color_and_fill_give_one_picture():
    by_colour = p9.ggplot(ABC, p9.aes("t", "id", color="v")) + geom_hline_states()
    assert saved(by_colour + p9.scale_color_manual(COLOURS), "png") == saved(
        lines(ABC) + letters(), "png"
    )


def test_last_is_a_length_or_the_end_of_follow_up():
    assert spells(lines(ABC, last=5))[-1] == (7, 12, "C")
    frame = with_subjects(visits(a=[(0, "A")], b=[(100, "B")]), exit=[30, None])
    assert spells(lines(frame, last="exit")) == [(0, 30, "A"), (100, 103, "B")]


def test_max_gap_and_missing_states():
    assert spells(lines(ABC, max_gap=3, last=4)) == [
        (0, 2, "A"), (2, 5, "B"), (5, 7, "."), (7, 10, "C"), (10, 11, "."),
    ]  # fmt: skip
    picture = Picture(lines(visits(a=[(0, "A"), (2, None), (7, "C")])) + letters())
    assert (picture.across(), picture.legend()[-1]) == (" A.C ", "missing")


def test_given_ends_leave_gaps_missing():
    frame = visits(a=[(5, "B", None), (0, "A", 2), (0, "A", 2), (8, "B", 9)])
    assert spells(lines(frame)) == [(0, 2, "A"), (2, 5, "."), (5, 8, "B"), (8, 9, "B")]


@pytest.mark.parametrize("flip", [None, p9.coord_flip()])
def test_spells_of_no_length_stay_visible(flip):
    frame = visits(a=[(0, "A", 500), (500, "A", 1000), (500, "B", 500), (1000, "C", 1000)])
    picture = Picture(lines(frame) + letters() + flip + p9.scale_x_continuous(expand=(0, 0)))
    assert (picture.down()[::-1] if flip else picture.across()) == "ABAC"
    assert b"#0000ff" in saved(lines(frame, show_legend=False) + letters(), "svg")
    assert spells(lines(visits(a=[(0, "A"), (0, "B")]), last=0)) == [(0, 0, "A"), (0, 0, "B")]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (
            visits(ok=[(0, "A", 1)], p7=[(3, "A", 1)]),
            {},
            "subject 'p7' .*ends at 1, before its start at 3",
        ),
        (visits(p7=[(0, "A", 5), (3, "B", 9)]), {}, "subject 'p7' has overlapping spells"),
        (ABC.assign(exit=5), {"last": "exit"}, "subject 'a' .*ends at 5"),
        (ABC, {"last": "t"}, "last='t' varies within subject 'a'"),
        (ABC, {"last": -1}, "last=-1"),
        (ABC, {"max_gap": "3 days"}, "max_gap='3 days'"),
        (ABC, {"size": 0}, "size=0"),
        (ABC.assign(end=pd.Timestamp("2020-01-01")), {}, "xend is 2020-01-01, but"),
    ],
)
def test_bad_input(frame, options, message):
    with pytest.raises(PlotnineError, match=f"geom_hline_states: {message}"):
        spell_table(lines(frame, **options))


def test_thickness_follows_the_row_unless_size_sets_it():
    def thickness(plot):
        return (Picture(plot + letters()).panel()[:, 100] == [255, 0, 0]).all(axis=1)

    two = long(a="AA", b="AA")
    assert thickness(lines(two)).mean() == pytest.approx(0.75, abs=0.01)
    assert thickness(lines(two, size=2)).sum() == 2 * round(2 * np.sqrt(np.pi) / 0.72)
    assert thickness(lines(long(dict.fromkeys(range(3000), "AA")), size=2)).mean() > 0.99


def test_default_order_is_block_then_states_then_durations():
    frame = visits(
        ac=[(0, "A"), (0.5, "C")],
        slow=[(0, "A"), (9, "B")],
        b=[(0, "B")],
        quick=[(0, "A"), (1, "A"), (2.2, "B")],
    )
    assert order(lines(frame)) == ["quick", "slow", "ac", "b"]
    assert order(lines(frame) + stat_sort_rows(within="id == 'quick'")) == [
        "slow",
        "ac",
        "b",
        "quick",
    ]
    assert order(lines(frame, stat="identity")) == ["ac", "slow", "b", "quick"]
    assert order(lines(frame) + stat_sort_rows(by="id == 'ac'")) == ["slow", "b", "quick", "ac"]


@pytest.mark.parametrize("collapse", [False, True])
def test_min_duration_ignores_short_spells(collapse):
    frame = visits(
        c=[(0, "A"), (8, "C")], blip=[(0, "D"), (0.1, "A"), (3, "D"), (3.2, "A"), (8, "B")]
    )
    plot = lines(frame, last=2)
    assert order(plot + stat_sort_rows(by=key.pattern(collapse=collapse))) == ["c", "blip"]
    assert order(plot + stat_sort_rows(by=key.pattern(collapse=collapse, min_duration=1))) == [
        "blip",
        "c",
    ]


def test_dates_and_zones():
    days = pd.date_range("2021-03-27", periods=3, tz="Europe/Oslo")
    frame = long(a="ABB", times=days)
    assert spells(lines(frame)) == [
        (days[0], days[1], "A"),
        (days[1], days[2] + pd.DateOffset(1), "B"),
    ]
    assert spells(lines(frame, last="2h"))[-1][1] == days[2] + pd.Timedelta("2h")
    assert spells(lines(frame, last="2021-04-01"))[-1][1] == pd.Timestamp("2021-04-01", tz=days.tz)
    assert Picture(lines(frame) + letters()).across() == " AB "


XYZ = pd.CategoricalDtype(list("xyz"), ordered=True)


def test_items_are_centred_and_not_carried_forward():
    plot = lines(long(a="A C", b="BBB", times=list("xyz")).astype({"t": XYZ})) + letters()
    picture = Picture(plot)
    assert picture.tick_places("x") == {"x": 1, "y": 2, "z": 3}
    assert [picture.letter(x, 1.5) for x in (0.6, 1.4, 2, 3.4)] == list("AA.C")
    assert Picture(plot + stat_vertical_sort()).ticks("x") == ["x", "y", "z"]


def test_columns_of_lines_can_be_sorted():
    for times, kind in (list("xyz"), XYZ), ([10, 20, 30], int):
        frame = long(a=[3, 3, 1], b=[4, 2, 1], times=times).astype({"t": kind})
        picture = Picture(lines(frame) + stat_sort_columns())
        assert picture.ticks("x") == [str(time) for time in times[::-1]]


def test_occupation_over_time():
    frame = with_subjects(visits(a=[(0, "A", 2), (2, "B", 5)], b=[(1, "A", 3.5)]), w=[2, 1])
    plot = base(frame, xend="end", weight="w") + geom_hline_states() + stat_vertical_sort()
    table = spell_table(plot).sort_values(["start", "value"])
    assert table[["start", "end", "value", "weight"]].to_numpy().tolist() == [
        [0, 1, "A", 2], [1, 2, "A", 3], [2, 3.5, "A", 1], [2, 3.5, "B", 2], [3.5, 5, "B", 2],
    ]  # fmt: skip
    picture = Picture(plot + letters())
    assert [picture.down(x / 5) for x in (0.5, 1.5, 3, 4)] == [" A", "A", "AB", " B"]


def test_facets_and_limits():
    frame = with_subjects(visits(a=[(0, "A"), (5, "B")], b=[(0, "C"), (2, "D")]), g="xy")
    picture = Picture(lines(frame, last=5) + letters() + p9.facet_wrap("g") + p9.xlim(3, 6))
    assert [picture.across(panel=i).strip() for i in (0, 1)] == ["AB", "D"]


def test_memory_follows_spells_not_distinct_times():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "id": np.arange(60_000) // 3,
            "t": rng.random(60_000),
            "v": rng.choice(list("ABC"), 60_000),
        }
    )
    plot = lines(frame) + stat_sort_rows(by=key.pattern()) + stat_vertical_sort()
    tracemalloc.start()
    saved(plot, "png")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6  # a byte per subject and time would be 1,200 MB


KEYS = [
    key.pattern(),
    key.pattern(from_end=True),
    key.pattern(collapse=True),
    key.pattern(min_duration=2),
    key.pattern(times=slice(2, 4)),
    key.at(3),
    key.mean(),
    key.median(),
    key.time_in(2),
    key.onset(2),
    key.length(),
    key.missing(),
    key.transitions(),
    key.frequency(),
]


@st.composite
def grids(draw):
    row = st.tuples(
        st.integers(0, 2), st.lists(st.sampled_from([1, 2, 3, "."]), min_size=1, max_size=4)
    )
    others = [[" "] * late + values for late, values in draw(st.lists(row, min_size=2, max_size=7))]
    return long(dict(enumerate([[1, 2, 3, 1, 2, 3], *others])))


def cut_into_cells(table, shift=0):
    cells = table.loc[table.index.repeat((table["end"] - table["start"]).round().astype(int))]
    return cells.assign(time=cells["start"] + cells.groupby(level=0).cumcount() + shift)


@pytest.mark.parametrize("by", KEYS, ids=range(len(KEYS)))
@settings(max_examples=8)
@given(grids(), st.booleans(), st.sampled_from([1, 1, None]))
def test_lines_and_lasagna_agree_cell_for_cell(by, frame, ascending, last):
    sort = stat_sort_rows(by=by, ascending=ascending)
    columns = ["row", "subject", "time", "value"]
    cells = cut_into_cells(spell_table(lines(frame, last=last) + sort))
    np.testing.assert_array_equal(
        cells[columns].astype(float), cell_table(lasagna(frame) + sort)[columns].astype(float)
    )


@given(
    grids(),
    st.sampled_from(
        [
            (stat_vertical_sort(), 0),
            (stat_vertical_sort(normalize=True), 0),
            (stat_horizontal_sort(), 0.5),
        ]
    ),
)
@pytest.mark.parametrize("last", [1, None])
def test_cell_sorts_agree_too(last, frame, case):
    def totals(cells):
        cells = cells.fillna({"value": -1}).astype({"time": float, "value": float})
        return cells.groupby(["time", "value"])["weight"].sum().to_dict()

    sort, shift = case
    got = totals(cut_into_cells(spell_table(lines(frame, last=last) + sort), shift))
    assert got == pytest.approx(totals(cell_table(lasagna(frame) + sort)))


def test_large_plots_blend_as_a_lasagna_does():
    matrix = np.random.default_rng(0).choice(list("ABC"), (900, 700))
    ids, times = np.indices(matrix.shape).reshape(2, -1)
    frame = pd.DataFrame({"id": ids, "t": times, "v": matrix.ravel()})
    bare = [letters(), p9.theme_void(), p9.scale_x_continuous(expand=(0, 0)), stat_sort_rows()]
    a, b = (
        Picture(plot + bare).pixels.astype(int) for plot in (lines(frame, last=1), lasagna(frame))
    )
    assert np.abs(a - b).max() <= 1


@pytest.mark.parametrize("counting", [stat_vertical_sort, geom_time_summary])
def test_a_state_that_never_lasts_is_not_left_out_silently(counting):
    frame = pd.DataFrame({"id": 1, "start": [0, 2], "end": 2, "v": ["ill", "dead"]})
    plot = p9.ggplot(frame, p9.aes("start", "id", xend="end", color="v")) + geom_hline_states()
    with pytest.warns(PlotnineWarning, match="'dead' is only held in spells of no length"):
        order(plot + counting())
