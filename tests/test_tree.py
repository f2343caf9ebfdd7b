"""Building trees, summing over them, and sorting rows by them."""

import copy
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import Picture, lasagna, long, order, reference, shared, with_subjects
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.collections import LineCollection
from plotnine import facet_wrap
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy.cluster import hierarchy

from plotnine_lasagna import geom_dendrogram, key, stat_sort_rows, stat_vertical_sort
from plotnine_lasagna.core.errors import InputError
from plotnine_lasagna.core.trees.series import node_series
from plotnine_lasagna.tree import Tree

ABC = Tree.from_edges([("r", "ab"), ("ab", "a"), ("ab", "b"), ("r", "c")])
VALUES = pd.DataFrame({"id": list("abc"), "t": 1, "v": [1.0, 3.0, 8.0]})
POINTS = np.random.default_rng(0).normal(size=(30, 3))


def of_paths(*paths):
    frame = pd.DataFrame(paths)
    return Tree.from_levels(frame, frame.columns)


def ids(tree):
    return tree.to_frame()["node"].tolist()


def aggregate(frame, tree=ABC, **options):
    return tree.aggregate(frame, **{"tip": "id", "time": "t", "value": "v", **options})


def test_levels_skip_empty_ranks_and_keep_the_order_of_the_rows():
    tree = of_paths(("B", None, "z"), ("B", "g", "y"), ("B", " ", "x"), ("B", "g", "y"))
    assert ids(tree) == ["B", "B/z", "B/g", "B/g/y", "B/x"]
    assert ids(of_paths(("B", "x"), ("A", "y"))) == [
        "root",
        "root/B",
        "root/B/x",
        "root/A",
        "root/A/y",
    ]
    assert copy.deepcopy(tree) is tree
    assert repr(tree) == "<Tree 'B': 5 nodes, 3 tips, depth 2>"


def test_ids_are_unique_whatever_the_names():
    tree = of_paths(("r", "a/b", "c"), ("r", "a", "b/c"), ("r", "", "a"), ("r", "", "a/b"))
    assert len(set(ids(tree))) == len(tree) == 7
    assert [tree._nodes.find(node) for node in ids(tree)] == list(range(7))
    assert tree.tips == ["c", "b/c", "a", "a/b"]


def test_a_repeated_name_needs_its_path():
    tree = of_paths(("r", "A", "other"), ("r", "B", "other"), ("r", "B", "x"))
    find = tree._nodes.find
    assert find("r/B/other") == find("B/other") == find(("B", "other")) == 4
    assert find("x") == 5
    with pytest.raises(InputError, match="'r/A/other', 'r/B/other'"):
        find("other")
    with pytest.raises(InputError, match="no node 'oth'.*r/A/other"):
        find("oth")
    assert tree.tips == ["r/A/other", "r/B/other", "x"]
    assert aggregate(VALUES.assign(id=tree.tips), tree)["v"].tolist() == [12, 1, 1, 11, 3, 8]
    with pytest.raises(PlotnineError, match="'other' names 2 tips"):
        aggregate(VALUES.head(1).assign(id="other"), tree)


@pytest.mark.parametrize("labels", [[3, 1, 2], pd.date_range("2020-01-01", periods=3)])
def test_tips_need_not_be_text(labels):
    frame = VALUES.assign(id=labels)
    assert aggregate(frame, Tree.from_levels(frame, ["id"]))["v"].tolist() == [12, 1, 3, 8]


def test_the_mean_is_over_tips_and_time_is_optional():
    means = aggregate(VALUES, time=None, how="mean")
    assert list(means) == ["node", "name", "depth", "v"]
    assert means["v"].tolist() == [4, 2, 1, 3, 8]


def test_a_huge_tip_does_not_blur_its_neighbours():
    tree = of_paths(("A", "a"), ("B", "b"), ("B", "c"))
    sums = aggregate(VALUES.assign(v=[1e30, 0.25, 0.5]), tree)["v"]
    assert sums.tolist() == [1e30, 1e30, 1e30, 0.75, 0.25, 0.5]


def test_a_tree_of_one_node():
    assert aggregate(VALUES.head(1), of_paths(("a",)))["v"].tolist() == [1]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*[st.sampled_from(["", "p", "q"])] * 3), min_size=1, max_size=12),
    st.sampled_from(["sum", "mean"]),
    st.integers(0, 1000),
)
def test_aggregate_agrees_with_groupby(ranks, how, seed):
    random = np.random.default_rng(seed)
    paths = [("r", *own, f"tip{i}") for i, own in enumerate(ranks)]
    rows = [(path[-1], t, random.normal()) for path in paths for t in (1, 2, 3)]
    frame = pd.DataFrame(rows, columns=["id", "t", "v"]).sample(frac=1, random_state=seed)
    frame["v"] = frame["v"].where(random.random(len(frame)) < 0.7)
    before = frame.copy()
    found = aggregate(frame, of_paths(*paths), how=how).set_index(["node", "t"])["v"]
    names = [list(filter(None, path)) for path in paths]
    above = {own[-1]: ["/".join(own[: i + 1]) for i in range(len(own))] for own in names}
    groups = frame.assign(node=frame["id"].map(above)).explode("node").groupby(["node", "t"])["v"]
    expected = groups.sum(min_count=1) if how == "sum" else groups.mean()
    assert found.to_dict() == pytest.approx(expected.to_dict(), nan_ok=True)
    pd.testing.assert_frame_equal(frame, before)


def test_antibiotic_reference():
    expected = reference("tree_abt")
    taxa = pd.read_csv(shared("data", "abt_taxonomy.csv"))
    tree = Tree.from_levels(taxa, [*taxa.columns[1:], "taxon"])
    assert len(tree.tips) == expected["n_tips"]
    assert len(tree) - len(tree.tips) == expected["n_internal_nodes_by_path"]
    counts = pd.read_csv(shared("data", "abt_counts.csv.gz")).melt("taxon", var_name="sample")
    counts["sample"] = pd.Categorical(counts["sample"], expected["samples"])
    counts["asinh"] = np.arcsinh(counts["value"])
    cases = {"sum": ("value", "sum"), "mean": ("value", "mean"), "asinh_sum": ("asinh", "sum")}
    for name, (value, how) in cases.items():
        found = tree.aggregate(counts, tip="taxon", time="sample", value=value, how=how)
        for node in expected["nodes"]:
            own = found.loc[found["node"] == "/".join(node["path"]), value]
            np.testing.assert_allclose(own, node[name], atol=1e-6, rtol=0)


def test_a_deep_chain():
    tree = Tree.from_edges([(i, i + 1) for i in range(50_000)])
    sums = aggregate(pd.DataFrame({"id": [50_000], "t": 1, "v": 2.5}), tree)
    assert (sums["v"] == 2.5).all()
    assert sums["depth"].max() == 50_000
    assert sums["node"].is_unique
    assert sums["node"].str.len().max() < 400
    assert tree._nodes.find("39999/40000") == 40_000


def test_newick(tmp_path):
    pytest.importorskip("Bio")
    path = tmp_path / "tree (1).nwk"
    path.write_text("((a:1,'b c':1)ab:2,\n7:3);\n")
    for source in path, str(path), path.read_text():
        table = Tree.from_newick(source).to_frame()
        assert table["name"].tolist() == ["root", "ab", "a", "b c", "7"]
        assert table["height"].tolist() == [3, 1, 0, 0, 0]
    deep = "(" * 5000 + "a" + "".join(f",t{i})" for i in range(5000)) + ";"
    assert Tree.from_newick(deep).to_frame()["depth"].max() == 5000
    bad = {
        "((a,b);": "cannot read",
        "(a,b);\n(c,d);": "2 trees",
        "(a,);": "no name",
        "x.nwk": "file",
    }
    for source, message in bad.items():
        with pytest.raises(PlotnineError, match=message):
            Tree.from_newick(source)


def test_newick_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "Bio.Phylo", None)
    with pytest.raises(PlotnineError, match=r"plotnine_lasagna\[trees\]"):
        Tree.from_newick("(a,b);")


def test_linkage_agrees_with_scipy():
    linkage = hierarchy.linkage(POINTS, "ward")
    tree = Tree.from_linkage(linkage)
    assert tree.tips == [str(i) for i in hierarchy.leaves_list(linkage)]
    inner = tree.to_frame().query("not is_tip").sort_values("height")
    np.testing.assert_allclose(inner[["height", "n_tips"]], linkage[:, 2:])


def test_sklearn_clustering():
    cluster = pytest.importorskip("sklearn.cluster")
    model = cluster.AgglomerativeClustering(compute_distances=True).fit(POINTS)
    expected = Tree.from_linkage(hierarchy.linkage(POINTS, "ward")).to_frame()
    pd.testing.assert_frame_equal(Tree.from_sklearn(model).to_frame(), expected)
    assert ids(Tree.from_sklearn(cluster.AgglomerativeClustering().fit(POINTS))) == [*expected.node]


def test_the_leaves_of_a_regression_tree_hold_its_predictions():
    trees = pytest.importorskip("sklearn.tree")
    frame = pd.DataFrame({"id": range(30), "t": 1, "v": POINTS.sum(axis=1)})
    model = trees.DecisionTreeRegressor(max_depth=3, random_state=0).fit(POINTS, frame["v"])
    tree = Tree.from_sklearn(model, POINTS)
    means = aggregate(frame, tree, how="mean").set_index("node")["v"]
    tips = tree.to_frame().query("is_tip")
    np.testing.assert_allclose(means[tips["parent"]], model.predict(POINTS)[tips.name.astype(int)])
    assert Tree.from_sklearn(model, POINTS[:1], labels=["only"]).tips == ["only"]
    with pytest.raises(PlotnineError, match="needs X"):
        Tree.from_sklearn(model)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Tree("(a,b);"), "Use Tree.from_levels"),
        (lambda: Tree.from_edges([("r", "x"), ("a", "b"), ("b", "a")]), "cycle through 'b', 'a'"),
        (lambda: Tree.from_edges([("a", "a")]), "cycle through 'a'"),
        (lambda: Tree.from_edges([("a", "x"), ("b", "x")]), "'x' has more .* parent: 'a', 'b'"),
        (lambda: Tree.from_edges([("a", None)]), "from 'a' has no child"),
        (lambda: Tree.from_edges([]), "no edges"),
        (lambda: Tree.from_edges(["ab"]), "'ab' is not an edge"),
        (lambda: Tree.from_edges(VALUES), "parent= names 'parent'"),
        (lambda: Tree.from_levels(VALUES, "id"), "a list of columns"),
        (lambda: Tree.from_levels(VALUES.head(0), ["id"]), "no names"),
        (lambda: Tree.from_linkage(POINTS), r"shape \(30, 3\)"),
        (lambda: Tree.from_linkage([[0, 0, 1, 2]]), "each cluster once"),
        (lambda: Tree.from_linkage([[0, 1, 1, 2]], labels=["a"]), "1 label for 2 rows"),
        (lambda: Tree.from_linkage([[0, 1, 1, 2]], labels=["a", "a"]), "'a' is used twice"),
        (lambda: Tree.from_sklearn(object()), "holds no tree"),
        (lambda: aggregate(VALUES.assign(id=["a", "y", "z"])), "not tips of the tree: 'y', 'z'"),
        (lambda: aggregate(VALUES.assign(id=["a", "ab", "c"])), "'ab' is an inner node"),
        (lambda: aggregate(VALUES.assign(id=list("abb"))), "'b' has more than one value at t 1"),
        (lambda: aggregate(VALUES.assign(t=[1, None, 2])), "time='t' is missing in 1 row"),
        (lambda: aggregate(VALUES, value="id"), "a column of numbers"),
        (lambda: aggregate(VALUES, how="max"), "'sum', 'mean'"),
        (lambda: aggregate(VALUES.assign(depth=1), value="depth"), "Rename it"),
        (lambda: key.tree("(a,b);"), "must be a Tree"),
    ],
)
def test_errors(call, message):
    with pytest.raises(PlotnineError, match=message):
        call()


def test_too_many_values_are_refused():
    with pytest.raises(InputError, match="Round the times"):
        node_series(ABC._nodes, np.array([2]), np.array([0]), np.ones(1), 10**12, "sum")


def test_tips_are_matched_exactly():
    tree = of_paths(("s19",), ("s198",))
    with pytest.warns(PlotnineWarning, match="1 tip has no data: 's198'"):
        sums = aggregate(VALUES.head(1).assign(id="s19"), tree)
    np.testing.assert_array_equal(sums["v"], [1, 1, np.nan])
    with pytest.warns(PlotnineWarning, match="key.tree: 1 tip has no data: 's198'"):
        assert order(lasagna(long(s19="AB")) + stat_sort_rows(by=key.tree(tree))) == ["s19"]


def test_rows_follow_the_tips():
    plot = lasagna(long(c="AA", a="BB", b="AB"))
    assert order(plot + stat_sort_rows(by=key.tree(ABC))) == list("abc")
    assert order(plot + stat_sort_rows(by=key.tree(ABC), ascending=False)) == list("cba")
    with pytest.raises(PlotnineError, match="needs whole subjects"):
        order(plot + stat_vertical_sort() + stat_sort_rows(by=key.tree(ABC)))
    with pytest.raises(PlotnineError, match="not a tip of the tree: 'z'"):
        order(lasagna(long(a="A", z="B")) + stat_sort_rows(by=key.tree(ABC)))


def test_unused_categories_need_not_be_tips():
    frame = long(c="AA", a="BB", b="AB")
    frame["id"] = pd.Categorical(frame["id"], list("zcba"))
    assert order(lasagna(frame) + stat_sort_rows(by=key.tree(ABC))) == list("abc")


@pytest.mark.parametrize(
    ("within", "facet", "lines"),
    # A fork is three lines. Apart from b, a hangs from a stem of two; b alone, from another two.
    [(None, None, [6]), ("g", None, [6]), (None, facet_wrap("g"), [4, 2])],
)
def test_the_dendrogram_is_the_tree(within, facet, lines):
    frame = with_subjects(long(c="AA", a="BB", b="AB"), g=["x", "x", "y"])
    plot = lasagna(frame) + stat_sort_rows(by=key.tree(ABC), within=within) + facet
    assert order(plot) == list("acb" if within or facet else "abc")
    drawn = Picture(plot + geom_dendrogram(color="#ff00ff")).figure.findobj(LineCollection)
    own = [c for c in drawn if np.array_equal(c.get_color(), [[1, 0, 1, 1]])]
    assert [len(c.get_segments()) for c in own] == lines


def test_newick_names_are_read_whole():
    def names(text):
        return Tree.from_newick(text).to_frame()["name"].tolist()

    assert names("((New York,New Jersey)2020,Ohio);") == [
        "root",
        "2020",
        "New York",
        "New Jersey",
        "Ohio",
    ]
    assert names("(('a b':1,c d: 2[a note])95:1,e:1);") == ["root", "node 1", "a b", "c d", "e"]
