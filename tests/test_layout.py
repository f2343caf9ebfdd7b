"""Plots with no tuning fit and read at the sizes that people print."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import plotnine as p9
import plotnine.composition
import pytest
from helpers import Picture, lasagna, long, rgb, with_subjects
from layout import SIZES, drawn_texts, faults, sized
from matplotlib.offsetbox import AnchoredOffsetbox
from matplotlib.text import Text
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineWarning

import plotnine_lasagna as pl
from plotnine_lasagna import data
from plotnine_lasagna.pipeline.compat import BUILDS_IN_PLACE

WORLD = data.gapminder()
TREE = pl.Tree.from_levels(WORLD, ["continent", "country"])
LATEST = ggplot(WORLD.query("year == 2007"), aes(group="country", weight="pop"))
LIVES = ggplot(WORLD, aes("year", "country", fill="lifeExp")) + pl.geom_lasagna()
AGED = ggplot(WORLD, aes("year", "country", fill="lifeExp > 60")) + p9.labs(fill="old")
SERIES = ggplot(WORLD, aes("year", "lifeExp", group="country"))
FALLEN = pl.stat_timebox(boxes=[(1985, 1993, 58, 70), (2000, 2008, 38, 54)])
NAMES = {"recovery": "rec", "adverse event": "ae", "relapse": "rel", "death": "srv"}
EVENTS = ggplot(pl.from_milestones(data.ebmt4(), events=NAMES), aes("time", "event", group="id"))
RISKS = {"smoker": "smoke", "light mother": "lwt < 110", "earlier preterm": "ptl > 0"}
PLOTS = {
    "all sides": ggplot(data.simulate_sleep(subjects=40), aes("hour", "id", fill="stage"))
    + pl.stat_cluster_order(k=3)
    + [pl.geom_dendrogram(), pl.geom_row_annotation("group", "age"), pl.geom_time_summary()],
    "blocks": LIVES + pl.stat_sort_rows(within="continent") + pl.geom_row_summary(),
    "facets": LIVES + p9.facet_wrap("continent", scales="free_y"),
    "flipped": LIVES + pl.stat_cluster_order(k=3) + pl.geom_dendrogram() + p9.coord_flip(),
    "flows": AGED + pl.geom_flows(labels="share"),
    "top patterns": AGED + pl.stat_top_patterns(n=5),
    "probabilities": AGED
    + pl.stat_state_probability(within="continent == 'Africa'")
    + pl.geom_time_summary("at_risk"),
    "events": EVENTS + pl.geom_cparallel() + p9.facet_wrap("proph"),
    "events inside": EVENTS + pl.geom_cparallel() + p9.theme(legend_position=(1, 0.5)),
    "events below": EVENTS + pl.geom_cparallel(shares=True) + p9.theme(legend_position="bottom"),
    "rectangles": ggplot(data.birthwt(), aes(fill="bwt")) + pl.geom_srd(sets=RISKS, labels="count"),
    "linked trees": (SERIES + pl.geom_tree(tree=TREE, how="mean") + FALLEN)
    / (SERIES + pl.geom_timebox(tree=TREE, how="mean") + FALLEN),
    "folded trees": (LATEST + pl.geom_doi_tree(tree=TREE, search=["ind", "guinea"]))
    / (LATEST + pl.geom_doi_sankey(aes(fill="lifeExp > 70"), tree=TREE, focus="Asia")),
}


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("name", PLOTS)
def test_untuned_plots_are_clean(name, size):
    figures = plt.get_fignums()
    assert faults(sized(PLOTS[name], size)) == []
    assert plt.get_fignums() == figures


def test_the_check_finds_faults():
    crowded = ggplot(WORLD, aes("country", "lifeExp", color="country")) + p9.geom_point()
    kinds = {fault.split(":")[0] for fault in faults(crowded + p9.guides(color="none"))}
    assert "overprinted" in kinds
    outside = lasagna(long(a="A")) + p9.labs(title="A title much too long for its page " * 5)
    assert [fault[:7] for fault in faults(outside)] == ["cut off"]


def people(n, name="person {}"):
    return lasagna(long({name.format(i): "AB" for i in range(n)}))


@pytest.mark.parametrize(
    "squash",
    [
        lambda plot: plot + p9.theme(aspect_ratio=0.3),
        lambda plot: plot + p9.coord_fixed(0.01),
        lambda plot: plot / (ggplot(WORLD, aes("year", "pop")) + p9.geom_blank()),
    ],
)
def test_names_depend_on_the_real_size_of_the_panel(squash):
    assert len(Picture(people(50)).ticks()) == 50
    picture = Picture(squash(people(50)))
    assert len(picture.ticks()) < 8
    assert "subjects" in picture.texts() and "id" not in picture.texts()


def test_a_figure_that_is_resized_is_fitted_again():
    picture = Picture(people(100))
    picture.figure.set_size_inches(6, 14)
    assert {"person 7", "id"} <= {text.get_text() for text, _ in drawn_texts(picture.figure)}
    assert {label.get_color() for label in picture.axes[0].get_yticklabels()} == {"#4D4D4D"}


def test_type_that_the_user_has_sized_does_not_shrink():
    assert len(Picture(people(50) + p9.theme(axis_text_y=p9.element_text(size=9))).ticks()) < 8


def test_very_long_ids_are_shortened_and_stay_distinct():
    plot = people(5, "a laboratory's very long code for sample {} of the second plate in the study")
    assert len(set(Picture(people(5, "x" * 80 + "{}")).ticks())) == 5
    assert faults(people(5, "x" * 80 + "{}")) == []
    assert len(set(Picture(plot).ticks())) == 5


def test_chosen_names_are_spread_with_lines_to_their_rows():
    chosen = [f"person {i}" for i in (500, 501, 502)]
    plot = people(1000) + p9.scale_y_discrete(breaks=chosen)
    assert faults(plot) == []
    ax = Picture(plot).axes[0]
    ends = {round(line[-1, 1], 6): line[0, 1] for line in ax.collections[0].get_segments()}
    rows = {text.get_text(): ends[round(text.get_position()[1], 6)] for text in ax.texts}
    assert rows == dict(zip(chosen, [499.5, 498.5, 497.5], strict=True))


def test_ids_stand_between_the_dendrogram_and_the_cells_in_no_frame():
    plot = lasagna(long(a=[1, 2], b=[5, 9], c=[2, 2])) + pl.stat_cluster_order()
    picture = Picture(plot + pl.geom_dendrogram() + p9.theme_dark())
    ax, table = picture.axes[0], pl.row_table(plot)
    leaves = np.array(ax.collections[-1].get_segments())[..., 0].max()
    assert {t.get_text(): t.get_position()[1] for t in ax.texts} == dict(
        table[["subject", "y"]].values
    )
    assert all(leaves < text.get_position()[0] < 0.5 for text in ax.texts)
    assert picture.at(leaves, 0.05).tolist() == [255, 255, 255]
    assert ax.patch.get_window_extent().x0 == pytest.approx(ax.transData.transform((0.5, 0))[0])


def test_every_sorted_column_is_named_or_the_user_is_told():
    def plot(n):
        frame = long(a=list(range(n)), times=[f"item {chr(97 + i % 26)}{i}" for i in range(n)])
        return lasagna(frame) + pl.stat_sort_columns()

    picture = Picture(plot(40))
    assert len(picture.ticks("x")) == 40
    assert picture.axes[0].get_xticklabels()[0].get_rotation() == 90
    with pytest.warns(PlotnineWarning, match="no room to name all 300"):
        Picture(plot(300))


@pytest.mark.parametrize("columns, named", [(3, True), (6, False)])
def test_names_beside_every_panel_leave_room_for_the_cells(columns, named):
    frame = long({f"{i:02} has a name that goes on for rather long": "AB" for i in range(30)})
    frame["panel"] = frame["id"].str[:2].astype(int) % columns
    plot = lasagna(frame) + p9.facet_wrap("panel", nrow=1, scales="free_y")
    picture = Picture(plot, (8, 5))
    assert sum(ax.get_position().width for ax in picture.axes) > 0.3
    assert any("…" in name for name in picture.ticks()) == named


def test_a_legend_that_cannot_fit_says_what_it_leaves_out():
    states = [f"the state with the number {i}" for i in range(100)]
    with pytest.warns(PlotnineWarning, match="of its 100 keys"):
        picture = Picture(sized(lasagna(long(a=states)), "column"))
    [box] = [each.get_window_extent() for each in picture.figure.findobj(AnchoredOffsetbox)]
    assert all(picture.figure.bbox.contains(*corner) for corner in box.corners())
    assert picture.legend()[0].endswith(f"({len(picture.legend()) - 1} of 100)")


@pytest.mark.parametrize("scale", [pl.scale_fill_lasagna, p9.scale_fill_cmap])
def test_a_log1p_bar_has_powers_of_ten(scale):
    legend = Picture(lasagna(long(a=[0, 7, 3000])) + scale(trans="log1p")).legend()
    assert set(legend) - {"1"} == {"v", "0", "10", "100", "1,000"}


@pytest.mark.parametrize("theme", [p9.theme_bw, p9.theme_gray, p9.theme_dark])
@pytest.mark.parametrize("scale", [None, p9.scale_fill_gradient()])
def test_missing_differs_from_blank(theme, scale):
    frame = long(a=[1, None, 3], b=[1])
    picture = Picture(lasagna(frame) + scale + theme() + p9.theme(panel_grid=p9.element_blank()))
    assert np.abs(picture.at(2.2, 1.4) - picture.at(2.2, 0.4)).min() > 40


def test_blocks_of_numbers_name_their_variable_once_if_they_are_short():
    frame = with_subjects(long(dict.fromkeys(range(200), "A")), dose=np.arange(200) % 20)
    texts = Picture(lasagna(frame) + pl.stat_sort_rows(within="dose")).texts()
    assert texts.count("dose") == 1 and "19\nn = 10" in texts


def test_text_sorts_without_regard_to_case():
    frame = pd.DataFrame({"id": list("abc"), "t": 1, "v": ["b", "C", "A"], "g": ["y", "Z", "X"]})
    assert Picture(lasagna(frame)).legend() == ["v", "A", "b", "C"]
    assert pl.row_table(lasagna(frame) + pl.stat_sort_rows(by="g"))["subject"].tolist() == list(
        "cab"
    )
    assert Picture(lasagna(frame)).at(1, 0.5).tolist() == rgb("#0068A7").tolist()


@pytest.mark.skipif(not hasattr(p9.composition, "inset_element"), reason="needs plotnine 0.16")
def test_an_inset_is_fitted_to_its_own_size():
    inset = p9.composition.inset_element(people(30), 0.5, 0.6, 1, 1)
    texts = {text.get_text() for text, _ in drawn_texts(Picture(people(20, "p{}") + inset).figure)}
    assert {"p7", "subjects"} <= texts and "person 7" not in texts


@pytest.mark.skipif(BUILDS_IN_PLACE, reason="plotnine 0.16 collects legends")
def test_collected_legends_are_fitted_and_still_merge():
    states = [f"state {i} with a name that goes on and on for rather long" for i in range(4)]
    one = lasagna(long(a=states))
    both = (one | (one + p9.labs(title="B"))) + p9.composition.plot_layout(guides="collect")
    figure = (both & p9.theme(figure_size=(6, 3))).draw()
    figure.draw_without_rendering()
    keys = [t for t in figure.findobj(Text) if t.get_text().startswith("state")]
    assert len(keys) == 4
    assert all(t.get_window_extent().x0 > 0.6 * figure.bbox.width for t in keys)
