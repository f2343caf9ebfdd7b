import numpy as np
import pandas as pd
import pytest
from helpers import Picture, rgb, shared
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.collections import LineCollection, PolyCollection
from plotnine import (
    aes,
    after_stat,
    coord_flip,
    facet_wrap,
    ggplot,
    scale_color_manual,
    scale_x_reverse,
    scale_y_log10,
    theme_void,
)
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from plotnine_lasagna import (
    Tree,
    geom_doi_sankey,
    geom_doi_tree,
    geom_timebox,
    geom_tree,
    node_table,
    stat_timebox,
    stat_treebox,
)
from plotnine_lasagna.core.trees.hierarchy import Hierarchy
from plotnine_lasagna.core.trees.interest import interest, unfold
from plotnine_lasagna.core.trees.layout import Outline
from plotnine_lasagna.pipeline.trees import series

FRAME = pd.DataFrame(
    {
        "kind": list("AAAAAABBB"),
        "tip": list("aaabbbccc"),
        "t": [1, 2, 3] * 3,
        "v": [1.0, 2, 3, 4, 4, 4, 30, 10, 20],
    }
)
TREE = Tree.from_levels(FRAME, ["kind", "tip"])


def base(frame=FRAME, **more):
    return ggplot(frame, aes("t", "v", group="tip", **more))


def chosen(plot):
    return node_table(plot).query("selected")["name"].tolist()


@pytest.mark.parametrize(
    ("stats", "names"),
    [
        ([stat_timebox(boxes=[(2, 2, 2, 4)])], "a b"),
        ([stat_timebox(boxes=[(2, 2, 4, 2), (3, 9, 4, 7)])], "b"),
        ([stat_timebox(boxes=[(1.2, 1.8, 0, 99)])], ""),
        ([stat_timebox(boxes=(None, None, 31, None))], "root"),
        ([stat_treebox(nodes="c", depth=0, search="B")], "root b B c"),
        ([stat_treebox(below=("root", "A"))], "A a b"),
        ([stat_treebox(below="A"), stat_timebox(boxes=[(1, 1, 4, 50)])], "A b"),
        ([], "root A a b B c"),
    ],
)
def test_selection(stats, names):
    for geom in (geom_timebox, geom_tree):
        assert chosen(base() + geom(tree=TREE) + stats) == names.split()
    assert chosen(base() + stats + geom_timebox(tree=TREE)) == names.split()


def test_table_holds_means_over_tips():
    nodes = node_table(base() + geom_timebox(tree=TREE, how="mean")).set_index("name")
    assert nodes.loc["root", "value"] == pytest.approx(FRAME["v"].mean())
    assert nodes.loc["a", ["node", "parent", "depth"]].tolist() == ["root/A/a", "root/A", 2]


def test_boxes_are_in_data_units_with_dates_and_scales():
    dated = FRAME.assign(t=pd.Timestamp("2020-01-01") + pd.to_timedelta(FRAME["t"], "D"))
    plot = base(dated) + stat_timebox(boxes=[("2020-01-03", "2020-01-03", 5, 15)]) + scale_y_log10()
    assert chosen(plot) == ["c"]
    assert Picture(plot).axes[0].patches[0].get_y() == pytest.approx(np.log10(5))


def test_each_panel_selects_for_itself():
    two = pd.concat([FRAME.assign(who="p"), FRAME.assign(who="q", v=FRAME["v"] * 10)])
    nodes = node_table(base(two) + stat_timebox(boxes=[(1, 1, 10, 30)]) + facet_wrap("who"))
    assert nodes.query("selected")[["who", "name"]].to_numpy().tolist() == [["p", "c"], ["q", "a"]]


def test_selected_is_in_front_and_the_rest_is_grey():
    plot = base() + geom_timebox(color="red", size=2) + stat_timebox(boxes=[(1, 1, 4, 4)])
    picture = Picture(plot + theme_void())
    assert (picture.at(2.5, 4) == rgb("red")).all()
    assert np.ptp(picture.at(2.5, 15)) == 0 and picture.at(2.5, 15)[0] < 250


def test_a_node_has_its_tips_colour_if_they_agree():
    plot = base(color="kind") + geom_timebox(tree=TREE, size=2, alpha=1)
    picture = Picture(plot + scale_color_manual(["red", "blue"]))
    assert [picture.at(2, y).tolist() for y in (6, 16)] == [[255, 0, 0], [51, 51, 51]]
    assert picture.legend() == ["kind", "A", "B"]
    computed = base(color=after_stat("factor(depth)")) + geom_tree(tree=TREE, size=2)
    assert Picture(computed).legend()[1:] == ["0", "1", "2"]


def test_lines_break_at_missing_values_but_not_at_absent_records():
    gaps = FRAME.drop(index=4).assign(v=lambda f: f["v"].where(f.index != 7))
    picture = Picture(base(gaps) + geom_timebox(color="red", size=2) + theme_void())
    assert (picture.at(2, 4) == rgb("red")).all()
    assert [picture.at(*xy).tolist() for xy in [(1, 30), (2, 25)]] == [[255, 0, 0], [255] * 3]


@pytest.mark.parametrize("extra", [[], [coord_flip()], [scale_x_reverse()]])
def test_the_image_of_a_crowd_is_like_its_strokes(monkeypatch, extra):
    values = np.random.default_rng(1).normal(0.3, 1, (60, 30)).cumsum(axis=1)
    frame = pd.DataFrame(values).stack().rename_axis(["tip", "t"]).reset_index(name="v")
    plot = base(frame, color="tip < 30") + geom_timebox() + extra
    strokes = Picture(plot).panel()
    monkeypatch.setattr(series, "MOST_STROKES", 0)
    picture = Picture(plot)
    assert not picture.axes[0].collections
    assert np.corrcoef(strokes.ravel(), picture.panel().ravel())[0, 1] > 0.9
    assert picture.panel().mean() == pytest.approx(strokes.mean(), abs=1.5)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(0, 999), min_size=1, max_size=40), st.integers(0, 99), st.integers(1, 20)
)
def test_folding(picks, focus, rows):
    n = len(picks) + 1
    tree = Hierarchy.of_parents([-1, *(p % (i + 1) for i, p in enumerate(picks))], ["x"] * n)
    path = [focus % n]
    while path[-1]:
        path.append(tree.parent[path[-1]])
    graph = coo_array((np.ones(n - 1), (np.arange(1, n), tree.parent[1:])), (n, n)).toarray()
    doi = interest(tree, path[:1])
    assert (doi == -shortest_path(graph, directed=False)[path].min(axis=0)).all()
    value = tree.n_tips.astype(float)
    shown = unfold(tree, doi, value, np.zeros(n, bool), rows, -np.inf)
    assert shown[path].all() and shown[tree.parent[shown][1:]].all()
    assert shown.all() or doi[~shown].max() <= doi[shown].min()
    assert shown.all() or rows < len(tree.tips)
    outline = Outline.of(tree, shown, value)
    assert outline.leaf.sum() <= max(rows, len(path))
    assert outline.hidden.sum() + (shown & tree.is_tip).sum() == len(tree.tips)


def test_folded_tree_has_the_largest_first_and_says_what_it_hides():
    plot = ggplot(FRAME, aes(group="tip", weight="v"))
    plot += geom_doi_tree(tree=TREE, focus="B", min_interest=-1, search="b")
    texts = sorted(Picture(plot).axes[0].texts, key=lambda text: -text.get_position()[1])
    assert [text.get_text() for text in texts] == ["c", "B", "root", "A", "(2 inside)"]
    assert chosen(plot) == ["root", "A", "b", "B"]
    lines = Picture(plot).axes[0].findobj(LineCollection)[0]
    assert lines.get_linewidths()[0] > lines.get_linewidths()[-1]


def test_ribbons_are_proportional_to_the_groups():
    plot = ggplot(FRAME, aes(group="tip", weight="v", fill="t == 1"))
    picture = Picture(plot + geom_doi_sankey(tree=TREE, min_interest=-1))
    paths = picture.axes[0].findobj(PolyCollection)[0].get_paths()
    widths = np.array([path.vertices[0, 1] - path.vertices[-2, 1] for path in paths])
    assert widths / widths.sum() == pytest.approx(np.array([30, 30, 13, 5]) / 78)


def test_names_stay_text():
    frame = FRAME.assign(tip="$" + FRAME["tip"] + r"\x$")
    tree = Tree.from_levels(frame, ["kind", "tip"])
    for geom in (geom_tree, geom_doi_tree):
        assert r"$a\x$" in Picture(base(frame) + geom(tree=tree)).texts()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: base() + geom_tree(), "geom_tree: tree= is missing"),
        (lambda: geom_tree(tree=FRAME), "must be a Tree"),
        (lambda: stat_timebox(boxes=[(1, 2, 3)]), r"list of \(x0, x1, y0, y1\)"),
        (lambda: base() + stat_timebox(boxes=[("a", 2, 3, 4)]), "same type"),
        (lambda: base() + stat_treebox(tree=TREE, nodes="z"), "no node 'z'"),
        (lambda: base() + stat_treebox(depth=1), "need a tree"),
        (lambda: base(pd.concat([FRAME, FRAME])) + geom_timebox(), "'a' has several records"),
        (lambda: base(color="t") + geom_timebox(), "color changes within 'a'"),
        (lambda: base(weight="-v") + geom_doi_tree(tree=TREE), "weight is -1"),
        (lambda: base() + geom_doi_sankey(tree=TREE), "no mapping for fill"),
        (lambda: base(FRAME.replace("c", "z")) + geom_timebox(tree=TREE), "'z'"),
        (lambda: base(FRAME.assign(v=np.nan)) + geom_timebox(), "no value to draw"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(PlotnineError, match=message):
        make().draw()


def test_warnings():
    with pytest.warns(PlotnineWarning, match="no data: 'c'"):
        node_table(base(FRAME.head(6)) + geom_timebox(tree=TREE))
    with pytest.warns(PlotnineWarning, match="no place for 1 point"):
        node_table(base(FRAME.assign(v=FRAME["v"] - 1)) + geom_timebox() + scale_y_log10())


def test_the_morning_peak_picks_working_days():
    bike = pd.read_csv(shared("data/bike.csv.gz"))
    plot = ggplot(bike, aes("hr", "cnt", group="dteday")) + stat_timebox(boxes=[(7, 8, 400, 900)])
    working = bike.groupby("dteday")["workingday"].first()[chosen(plot)]
    assert len(working) > 300 and working.mean() > 0.98


def test_a_forks_name_is_clear_of_the_edge_that_leads_to_it():
    plot = ggplot(FRAME, aes(group="tip", weight="v")) + geom_doi_tree(tree=TREE, min_interest=-9)
    ax = Picture(plot).axes[0]
    edges = ax.transData.transform(np.vstack(ax.findobj(LineCollection)[0].get_segments()))
    forks = [text for text in ax.texts if text.get_text() in ("A", "B")]
    assert [text.get_window_extent().count_contains(edges) for text in forks] == [0, 0]


def crowded():
    """Return tips in one wide branch and several narrow ones side by side."""
    kinds = ["wide"] * 200 + [f"narrow {i}" for i in range(4) for _ in range(3)]
    frame = pd.DataFrame({"kind": kinds, "tip": [f"t{i}" for i in range(212)], "v": 1.0})
    return frame, Tree.from_levels(frame, ["kind", "tip"])


@pytest.mark.parametrize("extra", [None, coord_flip()])
def test_names_of_forks_cover_neither_forks_nor_each_other(extra):
    frame, tree = crowded()
    ax = Picture(ggplot(frame, aes(group="tip")) + geom_tree(tree=tree) + extra).axes[0]
    assert len(ax.texts) >= 4
    boxes = [text.get_window_extent() for text in ax.texts]
    forks = ax.transData.transform([text.get_position() for text in ax.texts])
    assert not any(box.count_contains(forks) for box in boxes)
    assert all(box.shrunk(1, 0.8).padded(-1).count_overlaps(boxes) == 1 for box in boxes)


def test_a_fold_counts_the_matches_that_it_hides():
    frame, tree = crowded()
    folded = geom_doi_tree(tree=tree, min_interest=-1, search="t19")
    texts = Picture(ggplot(frame, aes(group="tip")) + folded).texts()
    assert [text for text in texts if "found" in text] == ["11 found"]


def test_a_sankeys_bar_is_on_the_scale_of_its_ribbons():
    plot = ggplot(FRAME, aes(group="tip", weight="v", fill="t == 1"))
    ax = Picture(plot + geom_doi_sankey(tree=TREE, min_interest=-1)).axes[0]
    ribbon = ax.findobj(PolyCollection)[0].get_paths()[0].vertices
    [value] = [float(text.get_text()) for text in ax.texts if text.get_text().isdigit()]
    [bar] = ax.lines
    assert np.ptp(bar.get_ydata()) / value == pytest.approx((ribbon[0, 1] - ribbon[-2, 1]) / 30)


def test_the_legend_keeps_the_colours_that_show():
    scale = scale_color_manual(["red", "blue"])
    plot = base(color="kind") + geom_timebox(tree=TREE, size=2, alpha=1) + scale
    picture = Picture(plot + stat_treebox(nodes="c"))
    assert picture.legend() == ["kind", "B"] and scale.breaks is True
    assert picture.at(*FRAME.loc[7, ["t", "v"]]).tolist() == [0, 0, 255]


def test_a_search_opens_the_way_to_its_matches_first_and_takes_a_list():
    frame, tree = crowded()
    folded = geom_doi_tree(tree=tree, search=["t199", "T57"], rows=12)
    nodes = node_table(ggplot(frame, aes(group="tip")) + folded).set_index("name")
    assert nodes.loc[["t199", "t57"], "shown"].all()


def test_siblings_can_be_ordered_by_value():
    def tips(**options):
        plot = ggplot(FRAME, aes(group="tip", weight="v")) + geom_tree(tree=TREE, **options)
        texts = sorted(Picture(plot).axes[0].texts, key=lambda text: text.get_position()[0])
        return "".join(text.get_text() for text in texts if text.get_text() in "abc")

    assert (tips(), tips(order="value")) == ("abc", "cba")


def test_a_few_selected_series_are_named_at_their_ends():
    plot = base() + stat_treebox(nodes=["a", "c"])
    texts = Picture(plot + geom_timebox()).axes[0].texts
    assert {text.get_text(): text.get_position()[1] for text in texts} == {"a": 3, "c": 20}
    assert all(text.get_position()[0] > 3 for text in texts)
    assert not Picture(plot + geom_timebox(names=False)).axes[0].texts
