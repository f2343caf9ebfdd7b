"""Costly results are computed once, and are never stale."""

import duckdb
import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, lasagna, order, told
from plotnine import aes, ggplot

import plotnine_lasagna as pl
from plotnine_lasagna import data
from plotnine_lasagna.core import kept
from plotnine_lasagna.core.rectangles import search
from plotnine_lasagna.core.similarity import hierarchy, leaf_order, metrics
from plotnine_lasagna.pipeline.lazy import engines


def cohort(seed=0):
    ids, times = np.indices((30, 8)).reshape(2, -1)
    states = np.random.default_rng(seed).choice(list("ABC"), len(ids))
    return pd.DataFrame({"id": ids, "t": times, "v": states, "w": 1.0 + ids % 4})


@pytest.fixture
def calls(monkeypatch):
    """Return a function that starts to list the calls of some others."""
    made = []

    def watch(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args: made.append(name) or real(*args))
        return made

    return watch


def test_an_analysis_clusters_once(calls):
    calls(metrics.Metric, "among")
    calls(hierarchy, "linkage")
    made = calls(leaf_order, "optimal")
    plot = lasagna(cohort()) + pl.stat_cluster_order(k=3)
    first = pl.row_table(plot)
    pl.state_table(plot)
    pl.cluster_table(plot)
    Picture(lasagna(cohort()) + pl.stat_cluster_order(k=4) + p9.labs(title="again"))
    assert made == ["among", "linkage", "optimal"]
    pd.testing.assert_frame_equal(pl.row_table(plot), first)


@pytest.mark.parametrize(
    "options",
    [{"metric": "hamming"}, {"costs": 1.5}, {"norm": "geometric"}, {"method": "average"}, {"k": 2}]
    + [{"method": "pam"}, {"method": "mds", "k": None}, {"metric": "dhd"}, {"weight": "w"}],
    ids=str,
)
def test_other_options_get_the_result_of_a_fresh_start(options):
    options = {"k": 3, **options}
    other = lasagna(cohort(), options.pop("weight", None)) + pl.stat_cluster_order(**options)
    fresh = pl.row_table(other)
    kept.forget()
    order(lasagna(cohort()) + pl.stat_cluster_order(k=3))
    pd.testing.assert_frame_equal(pl.row_table(other), fresh)


def test_a_frame_changed_in_place_and_a_users_function_are_read_again():
    frame = cohort()
    plot = lasagna(frame) + pl.stat_cluster_order()
    before = order(plot)
    frame["v"] = cohort(1)["v"]
    assert before != order(plot) == order(lasagna(cohort(1)) + pl.stat_cluster_order())
    rng = np.random.default_rng(0)
    moody = lasagna(frame) + pl.stat_cluster_order(metric=lambda table: rng.random(30 * 29 // 2))
    assert order(moody) != order(moody)


def test_warnings_are_given_again():
    plot = lasagna(cohort()) + pl.stat_cluster_order(sample=10)
    for _ in range(2):
        with told("clustered a sample"):
            order(plot)


def test_rectangles_are_fitted_once(calls):
    made = calls(search, "_search")
    plot = ggplot(data.birthwt()) + pl.geom_srd(sets=["smoke", "ui"])
    pd.testing.assert_frame_equal(pl.srd_table(plot), pl.srd_table(plot + p9.theme_bw()))
    assert made == ["_search"]


def test_memory_is_bounded_and_the_least_recently_used_goes_first(monkeypatch):
    monkeypatch.setattr(kept, "MOST_BYTES", 20_000)

    def value(key, fill, size=1000):
        return kept.kept((key,), lambda: np.full(size, fill, float))[0]

    assert [value("a", 1), value("b", 2), value("a", 0), value("c", 3)] == [1, 2, 1, 3]
    assert [value("huge", 4, 10_000), value("a", 0), value("b", 0)] == [4, 1, 0]
    assert kept.kept_bytes() <= 20_000


def test_only_content_that_can_be_seen_is_a_key():
    zeros = np.zeros(4)
    alike = [zeros, zeros.reshape(2, 2), zeros.astype(np.int64), ("a", "b"), ("ab",), 1, 1.0, True]
    assert len(set(map(kept.digest, alike))) == len(alike)
    with pytest.raises(TypeError):
        kept.digest(lambda: 0)


LAYERS = {
    "rows": (aes("t", "id", fill="v"), pl.stat_sort_rows(by=pl.key.frequency()), pl.time_table),
    "events": (aes("t", "v", group="id"), pl.geom_cparallel(depth=2), pl.pattern_table),
    "sets": (aes(), pl.geom_srd(sets={"a": "v == 'A'", "late": "t > 3"}), pl.srd_table),
}


@pytest.mark.parametrize("name", LAYERS)
def test_parquet_files_are_scanned_again_only_if_they_change(name, tmp_path, calls):
    mapping, layer, table = LAYERS[name]
    path = tmp_path / "cohort.parquet"
    cohort().to_parquet(path)
    plot = ggplot(pl.lazy(path), mapping) + layer
    first = table(plot)
    made = calls(engines.Embedded, "_answer")
    Picture(plot + pl.theme_lasagna() + p9.labs(title="again"))
    pd.testing.assert_frame_equal(table(ggplot(pl.lazy(path), mapping) + layer), first)
    assert not made
    cohort(1).to_parquet(path)
    changed = table(plot)
    kept.forget()
    assert not changed.equals(first)
    pd.testing.assert_frame_equal(changed, table(ggplot(pl.lazy(path), mapping) + layer))


def test_a_changed_variable_and_an_engines_own_table_are_read_again(tmp_path):
    cohort().to_parquet(tmp_path / "cohort.parquet")
    table = pl.lazy(tmp_path / "cohort.parquet")
    for limit in 2, 5:
        found = pl.srd_table(ggplot(table) + pl.geom_srd(sets={"early": "t < limit"}))
        assert found["count"].tolist() == [30 * (8 - limit), 30 * limit]
    connection = duckdb.connect()
    connection.sql("CREATE TABLE t AS SELECT true AS a")
    plot = ggplot(pl.lazy(connection.table("t"))) + pl.geom_srd(sets=["a"])
    assert pl.srd_table(plot)["count"].sum() == 1
    connection.sql("INSERT INTO t VALUES (false)")
    assert pl.srd_table(plot)["count"].sum() == 2
