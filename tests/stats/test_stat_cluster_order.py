import numpy as np
import pandas as pd
import pytest
from helpers import Picture, base, lasagna, long, order, reference, rows, shared, with_subjects
from plotnine import aes, after_stat, facet_wrap, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist, squareform

from plotnine_lasagna import (
    from_wide,
    geom_hline_states,
    geom_lasagna,
    key,
    row_table,
    sequence_distances,
    stat_cluster_order,
    stat_representatives,
    stat_sort_rows,
)

CLUSTERING = ["ward", "average", "complete", "single", "pam", "kmeans"]


def numbers(matrix):
    ids, times = np.indices(np.shape(matrix)).reshape(2, -1)
    return pd.DataFrame({"id": ids, "t": times, "v": np.ravel(matrix)})


def blobs(n=60, k=3):
    truth = np.arange(n) % k
    return np.random.default_rng(0).normal(size=(n, 6)) + 12 * np.eye(6)[truth], truth


def same_partition(a, b):
    return (pd.factorize(np.asarray(a))[0] == pd.factorize(np.asarray(b))[0]).all()


def by_subject(plot):
    return row_table(plot).set_index("subject").sort_index()


@pytest.mark.parametrize("method", [*CLUSTERING, "mds"])
def test_similar_rows_come_side_by_side(method):
    got = order(lasagna(long({v: [v] for v in (10, 0, 11, 1)})) + stat_cluster_order(method=method))
    if method in ("pam", "kmeans"):
        assert {frozenset(got[:2]), frozenset(got[2:])} == {frozenset([0, 1]), frozenset([10, 11])}
    else:
        assert got == [0, 1, 10, 11]


@pytest.mark.parametrize("method", [*CLUSTERING, "mds", "correspondence"])
@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 2, np.nan], [9, 8, 9], [1, 2, 3]],
        [[1.0]],
        [[1, 1]] * 3,
        [[1, np.nan], [np.nan, 2], [np.nan] * 2],
    ],
)
def test_small_and_holed_inputs(method, matrix):
    assert sorted(order(lasagna(numbers(matrix)) + stat_cluster_order(method=method))) == list(
        range(len(matrix))
    )


@pytest.mark.parametrize("method", CLUSTERING)
def test_auto_finds_the_clusters_and_numbers_them_from_the_top(method):
    matrix, truth = blobs()
    plot = lasagna(numbers(matrix)) + stat_cluster_order(method=method, k="auto")
    table = row_table(plot)
    assert same_partition(table["cluster"], truth[table["subject"]])
    assert table["cluster"].tolist() == table["block"].tolist() == [1] * 20 + [2] * 20 + [3] * 20


def test_silhouettes_follow_the_definition_with_duplicates():
    matrix = np.random.default_rng(1).integers(0, 3, (40, 2)).astype(float)
    table = by_subject(lasagna(numbers(matrix)) + stat_cluster_order(k=3, metric="euclidean"))
    d, labels = squareform(pdist(matrix)), table["cluster"].to_numpy()
    for i, own in enumerate(labels):
        a = d[i, labels == own].sum() / ((labels == own).sum() - 1)
        b = min(d[i, labels == other].mean() for other in set(labels) - {own})
        assert table["silhouette"][i] == pytest.approx((b - a) / max(a, b))


@pytest.mark.parametrize("method", ["ward", "average", "pam", "kmeans", "mds", "correspondence"])
def test_weights_count_like_copies_and_input_order_does_not(method):
    rng = np.random.default_rng(2)
    matrix, weights = rng.uniform(1, 9, (25, 4)), rng.integers(1, 9, 25)
    stat = stat_cluster_order(method=method, k=None if method in ("mds", "correspondence") else 4)
    weighted = row_table(lasagna(with_subjects(numbers(matrix), w=weights), "w") + stat)
    source = rng.permutation(np.arange(25).repeat(weights))
    copies = row_table(lasagna(numbers(matrix[source])) + stat)
    copies = copies.assign(subject=source[copies["subject"]]).drop_duplicates("subject")
    columns = ["subject", "cluster", "silhouette"]
    np.testing.assert_allclose(weighted[columns], copies[columns])


def test_axes_match_a_direct_decomposition():
    matrix = np.random.default_rng(3).uniform(1, 9, (130, 5))
    share = matrix / matrix.sum()
    r, c = share.sum(axis=1), share.sum(axis=0)
    scores = {
        "mds": np.linalg.svd(matrix - matrix.mean(axis=0))[0][:, 0],
        "correspondence": np.linalg.svd((share - np.outer(r, c)) / np.sqrt(np.outer(r, c)))[0][:, 0]
        / np.sqrt(r),
    }
    for method, score in scores.items():
        got = order(lasagna(numbers(matrix)) + stat_cluster_order(method=method))
        assert np.argsort(score).tolist() in (got, got[::-1])


def test_correspondence_orders_a_gradient_of_states():
    frame = long({n: "A" * n + "B" * (9 - n) for n in (4, 8, 1, 6, 2)})
    assert order(lasagna(frame) + stat_cluster_order(method="correspondence")) == [8, 6, 4, 2, 1]


def test_own_distances_and_linkages():
    matrix, truth = blobs(12)
    frame = numbers(matrix)
    square = sequence_distances(frame, time="t", value="v")
    flat = lasagna(frame.assign(v=0))
    for given in (square, square.iloc[::-1], square.to_numpy(), pdist(matrix)):
        assert same_partition(
            by_subject(flat + stat_cluster_order(metric=given, k=3))["cluster"], truth
        )
    tree = linkage(matrix, "average")
    for stat in (stat_cluster_order(method=tree), stat_cluster_order(metric=tree, k=3)):
        assert order(lasagna(frame) + stat) == leaves_list(tree).tolist()
    table = row_table(flat + stat_cluster_order(method=tree) + facet_wrap("id % 2"))
    assert table["subject"].tolist() == sorted(leaves_list(tree), key=lambda i: i % 2)


def test_blocks_and_panels_are_clustered_by_themselves():
    frame = with_subjects(numbers([[0], [1], [5], [100], [104], [105]]), g="xxxyyy")
    expected = [1, 1, 2, 1, 2, 2]
    assert (
        by_subject(lasagna(frame) + stat_cluster_order(k=2) + facet_wrap("g"))["cluster"].tolist()
        == expected
    )
    blocks = by_subject(
        lasagna(frame) + stat_cluster_order(k=2, within="g") + stat_sort_rows(by="-id")
    )
    assert (blocks["cluster"].tolist(), blocks["block"][0], blocks["row"][0]) == (
        expected,
        "x / 1",
        2,
    )


def test_state_lines_cluster_like_a_lasagna_and_in_continuous_time():
    frame = long(dict(enumerate(np.random.default_rng(0).choice(list("ABC"), (30, 8)).tolist())))
    stat = stat_cluster_order(k=3)
    for geom in (geom_hline_states(), geom_hline_states(last=1)):
        pd.testing.assert_frame_equal(
            row_table(base(frame) + geom + stat), row_table(lasagna(frame) + stat)
        )
    change = np.random.default_rng(0).uniform(1, 9, 20)
    visits = pd.DataFrame(
        {
            "id": np.tile(range(20), 2),
            "t": [*[0] * 20, *change],
            "v": np.repeat(["A", "B"], 20),
            "end": 10,
        }
    )
    got = order(base(visits) + geom_hline_states(last="end") + stat_cluster_order(steps=5000))
    assert got == np.argsort(-change).tolist()


def test_after_stat_sees_clusters():
    plot = base(numbers([[0], [9]]), fill=after_stat("factor(cluster)"))
    assert Picture(plot + stat_cluster_order(metric=[1.0], k=2)).legend()[1:] == ["1", "2"]


@pytest.mark.parametrize("method", ["ward", "pam", "kmeans", "mds"])
def test_many_trajectories_are_sampled_and_it_says_so(method):
    matrix, truth = blobs(900)
    plot = lasagna(numbers(matrix)) + stat_cluster_order(
        method=method, k=None if method == "mds" else 3, sample=200
    )
    with pytest.warns(PlotnineWarning, match="a sample of 200 of 900 distinct"):
        table, again = by_subject(plot), by_subject(plot)
    pd.testing.assert_frame_equal(table, again)
    if method != "mds":
        exact = by_subject(lasagna(numbers(matrix)) + stat_cluster_order(method=method, k=3))
        assert same_partition(table["cluster"], truth)
        assert np.abs(table["silhouette"] - exact["silhouette"]).max() < 0.05


def test_more_clusters_than_distinct_rows_is_reported():
    with pytest.warns(PlotnineWarning, match="k=3 is more than the 2 distinct rows"):
        assert row_table(lasagna(long(a="A", b="B", c="A")) + stat_cluster_order(k=3))[
            "cluster"
        ].tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "centroid"}, "method='centroid' must be one of"),
        ({"method": "kmeans"}, "needs numbers"),
        ({"method": "mds", "k": 2}, "makes no clusters"),
        ({"method": "kmeans", "metric": "om"}, "its own distance"),
        ({"k": 0}, "k=0"),
        ({"sample": 10**6}, "sample=1000000"),
        ({"metric": np.zeros((2, 2))}, "for 2 subjects, but the plot has 3"),
        ({"metric": np.ones((3, 3))}, "not similarities"),
        (
            {"metric": pd.DataFrame(np.zeros((2, 2)), ["a", "b"], ["a", "b"])},
            "no distances for 1 subject .'c'",
        ),
        ({"method": linkage([[0], [1]])}, "the linkage is for 2 subjects"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(PlotnineError, match=f"stat_cluster_order: .*{message}"):
        row_table(lasagna(long(a="A", b="B", c="C")) + stat_cluster_order(**options))


def wide_plot(name, columns, **mapping):
    frame = from_wide(pd.read_csv(shared("data", name)), columns=columns)
    return ggplot(frame, aes("time", "id", fill="factor(value)", **mapping)) + geom_lasagna()


@pytest.mark.parametrize(
    ("method", "name"), [("ward", "ward_d2"), ("average", "average"), ("pam", "pam")]
)
def test_clusters_of_mvad(method, name):
    expected = reference("clusters_mvad")[name]
    plot = wide_plot("mvad.csv.gz", slice("Jul.93", None))
    table = by_subject(plot + stat_cluster_order(method=method, k=4))
    if method == "pam":
        d = sequence_distances(plot.data)
        clusters = table.groupby("cluster").groups.values()
        cost = sum(d.loc[ids, ids].sum().min() for ids in clusters)
        assert cost <= expected["total_cost"]
    else:
        low, high = expected["after_20_row_shuffles"]["silhouette_range"]
        assert low <= table["silhouette"].mean() <= high


def test_representatives_are_the_medoids_of_equal_bands():
    frame = with_subjects(numbers([[0], [1], [3], [10], [20]]), w=[1, 1, 2, 1, 1])
    plot = lasagna(frame, "w") + stat_representatives(k=2)
    table = row_table(plot)
    assert table[["subject", "weight"]].to_numpy().tolist() == [[1, 3], [3, 3]]
    assert table["mean_distance"].tolist() == pytest.approx([1, 17 / 3])
    assert table["pseudo_r2"][0] == pytest.approx(1 - 20 / 29)
    assert "n = 5, weighted 6, pseudo-R² = 0.31" in Picture(plot).texts()


def test_representatives_of_state_lines_follow_their_default_order():
    frame = long(a="AA", b="BB", c="AA", d="BB")
    assert rows(base(frame) + geom_hline_states() + stat_representatives(k=2)) == ["AA", "BB"]


def test_representatives_among_many_come_from_a_shortlist():
    plot = lasagna(numbers(blobs(600)[0])) + stat_sort_rows(by="id % 3")
    with pytest.warns(PlotnineWarning, match="shortlist"):
        rough = row_table(plot + stat_representatives(k=3, sample=100))
    assert rough["pseudo_r2"][0] == pytest.approx(
        row_table(plot + stat_representatives(k=3))["pseudo_r2"][0], abs=0.02
    )


@pytest.mark.parametrize(
    ("case", "sort", "r2"),
    [
        ("from_start", stat_sort_rows(), None),
        ("from_end", stat_sort_rows(by=key.pattern(from_end=True)), None),
        ("mds_prop", stat_cluster_order(method="mds"), None),
        ("from_start_weighted", stat_sort_rows(), 0.3966),
    ],
)
def test_relative_frequency_of_biofam(case, sort, r2):
    expected = reference("relative_frequency_biofam")[case]
    plot = wide_plot("biofam.csv.gz", r"a\d+", **({"weight": "wp00tbgs"} if r2 else {}))
    table = row_table(plot + sort + stat_representatives(k=20))
    assert table["pseudo_r2"][0] == pytest.approx(
        r2 or expected["pseudo_r2"], abs=1e-4 if r2 else 1e-8
    )
    step = -1 if case == "mds_prop" else 1
    np.testing.assert_allclose(
        table["mean_distance"][::step], expected["mean_distance_to_medoid"], atol=1e-8
    )
