"""Axes, marks and legends say what the data says, and what the user has set stays set."""

import io
from itertools import groupby

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, key_colours, lasagna, letters, long, name_of, rgb, told, with_subjects
from layout import faults
from matplotlib.offsetbox import AnchoredOffsetbox, DrawingArea
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from plotnine import aes, ggplot

import plotnine_lasagna as pl
from plotnine_lasagna import data

HOURS = pd.MultiIndex.from_product([range(5), range(24)], names=["t", "hour"]).to_frame(index=False)
HOURS["v"] = HOURS["hour"] + 0.5
PEOPLE = long(dict.fromkeys(range(30), "ABAB"))
ARMS = with_subjects(long(a="AB", b="AA", c="BB", d="BA"), arm=list("xxyy"))
SHARES = lasagna(ARMS) + pl.stat_vertical_sort(within="arm", normalize=True)


def by_hour(frame, y="hour"):
    return ggplot(frame, aes("t", y, fill="v")) + pl.geom_lasagna()


def test_breaks_name_the_hours_themselves():
    plot = by_hour(HOURS.iloc[1:]) + p9.scale_y_continuous(breaks=[0, 6, 12, 18])
    assert Picture(plot).tick_places() == {"0": 23.5, "6": 17.5, "12": 11.5, "18": 5.5}


@pytest.mark.parametrize("column", ["hour", "h"])
def test_hours_are_in_order_and_named_in_a_short_panel(column):
    frame = HOURS.iloc[1:].rename(columns={"hour": column})
    plot = by_hour(frame, column) + p9.labs(y="Hour")
    assert pl.row_table(plot)["subject"].tolist() == list(range(24))
    ticks = Picture(plot, (4, 1.4)).tick_places()
    assert 1 < len(ticks) < 24
    assert all(place == 23.5 - int(label) for label, place in ticks.items())


def test_an_absent_hour_leaves_its_row_empty_in_every_panel():
    frame = HOURS.query("hour != 3 and not (hour == 0 and t > 2)").eval("late = t > 2")
    ticks = Picture(by_hour(frame) + p9.facet_wrap("late")).tick_places()
    assert ticks["0"] == 23.5 and ticks["4"] == 19.5 and "3" not in ticks


@pytest.mark.parametrize("column", ["id", "day_id", "page"])
def test_numbers_that_label_subjects_keep_their_order(column):
    frame = pd.DataFrame({column: [7, 2, 5], "t": 1, "v": 1.5})
    assert pl.row_table(by_hour(frame, column))["subject"].tolist() == [7, 2, 5]


def test_top_patterns_are_in_proportion():
    sizes = {"AA": 27, "BA": 15, "AB": 8, "BB": 2}
    frame = long({f"{row}{i}": row for row, n in sizes.items() for i in range(n)})
    pixels = Picture(lasagna(frame) + pl.stat_top_patterns() + letters(), (4, 8)).panel()
    column = pixels[:, pixels.shape[1] // 4]
    heights = [len(list(run)) for name, run in groupby(map(name_of, column)) if name != " "]
    assert np.divide(heights, sum(heights)) * 52 == pytest.approx(list(sizes.values()), abs=0.15)


def test_each_block_of_shares_has_both_ends_and_its_reference_line():
    plot = SHARES + p9.geom_hline(yintercept=0.5)
    ax = Picture(plot).axes[0]
    ticks = [(label.get_text(), label.get_position()[1]) for label in ax.get_yticklabels()]
    assert [text for text, _ in ticks if text in ("0%", "100%")] == ["0%", "100%"] * 2
    lines = sorted(segment[0, 1] for segment in ax.collections[0].get_segments())
    assert lines == pytest.approx([place for text, place in ticks if text == "50%"])
    assert faults(plot) == []


@pytest.mark.parametrize("coord", [p9.coord_cartesian, p9.coord_flip])
def test_each_block_of_shares_is_zoomed(coord):
    plot = SHARES + letters() + coord(ylim=(0, 0.8)) + p9.geom_hline(yintercept=[0.2, 0.9])
    picture, flipped = Picture(plot), coord is p9.coord_flip
    ax = picture.axes[0]
    labels = ax.get_xticklabels() if flipped else ax.get_yticklabels()
    ticks = [(label.get_text(), label.get_position()[not flipped]) for label in labels]
    zeros, tops = ([place for text, place in ticks if text == end] for end in ("0%", "80%"))
    assert len(zeros) == len(tops) == 2
    for zero, top in zip(zeros, tops, strict=True):
        places = [zero + share / 0.8 * (top - zero) for share in (0.48, 0.52)]
        assert [picture.letter(*(2, y)[:: -1 if flipped else 1]) for y in places] == ["B", "A"]
    lines = [segment[0, int(not flipped)] for segment in ax.collections[0].get_segments()]
    assert sorted(lines) == pytest.approx([zero + 0.25 for zero in zeros])


def test_a_zoom_that_cannot_reach_each_block_is_told():
    with told("cut across the blocks"):
        Picture(SHARES + p9.scale_y_reverse() + p9.coord_cartesian(ylim=(0.3, 0)))


def test_a_tile_covers_one_cell():
    two = PEOPLE.query("(id == 3 and t == 1) or (id == 23 and t == 4)")
    ax = Picture(lasagna(PEOPLE) + p9.geom_tile(data=two, fill=None, color="red")).axes[0]
    sizes = [np.ptp(path.vertices[:4], axis=0).tolist() for path in ax.collections[0].get_paths()]
    assert sizes == [[1, 1], [1, 1]]


def test_cells_without_a_fill_keep_their_outlines():
    two = PEOPLE.query("id in (3, 23)")
    plain = lasagna(PEOPLE) + letters()
    picture = Picture(plain + pl.geom_lasagna(data=two, fill="none", color="#FF00FF", size=1))
    assert (picture.pixels == rgb("#FF00FF")).all(axis=2).sum() > 500
    assert picture.letter(1, 26.5) == "A"


@pytest.mark.parametrize("side", [None, pl.geom_time_summary()])
def test_points_at_the_edges_are_whole(side):
    def area(subject):
        marked = PEOPLE.query("id == @subject and t == 2")
        dot = p9.geom_point(data=marked, size=8, color="#FF00FF", fill="#FF00FF")
        return (Picture(lasagna(PEOPLE) + dot + side).pixels == rgb("#FF00FF")).all(axis=2).sum()

    assert area(29) == pytest.approx(area(15), rel=0.06)


def test_layers_stay_out_of_the_side_panels():
    line = p9.geom_vline(xintercept=2, color="#FF00FF", size=2)
    picture = Picture(lasagna(PEOPLE) + line + pl.geom_time_summary())
    assert picture.at(2, 3).tolist() == [255, 0, 255]
    assert picture.at(2, -0.5).tolist() == [255, 255, 255]


def test_thinned_hours_name_their_day():
    times = pd.date_range("2024-03-01 05:00", periods=13, freq="6h")
    frame = pd.DataFrame({"t": times, "v": list("AB" * 7)[:13]}).merge(
        pd.DataFrame({"id": [1, 2]}), how="cross"
    )
    plot = ggplot(frame, aes("t", "id", fill="v")) + pl.geom_hline_states() + p9.facet_wrap("id")
    day = None
    for label, place in Picture(plot, (5, 4)).tick_places("x").items():
        day = label[-10:] if len(label) >= 10 else day
        assert day == str(pd.Timestamp(round(place * 24), unit="h").date())


def test_flows_on_the_clock():
    frame = long(a="AB", b="BB", times=["01:00", "02:30"])
    plot = ggplot(frame, aes("t", "id", fill="v")) + pl.geom_flows()
    assert Picture(plot).ticks("x") == ["01:00", "02:30"]


@pytest.mark.parametrize("size", [(5, 4), (6.4, 4.8), (9, 4)])
def test_a_double_plot_in_two_facets_is_legible(size):
    times = pd.date_range("2024-03-01", periods=48 * 5, freq="30min")
    frame = pd.DataFrame({"time": times, "v": times.hour}).merge(
        pd.DataFrame({"who": [1, 2]}), how="cross"
    )
    days = pl.split_days(frame, repeat=2)
    plot = ggplot(days, aes("clock", "day", fill="v")) + pl.geom_lasagna() + p9.facet_wrap("who")
    assert faults(plot + p9.theme(figure_size=size)) == []


def test_an_instant_among_short_spells_is_a_mark():
    frame = pd.DataFrame({"id": 1, "t": np.arange(-1, 1000).clip(0), "end": np.arange(1001)})
    frame["v"] = ["B"] + ["A"] * 1000
    plot = ggplot(frame, aes("t", "id", xend="end", fill="v")) + pl.geom_hline_states() + letters()
    picture = Picture(plot)
    names = np.array([[name_of(pixel) for pixel in row[:20]] for row in picture.panel()[::8]])
    mark, spells = np.nonzero(names == "B"), np.nonzero(names == "A")
    assert 0 < np.ptp(mark[0]) < np.ptp(spells[0]) / 2
    assert mark[1].min() >= spells[1].min() - 1


def test_missing_stands_apart_from_greys():
    keys = key_colours(Picture(lasagna(long(a=[*"ABCDE", None])) + p9.scale_fill_grey()).figure)
    missing = rgb(keys.pop("missing"))
    assert min(np.abs(rgb(colour) - missing).max() for colour in keys.values()) > 40


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ({"missing": "Not assessed"}, ["A", "Not assessed"]),
        (lambda names: [name.title() for name in names], ["A", "Missing"]),
        (lambda names: [{"A": "well"}[name] for name in names], ["well", "missing"]),
    ],
)
def test_the_key_for_missing_can_be_renamed(labels, expected):
    plot = lasagna(long(a=["A", None, "A"])) + pl.scale_fill_lasagna(labels=labels)
    assert Picture(plot).legend()[1:] == expected


@pytest.mark.parametrize(("low", "diverges"), [([-2, -1], False), (range(-100, 0), True)])
def test_stray_negatives_keep_the_scale_sequential(low, diverges):
    values = [*low, *range(101)]
    picture = Picture(lasagna(long(a=values)))
    plain = Picture(lasagna(long(a=list(range(101)))))
    same = np.abs(picture.at(len(values), 0.5) - plain.at(101, 0.5)).max() < 10
    assert same != diverges


def test_flows_take_outlines_and_a_width():
    plot = ggplot(ARMS, aes("t", "id", fill="v")) + pl.geom_flows(color="red", size=2, width=0.5)
    bars = Picture(plot).axes[0].collections[-1]
    assert bars.get_edgecolor().tolist() == [[1, 0, 0, 1]]
    assert bars.get_linewidth()[0] > 2
    assert np.ptp(bars.get_paths()[0].vertices[:, 0]) == 0.5


@pytest.mark.parametrize("names", [True, False])
def test_each_set_has_its_own_line_type(names):
    sets = {"smoker": "smoke", "light": "lwt < 110"}
    plot = ggplot(data.birthwt()) + pl.geom_srd(
        sets=sets, linetype=["solid", "dotted"], names=names
    )
    patches = Picture(plot).axes[0].findobj(Rectangle)
    assert sum(patch.get_linestyle() == "dotted" for patch in patches) == 1


def test_renamed_events_are_renamed_in_the_legend():
    frame = pd.DataFrame({"id": [1, 1, 2, 2], "t": [1, 2] * 2, "event": ["a", "b"] * 2})
    plot = ggplot(frame, aes("t", "event", group="id")) + pl.geom_cparallel()
    picture = Picture(plot + p9.scale_y_discrete(labels={"a": "start"}))
    assert "start → b" in picture.legend() and "start" in picture.ticks()


def four_legends():
    frame = with_subjects(ARMS, sex=["female", "male"] * 2, site=["north", "south"] * 2)
    return lasagna(frame) + pl.geom_row_annotation("arm", "sex", "site")


def first_keys(picture):
    """Return where the first key of each of four legends of two keys is."""
    [box] = picture.figure.findobj(AnchoredOffsetbox)
    return np.array([key.get_window_extent().min for key in box.findobj(DrawingArea)][::2]).round()


def test_legends_below_share_rows():
    plot = four_legends() + p9.theme(legend_position="bottom", figure_size=(5, 4))
    assert len(set(first_keys(Picture(plot))[:, 1])) == 2
    assert faults(plot) == []


@pytest.mark.parametrize(("box", "along"), [("horizontal", 0), ("vertical", 1)])
def test_the_users_box_of_legends_is_kept(box, along):
    plot = four_legends() + p9.theme(legend_position="bottom", legend_box=box)
    keys = first_keys(Picture(plot))
    assert (np.diff(keys[:, along]) * (1 - 2 * along) > 0).all()
    assert (np.ptp(keys[:, 1]) < 20) == (box == "horizontal")


def test_type_that_is_sized_like_the_legends_stays_so():
    ten = p9.element_text(size=10)
    picture = Picture(
        lasagna(long(dict.fromkeys(range(45), "AB"))) + p9.theme(axis_text_y=ten, legend_text=ten)
    )
    assert {label.get_size() for label in picture.axes[0].get_yticklabels()} == {10}
    [box] = picture.figure.findobj(AnchoredOffsetbox)
    assert {text.get_size() for text in box.findobj(Text) if text.get_text() == "A"} == {10}


@pytest.mark.parametrize("side", [[], [pl.stat_cluster_order(k=2), pl.geom_dendrogram()]])
def test_what_is_set_on_the_axes_stays(side):
    figure = (lasagna(long({i: ["AABB", "ABAB"][i % 2] for i in range(70)})) + side).draw()
    ax = figure.axes[0]
    ax.set_xlim(1.5, 3.5)
    ax.set_yticks([1, 5], ["one", "five"])
    for size in (6, 4), (4, 9):
        figure.set_size_inches(size)
        figure.savefig(io.BytesIO())
        assert ax.get_xlim() == (1.5, 3.5)
        assert [label.get_text() for label in ax.get_yticklabels()] == ["one", "five"]


def test_a_failed_save_leaves_the_figure_whole():
    picture = Picture(lasagna(PEOPLE) + pl.geom_time_summary())
    broken = picture.axes[0].text(1, 1, r"$\nonsense{$")
    with pytest.raises(ValueError, match="nonsense"):
        picture.figure.savefig(io.BytesIO())
    broken.remove()
    assert picture.axes[0].xaxis.get_visible()
    picture.figure.savefig(file := io.BytesIO(), format="rgba", dpi=picture.figure.dpi)
    again = np.frombuffer(file.getvalue(), np.uint8).reshape(*picture.pixels.shape[:2], 4)
    assert (again[..., :3] == picture.pixels).all()


def test_thinned_items_keep_the_first_and_the_last():
    visits = [f"visit {i}" for i in range(1, 31)]
    ticks = Picture(lasagna(long(a="AB" * 15, times=visits))).ticks("x")
    assert len(ticks) < 30 and (ticks[0], ticks[-1]) == ("visit 1", "visit 30")


def test_a_covariates_name_is_whole_where_there_is_room():
    frame = with_subjects(ARMS, years_of_education=[9, 12, 13, 17])
    plot = lasagna(frame) + pl.geom_row_annotation("arm", "years_of_education")
    assert "years_of_education" in [text.get_text() for text in Picture(plot).axes[0].texts]
