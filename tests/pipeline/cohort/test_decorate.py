"""Facets, themes, composition and the labels of the y axis."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, lasagna, letters, long, with_subjects

from plotnine_lasagna import (
    cell_table,
    row_table,
    stat_sort_rows,
    stat_vertical_sort,
    theme_lasagna,
)

FRAME = with_subjects(long(a="BB", b="CC", c="AA", d="DD"), g="xyxy", age=[20, 30, 60, 70])
PLOT = lasagna(FRAME) + stat_sort_rows() + letters()
THEMES = [getattr(p9, name) for name in p9.__all__ if name.startswith("theme_")]
THEMES = [kind for kind in THEMES if isinstance(kind, type) and kind is not p9.theme_xkcd]


@pytest.mark.parametrize(
    "facet",
    [
        p9.facet_wrap("g"),
        p9.facet_wrap("g", scales="free"),
        p9.facet_grid("g"),
        p9.facet_grid(cols="g", scales="free"),
        p9.facet_grid("g", scales="free_y", space="free_y"),
        p9.facet_wrap("g == 'y'"),
    ],
)
def test_panels_are_packed_by_themselves(facet):
    picture = Picture(PLOT + facet)
    assert (picture.down(panel=0), picture.down(panel=1)) == ("AB", "CD")


def test_margins():
    table = row_table(PLOT + p9.facet_grid("g", margins=True))
    assert list(table.columns[:2]) == ["g", "subject"]
    assert table.groupby("g", observed=True)["subject"].agg("".join).to_dict() == {
        "x": "ca",
        "y": "bd",
        "(all)": "cabd",
    }


def test_empty_panels_of_a_grid():
    picture = Picture(
        lasagna(FRAME[FRAME["id"] != "d"]) + letters() + p9.facet_grid("g", "age > 50")
    )
    assert [picture.down(0.3, i).strip() for i in range(4)] == ["B", "A", "C", ""]


def test_a_facet_may_vary_within_subjects():
    frame = pd.concat([long(a="AB").assign(night=1), long(a="CD").assign(night=2)])
    assert cell_table(lasagna(frame) + p9.facet_wrap("night"))["value"].tolist() == list("ABCD")


def test_free_space_makes_rows_equally_tall():
    frame = with_subjects(long(dict.fromkeys(range(22), "A")), g=["x"] * 2 + ["y"] * 20)
    picture = Picture(lasagna(frame) + p9.facet_grid("g", scales="free_y", space="free_y"))
    small, large = (ax.bbox.height for ax in picture.axes)
    assert small / 2 == pytest.approx(large / 20, rel=0.01)


def test_many_ids_become_a_count():
    frame = long({f"p{i}": "AB" for i in range(1000)})
    picture = Picture(lasagna(frame))
    assert picture.tick_places()["1,000"] == 1000
    assert len(picture.ticks()) <= 8
    assert "subjects" in picture.texts()
    assert "people" in Picture(lasagna(frame) + p9.labs(y="people")).texts()
    assert Picture(lasagna(frame) + p9.coord_cartesian(ylim=(997, 1000))).ticks() == [
        "p0",
        "p1",
        "p2",
    ]
    assert Picture(lasagna(frame) + p9.scale_y_discrete(breaks=["p9"])).tick_places() == {
        "p9": 990.5
    }


def test_ids_appear_when_the_figure_has_room():
    plot = lasagna(long({f"p{i}": "A" for i in range(90)}))
    assert "p0" not in Picture(plot).ticks()
    assert len(Picture(plot, (4, 9)).ticks()) == 90


def test_a_shared_axis_names_subjects_only_if_panels_agree():
    both = pd.concat([FRAME.assign(night=1), FRAME.assign(night=2)])
    assert Picture(lasagna(both) + p9.facet_wrap("night")).ticks() == list("abcd")
    assert Picture(PLOT + p9.facet_wrap("g")).ticks() == ["2", "1", "0"]


def test_counts_start_again_in_each_block():
    frame = with_subjects(long(dict.fromkeys(range(200), "A")), g=["x"] * 110 + ["y"] * 90)
    plot = lasagna(frame) + stat_sort_rows(within="g")
    table = row_table(plot)
    axis = Picture(plot).axes[0].yaxis
    fifties = [text.get_position()[1] for text in axis.get_ticklabels() if text.get_text() == "50"]
    assert fifties == (table["y"].iloc[[150, 60]] + 0.5).tolist()


def test_blocks_that_differ_between_panels_state_their_sizes():
    frame = with_subjects(long(dict.fromkeys("abcde", "A")), g="xxxyy", h="uvvuv")
    picture = Picture(lasagna(frame) + stat_sort_rows(within="h") + p9.facet_wrap("g"))
    assert picture.ticks() == []
    assert {"u, n = 1", "v, n = 2"} <= set(picture.texts())


def test_users_breaks_and_labels_count_subjects():
    scale = p9.scale_y_continuous(breaks=[0, 2, 4], labels=["none", "half", "all"])
    assert Picture(PLOT + scale).tick_places() == {"all": 4, "half": 2, "none": 0}


@pytest.mark.parametrize("theme", [*THEMES, theme_lasagna])
def test_themes(theme):
    picture = Picture(PLOT + stat_vertical_sort(within="g") + theme())
    assert picture.down(0.3).replace(" ", "").strip(".") == "ABCD"
    assert {"x", "y"} <= {text.split(",")[0] for text in picture.texts()}


def test_composition():
    picture = Picture(
        (PLOT | lasagna(FRAME) + letters()) / (PLOT + stat_sort_rows(ascending=False))
    )
    assert [picture.down(panel=i) for i in range(3)] == ["ABCD", "BCAD", "DCBA"]


def test_dollar_signs_stay_text():
    label = r"$5 to $\oops"
    frame = pd.DataFrame({"id": [label], "t": label, "v": label, "g": label})
    picture = Picture(lasagna(frame) + stat_sort_rows(within="g"))
    assert sum(label in text.replace(r"\$", "$") for text in picture.texts()) >= 4


def test_polars_gives_the_same_picture():
    polars = pytest.importorskip("polars")
    pictures = [
        Picture(lasagna(frame) + stat_sort_rows(by="age", within="g")).pixels
        for frame in (FRAME, polars.from_pandas(FRAME))
    ]
    np.testing.assert_array_equal(*pictures)


def test_rows_that_are_a_scale_show_some_of_their_ids():
    hours = lasagna(long(dict.fromkeys(range(96), "A"))) + p9.labs(y="quarter of an hour")
    assert Picture(hours).tick_places()["25"] == 70.5
    days = lasagna(long(dict.fromkeys(pd.date_range("2020-01-01", periods=366), "A")))
    scale = p9.scale_y_datetime(date_breaks="3 months", date_labels="%b")
    assert Picture(days + scale).ticks() == ["Jan", "Apr", "Jul", "Oct"]


def test_thin_blocks_are_all_named_and_a_leader_joins_each_to_its_label():
    groups = ["big"] * 990 + [f"tiny {i}" for i in range(10)]
    plot = lasagna(with_subjects(long(dict.fromkeys(range(1000), "A")), g=groups))
    plot += stat_sort_rows(within="g")
    rows = row_table(plot).groupby("block")["y"]
    ax = Picture(plot).axes[0]
    leaders = ax.collections[-1].get_segments()
    assert len(ax.texts) == len(leaders) == 11
    for text, (start, end) in zip(ax.texts, leaders, strict=True):
        assert end[1] == text.get_position()[1]
        own = rows.get_group(text.get_text().split("\n")[0])
        assert own.min() - 0.5 < start[1] < own.max() + 0.5
    assert not Picture(plot + p9.theme(strip_text=p9.element_blank())).axes[0].texts


def test_blocks_of_yes_and_no_name_their_variable():
    assert "age > 50: True, n = 2" in Picture(PLOT + stat_sort_rows(within="age > 50")).texts()


@pytest.mark.parametrize(("small", "first"), [(60, "ill, n = 60"), (10, "ill, n = 10")])
def test_blocks_state_their_sizes(small, first):
    frame = long({f"s{i}": "A" for i in range(200)})
    frame = with_subjects(frame, g=["ill"] * small + ["well"] * (200 - small))
    texts = Picture(lasagna(frame) + stat_sort_rows(within="g")).texts()
    assert {first, f"well, n = {200 - small}"} <= {text.replace("\n", ", ") for text in texts}
