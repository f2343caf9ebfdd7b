"""The theme for journals, and the side panels that its figures have."""

import matplotlib
import numpy as np
import plotnine as p9
import pytest
from helpers import Picture, lasagna, letters, long, saved, with_subjects
from layout import drawn_texts, faults
from matplotlib.patches import PathPatch
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna import data, theme_lasagna_print

WORLD = data.gapminder()
AGED = ggplot(WORLD.eval("old = lifeExp > 60"), aes("year", "country", fill="old"))
RISK = AGED + pl.stat_state_probability(within="continent") + pl.geom_time_summary("at_risk")
FIGURES = {
    "risk": (RISK, "single"),
    "shares": (AGED + pl.stat_vertical_sort(within="continent", normalize=True), 89),
    "margins": (
        ggplot(WORLD, aes("year", "country", fill="lifeExp"))
        + [pl.geom_lasagna(), pl.geom_row_summary(), pl.geom_time_summary()],
        "single",
    ),
    "outcomes": (
        ggplot(WORLD, aes("year", "country"))
        + [pl.geom_lasagna(), pl.facet_outcomes("lifeExp", "pop > 1e7"), pl.stat_cluster_order(k=3)]
        + [pl.geom_dendrogram(), pl.geom_row_annotation("continent")]
        + pl.geom_time_summary(by_block=True),
        "double",
    ),
    "flows": (AGED + pl.geom_flows(times=[1952, 1977, 2007]) + p9.facet_wrap("continent"), 183),
}
TWO_ARMS = with_subjects(long(a="AB", b="AB", c="BC", d="BA"), arm=["x", "x", "y", "y"])


@pytest.mark.parametrize("name", FIGURES)
def test_untuned_figures_are_fit_to_print(name):
    plot, width = FIGURES[name]
    plot += theme_lasagna_print(width=width)
    assert faults(plot) == []
    figure = Picture(plot).figure
    assert round(25.4 * figure.get_figwidth()) in (89, 183) and figure.dpi == 300
    for text, _ in drawn_texts(figure):
        assert 5 <= text.get_size() <= 7 and "…" not in text.get_text()


def test_text_stays_editable():
    plot = lasagna(TWO_ARMS) + theme_lasagna_print() + p9.theme(legend_position="top")
    assert b"/Type3" not in saved(plot, "pdf") and b"/FontFile2" in saved(plot, "pdf")
    assert b">B</text>" in saved(plot, "svg")
    assert matplotlib.rcParams["pdf.fonttype"] == 3


def test_the_manuals_line_keeps_a_composition_editable(tmp_path):
    look = theme_lasagna_print(width="double")
    with matplotlib.rc_context(look.rcParams):
        ((lasagna(TWO_ARMS) | lasagna(TWO_ARMS)) & look).save(tmp_path / "both.pdf")
    assert b"/Type3" not in (tmp_path / "both.pdf").read_bytes()


@pytest.mark.parametrize("options", [{"width": "triple"}, {"width": 3.5}, {"height": 171}])
def test_sizes_that_no_page_has_are_refused(options):
    with pytest.raises(PlotnineError, match="theme_lasagna_print.*millimetres"):
        theme_lasagna_print(**options)


def test_a_summary_has_ticks_at_its_values():
    picture = Picture(lasagna(long(a=list(range(8)))) + pl.geom_time_summary("mean", height=0.4))
    ax = picture.axes[0]
    labels = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert list(labels) == ["0", "2", "4", "6", "8", "mean"]
    heights = [labels[value] for value in "0246"]
    assert ax.lines[0].get_ydata()[::2] == pytest.approx(heights)
    [axis] = ax.findobj(PathPatch)
    assert axis.get_path().vertices[2:10:2, 1] == pytest.approx(heights)


def test_each_block_has_its_own_shares():
    plot = lasagna(TWO_ARMS) + letters() + pl.stat_sort_rows(within="arm")
    picture = Picture(plot + pl.geom_time_summary(by_block=True))
    assert picture.down(0.35).split()[-2:] == ["A", "B"]
    assert picture.down(0.7).split()[-2:] == ["B", "AC"]


def test_the_blocks_means_share_a_scale():
    frame = with_subjects(long(a=[0, 2], b=[2, 4], c=[6, 8]), arm=["x", "x", "y"])
    plot = lasagna(frame) + pl.stat_sort_rows(within="arm")
    ax = Picture(plot + pl.geom_time_summary("mean", by_block=True)).axes[0]
    zeros, eights = ([t.get_position()[1] for t in ax.texts if t.get_text() == n] for n in "08")
    found = [
        8 * (line.get_ydata() - zero) / (eight - zero)
        for line, zero, eight in zip(ax.lines, zeros, eights, strict=True)
    ]
    np.testing.assert_allclose(found, [[1, 3], [6, 8]])


def test_too_many_bands_are_refused():
    frame = with_subjects(long(dict.fromkeys(range(9), "AB")), arm=range(9))
    plot = lasagna(frame) + pl.stat_sort_rows(within="arm") + pl.geom_time_summary(by_block=True)
    with pytest.raises(PlotnineError, match="room for 8 blocks, not 9"):
        plot.draw()


def test_the_numbers_at_risk_are_a_table_under_the_time_axis():
    picture = Picture(RISK)
    boxes = {}
    for text, box in drawn_texts(picture.figure):
        boxes.setdefault(text.get_text(), []).append(box)
    [heading], [title], [tick] = boxes["at risk"], boxes["year"], boxes["1980"]
    cells = picture.axes[0].patch.get_window_extent()
    assert cells.y0 - 25 < tick.y1 < cells.y0
    assert tick.y0 > title.y1 and title.y0 > heading.y1
    [name] = [box for box in boxes["Africa"] if box.y1 < heading.y0]
    assert name.x1 < cells.x0
    assert [box.y0 for box in boxes["52"]] == pytest.approx([name.y0] * 5, abs=1)


def test_strips_and_the_title_keep_to_the_cells():
    plot = lasagna(TWO_ARMS.assign(study="trial")) + p9.facet_wrap("study")
    picture = Picture(plot + pl.geom_row_summary(width=0.4) + pl.geom_row_annotation("arm", "id"))
    cells = picture.axes[0].patch.get_window_extent()
    boxes = {text.get_text(): box for text, box in drawn_texts(picture.figure)}
    for name in "trial", "t":
        assert boxes[name].intervalx.mean() == pytest.approx(cells.intervalx.mean(), abs=2)
    assert 0 < boxes["trial"].y0 - cells.y1 < 15


def test_counts_lie_beyond_the_dendrogram():
    plot = ggplot(WORLD, aes("year", "country", fill="lifeExp")) + pl.stat_cluster_order()
    ax = Picture(plot + pl.geom_dendrogram()).axes[0]
    leaves = np.array(ax.collections[-1].get_segments())[..., 0].max()
    gap = ax.patch.get_window_extent().x0 - ax.transData.transform((leaves, 0))[0]
    assert 0 < gap < 6 and "100" in [label.get_text() for label in ax.get_yticklabels()]


@pytest.mark.parametrize("flip", [p9.coord_cartesian(), p9.coord_flip()])
def test_the_strips_of_a_grid_leave_the_names_of_blocks_clear(flip):
    plot = lasagna(TWO_ARMS.assign(study="trial", site="north")) + pl.stat_sort_rows(within="arm")
    plot += [p9.facet_grid("study", "site"), flip]
    assert faults(plot) == []
    boxes = {text.get_text(): box for text, box in drawn_texts(Picture(plot).figure)}
    [block] = [box for name, box in boxes.items() if name[0] == "x"]
    assert boxes["north"].y0 > block.y1 and boxes["trial"].x0 > block.x1


def test_numbers_at_risk_are_under_their_ticks_in_every_facet():
    plot = AGED + pl.stat_state_probability() + pl.geom_time_summary("at_risk")
    plot += [p9.facet_wrap("continent", nrow=1), p9.scale_x_continuous(breaks=[1949.5])]
    for ax in Picture(plot).axes:
        assert [text.get_position()[0] for text in ax.texts][1:] == pytest.approx([1949.5], abs=0.1)


def test_long_names_in_the_table_give_way_to_their_values_in_narrow_facets():
    plot = AGED + pl.stat_state_probability(within="country < 'K'") + p9.facet_wrap("continent")
    plot += pl.geom_time_summary("at_risk")
    assert not [fault for fault in faults(plot) if "at risk" in fault or "probability" in fault]
    assert [text.get_text() for text in Picture(plot).axes[0].texts].count("True") == 1
