from itertools import product

import numpy as np
import pytest
from scipy.cluster import hierarchy as scipy_hierarchy
from scipy.spatial.distance import pdist, squareform

from plotnine_lasagna.core import progress
from plotnine_lasagna.core.similarity import hierarchy, leaf_order


@pytest.mark.parametrize("method", hierarchy.LINKAGES)
def test_weights_count_like_copies_in_scipy(method):
    rng = np.random.default_rng(0)
    points, weights = rng.normal(size=(40, 3)), rng.integers(1, 4, 40)
    ours = hierarchy.linkage(squareform(pdist(points)), weights.astype(float), method)
    theirs = scipy_hierarchy.linkage(points.repeat(weights, axis=0), method)
    first = np.cumsum(weights) - 1
    expected = squareform(scipy_hierarchy.cophenet(theirs))[np.ix_(first, first)]
    np.testing.assert_allclose(squareform(scipy_hierarchy.cophenet(ours)), expected)


def path_length(children, distances):
    leaves = np.argsort(hierarchy.spans(children)[0][: len(distances)])
    return distances[leaves[:-1], leaves[1:]].sum()


@pytest.mark.parametrize("seed", range(6))
def test_leaf_order_is_the_best_of_all_turns(seed):
    distances = squareform(pdist(np.random.default_rng(seed).normal(size=(9, 4))))
    children = scipy_hierarchy.linkage(squareform(distances), "average")[:, :2].astype(int)
    turns = (
        np.where(np.array(t)[:, None], children[:, ::-1], children)
        for t in product([0, 1], repeat=8)
    )
    best = min(path_length(each, distances) for each in turns)
    assert path_length(leaf_order.optimal(children, distances), distances) == pytest.approx(best)


def test_leaf_order_of_many_is_no_worse_than_scipys():
    condensed = pdist(np.random.default_rng(0).normal(size=(400, 5)))
    tree, distances = scipy_hierarchy.linkage(condensed, "ward"), squareform(condensed)
    theirs = scipy_hierarchy.optimal_leaf_ordering(tree, condensed)[:, :2].astype(int)
    ours = leaf_order.optimal(tree[:, :2].astype(int), distances)
    assert path_length(ours, distances) <= path_length(theirs, distances) + 1e-4


@pytest.mark.parametrize(
    ("terminal", "patience", "shown"), [(True, 0, True), (True, 60, False), (False, 0, False)]
)
def test_progress_shows_only_for_slow_work_that_someone_watches(
    terminal, patience, shown, monkeypatch, capsys
):
    monkeypatch.setattr(progress, "PATIENCE", patience)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    with progress.watching("job"):
        progress.report("stage", 1, 2)
    assert ("job: stage [##########----------] 50%" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("shape", [(1, 1, 1), (70, 131, 9), (300, 250, 260), (20, 300, 90)])
@pytest.mark.parametrize("kind", ["ties", "unrelated", "opposed"])
def test_the_pruned_product_is_the_full_one(shape, kind):
    a, b = (np.random.default_rng(i).integers(0, 900, shape[i : i + 2]) for i in (0, 1))
    if kind == "ties":
        a, b = a // 300, b // 300
    elif kind == "opposed":  # the best terms are the least of neither side
        at = np.arange(shape[1])
        a, b = (at - a[:, :1] % shape[1]) ** 2, (at[:, None] - b[:1] % shape[1]) ** 2
    a, b = a.astype(np.float32), b.astype(np.float32)
    np.testing.assert_array_equal(leaf_order.min_plus(a, b), (a[:, :, None] + b).min(axis=1))
