import os
import shutil
import sys
import warnings
from importlib.util import find_spec

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import OPERANDS, Picture, computed
from plotnine import (
    aes,
    facet_grid,
    facet_wrap,
    geom_point,
    geom_vline,
    ggplot,
    scale_fill_gradient,
    xlim,
)
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    Tree,
    cell_table,
    geom_cparallel,
    geom_hline_states,
    geom_lasagna,
    geom_row_annotation,
    geom_srd,
    geom_time_summary,
    key,
    lazy,
    pattern_table,
    row_table,
    scale_fill_lasagna,
    srd_table,
    stat_align_time,
    stat_sort_rows,
    stat_vertical_sort,
    state_table,
)
from plotnine_lasagna.pipeline.lazy import batches, engines, spark_batches

ODD = 'it\'s a "b.c" `d`'


def simulate(n, times=56):
    """Return a cohort with late entries, early exits, gaps and missing values."""
    rng = np.random.default_rng(n)
    level = (rng.random((n, times)) < 0.04).cumsum(axis=1) + rng.integers(0, 2, (n, 1))
    who, t = np.indices((n, times)).reshape(2, -1)
    known = rng.random(len(t)) > 0.01
    frame = pd.DataFrame({"id": who, "t": t, "level": level.ravel() % 4})
    frame["state"] = pd.Series(np.array(list("abcd"))[frame["level"]]).where(known)
    frame["sbp"] = np.where(known, 100 + 15 * frame["level"] + rng.normal(0, 5, len(t)), np.nan)
    frame["day"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(t, "D")
    frame["sex"] = rng.choice(["f", "m", None], n, p=[0.5, 0.4, 0.1])[who]
    frame["arm"] = rng.integers(0, 2, n)[who]
    frame["w"] = rng.integers(1, 4, n)[who] / 2
    frame["site"] = np.array(["b", "C", "a"])[who % 3]
    frame[ODD] = frame["state"]
    entry, leaving = rng.choice([0, 0, 0, 5], n)[who], rng.choice([times, times, 30], n)[who]
    return frame[(t >= entry) & (t < leaving) & (rng.random(len(t)) > 0.01)].reset_index(drop=True)


SMALL, LARGE = simulate(60), simulate(3000, 24)


def on(engine, frame, **options):
    if engine == "polars":
        return lazy(pl.from_pandas(frame).lazy(), **options)
    # A stored table, since DuckDB would inspect a frame again at each step of a query.
    connection = duckdb.connect(config={"threads": 1})
    connection.from_df(frame).create("records")
    return lazy(connection.table("records"), **options)


def lasagna(data, fill="state", x="t", options=(), **more):
    return ggplot(data, aes(x, "id", fill=fill, **more)) + geom_lasagna(**dict(options))


def same_table(read, make, table, frame):
    ours, theirs = (read(make(data)).astype(object) for data in (table, frame))
    pd.testing.assert_frame_equal(ours.where(ours.notna()), theirs.where(theirs.notna()))


def same_picture(make, table, frame):
    ours, theirs = Picture(make(table)), Picture(make(frame))
    assert ours.texts() == theirs.texts()
    # Within a band the order of subjects is lost, so a few pixels' rows are compared together.
    difference = (ours.pixels.astype(int) - theirs.pixels).reshape(-1, 6, *ours.pixels.shape[1:])
    assert np.abs(difference.mean(axis=1)).mean() < 0.8


both = pytest.mark.parametrize("engine", ["duckdb", "polars"])


@pytest.mark.thorough
@both
@pytest.mark.parametrize(
    ("fill", "by"),
    [
        ("state", None),
        ("level", key.pattern(from_end=True)),
        ("factor(level)", key.pattern(times=slice(10, 40))),
        ("state", key.pattern(collapse=True)),
        ("sbp", key.pattern(times=[3, 40])),
        ("sbp > 120", key.frequency()),
        ("sbp", [key.length(), key.mean()]),
        ("level", [key.median(), key.transitions(), key.at(40)]),
        ("state", [key.onset("c"), key.time_in(["a", "b"]), key.missing()]),
        ("sbp / 10", key.time_in(lambda v: v > 12)),
        ("state", key.tree(Tree.from_levels(SMALL, ["arm", "id"]))),
        (ODD, [key.order([7, 3]), "sex", "w * -arm"]),
        ("state", key.pattern(min_duration=3)),
        ("level * 1.5", key.pattern(min_duration=4, from_end=True, times=slice(2.7, 40))),
        ("level * 1.5", key.pattern(collapse=True)),
        ("state", key.pattern(collapse=True, times=slice(35, None), from_end=True)),
        ("level", key.pattern(collapse=True, times=[40, 3, 20, 40], min_duration=2)),
        ("state", [key.onset([None, "d"]), key.time_in([None, "a"])]),
        ("sbp", [key.time_in([None]), key.onset([None])]),
        ("state", ["factor(sex, categories=['m', 'f'])", "site"]),
    ],
)
def test_keys_give_the_order_in_memory(engine, fill, by):
    for up in (True, False)[: 2 if engine == "polars" else 1]:  # DuckDB plans slowly
        sort = stat_sort_rows(by=by, ascending=up)
        orders = [row_table(lasagna(d, fill) + sort) for d in (on(engine, SMALL), SMALL)]
        assert orders[0]["subject"].tolist() == orders[1]["subject"].tolist()


def in_blocks(data):
    sorts = [stat_sort_rows(), stat_sort_rows(by="w", within="sex")]
    return lasagna(data, x="day", weight="w") + sorts + facet_grid("arm", margins=True)


@both
def test_few_subjects_keep_their_rows(engine):
    same_table(cell_table, in_blocks, on(engine, SMALL), SMALL)


def binned(fill, fun, **more):
    options = {"binwidth": "1 week", "fun": fun, **more}
    return lambda d: lasagna(d, fill, "day", options, weight="w") + stat_sort_rows(within="sex")


@pytest.mark.thorough
@both
@pytest.mark.parametrize(
    ("fill", "fun"),
    [
        *(("state", fun) for fun in ("mode", "first", "last", "count")),
        *(("sbp", fun) for fun in ("median", "min")),
        ("level > 1", "mean"),
        ("level", "sum"),
        ("pd.Categorical(state, ['d', 'a', 'c', 'b'], ordered=True)", "max"),
    ],
)
def test_the_engine_combines_the_records_of_a_cell(engine, fill, fun):
    same_table(cell_table, binned(fill, fun), on(engine, SMALL), SMALL)


@both
def test_the_engine_starts_bins_at_a_boundary(engine):
    same_table(cell_table, binned("state", "mode", boundary="2020-01-03"), on(engine, SMALL), SMALL)


@both
def test_repeats_that_agree_are_one_cell(engine):
    frame = pd.concat([SMALL, SMALL[::3], SMALL[::7].assign(state=None)])
    same_table(cell_table, lambda d: lasagna(d) + stat_sort_rows(), on(engine, frame), SMALL)


@both
def test_free_axes_have_their_own_schedules(engine):
    def make(data):
        sort = stat_sort_rows(by=[key.at(10), key.missing(), key.pattern(from_end=True)])
        return lasagna(data, x="t * (1 + arm)") + sort + facet_wrap("arm", scales="free_x")

    same_table(cell_table, make, on(engine, SMALL), SMALL)


@pytest.mark.parametrize(
    "fill", ["factor(level - 7)", "factor(level * level)", "factor(level, categories=[0, 1])"]
)
def test_states_coded_as_numbers(tmp_path, fill):
    frame = SMALL.assign(level=SMALL["level"].astype("Int8").where(SMALL["state"].notna()))
    frame.to_parquet(tmp_path / "t.parquet")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Constructing a Categorical")
        same_table(cell_table, lambda d: lasagna(d, fill) + stat_sort_rows(), lazy(tmp_path), frame)


@pytest.mark.parametrize("fill", ["state", "state >= 'b'"])
def test_parquet_keeps_its_categories(tmp_path, fill):
    kinds = {
        "state": pd.CategoricalDtype(list("dzbac"), True),
        "site": pd.CategoricalDtype(list("baC")),
    }
    frame = SMALL.astype(kinds)
    frame.to_parquet(tmp_path / "t.parquet")
    for sort in stat_sort_rows(within="site"), stat_sort_rows(by="site"):
        ours, theirs = (cell_table(lasagna(d, fill) + sort) for d in (lazy(tmp_path), frame))
        pd.testing.assert_frame_equal(ours, theirs)


@pytest.mark.parametrize(
    ("x", "message"), [("n", "at least .* times"), ("1", "at least .* values")]
)
def test_limits_are_refused_from_the_first_records(x, message):
    endless = duckdb.sql("SELECT range AS n, range // 9 AS id FROM range(1000000000000)")
    with pytest.raises(PlotnineError, match=message):
        cell_table(lasagna(lazy(endless), "factor(id)", x))


@both
@pytest.mark.parametrize(
    "make",
    [
        in_blocks,
        lambda d: lasagna(d, "sbp") + stat_sort_rows(by=key.mean()) + geom_vline(xintercept=9),
        lambda d: lasagna(d, "sbp") + stat_vertical_sort() + scale_fill_gradient(trans="log"),
        binned("sbp", "mean"),
        lambda d: lasagna(d, weight="w") + stat_vertical_sort(within="sex", normalize=True),
        lambda d: lasagna(d, "level") + stat_sort_rows() + geom_time_summary() + facet_wrap("sex"),
    ],
)
def test_bands_give_the_picture_in_memory(engine, make):
    same_picture(make, on(engine, LARGE), LARGE)


def test_only_a_summary_reaches_python_and_nothing_stays_behind(monkeypatch):
    sizes, download = [], engines.DuckDB.download

    def watched(self, native):
        found = download(self, native)
        sizes.append(len(found))
        return found

    monkeypatch.setattr(engines.DuckDB, "download", watched)
    connection = duckdb.connect()
    cells = cell_table(lasagna(lazy(connection.from_df(LARGE), bands=10)) + stat_sort_rows())
    assert max(sizes) <= 11 * 24 * 4
    assert cells.groupby("value")["weight"].sum().to_dict() == dict(LARGE["state"].value_counts())
    assert connection.sql("SHOW ALL TABLES").fetchall() == []


EVENTS = SMALL.assign(t=SMALL["t"] // 9).drop_duplicates(["id", "state"]).dropna(subset="state")
EVENTS = pd.concat([EVENTS, pd.DataFrame({"id": [99], "t": 0, "arm": 0, "w": 1.0})])


ZONED = pd.DataFrame(
    {"id": 1, "day": pd.to_datetime(["2021-03-28 01:30"]).tz_localize("Asia/Tokyo")}
)


def parallel(data, **options):
    mapping = aes("t", "state", group="id", weight="w")
    return ggplot(data, mapping) + geom_cparallel(**options) + facet_wrap("arm")


def rectangles(data):
    sets = geom_srd(sets=["arm", "level > 1", "sex.isna()"], exposure="t + 1", effort=0.1)
    return ggplot(data, aes(fill="sbp", weight="w")) + sets


@both
@pytest.mark.parametrize(
    "options",
    [{}, {"align": "time"}, {"align": "last", "binwidth": 2}, {"binwidth": 2, "boundary": 1}],
)
def test_the_engine_counts_patterns(engine, options):
    same_table(pattern_table, lambda d: parallel(d, **options), on(engine, EVENTS), EVENTS)


@both
def test_awkward_events(engine):
    with pytest.raises(PlotnineError, match="no rows"):
        pattern_table(parallel(on(engine, EVENTS.head(0))))
    with pytest.raises(PlotnineError, match="no finite time"):
        pattern_table(parallel(on(engine, EVENTS.assign(t=EVENTS["t"].replace(2, np.inf)))))
    none = EVENTS.assign(state=pd.array([None] * len(EVENTS), "string"))
    same_table(pattern_table, lambda d: parallel(d, binwidth=2), on(engine, none), none)


@both
def test_the_engine_counts_cells(engine):
    ours, theirs = (srd_table(rectangles(d)) for d in (on(engine, SMALL), SMALL))
    pd.testing.assert_frame_equal(ours, theirs, atol=1e-6)


def test_parquet_files_and_seeded_samples(tmp_path):
    for arm, part in SMALL.groupby("arm"):
        part.to_parquet(tmp_path / f"it's {arm}.parquet", index=False)
    tables = [lazy(tmp_path), lazy(str(tmp_path / "*.parquet")), on("polars", SMALL)]
    samples = [table.sample(5, by="id", seed=1) for table in tables]
    assert len({tuple(sample["id"]) for sample in samples}) == 1
    assert len(samples[0]) == SMALL["id"].isin(samples[0]["id"]).sum()
    assert samples[0]["id"].nunique() == 5 and list(samples[0]) == list(SMALL)
    assert set(tables[0].sample(5, by="id", seed=2)["id"]) != set(samples[0]["id"])
    with pytest.raises(PlotnineError, match="no local file matches"):
        lazy(tmp_path / "absent.parquet")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda d: lasagna(d) + stat_sort_rows(follow="f"), "with follow=.*sample"),
        (lambda d: lasagna(d) + geom_row_annotation("sex"), "sample"),
        (lambda d: lasagna(d, "sbp") + scale_fill_lasagna(bins=3), "sample"),
        (lambda d: lasagna(d) + geom_point(), "geom_point would need the whole"),
        (lambda d: ggplot(d, aes("t", "id")) + geom_point(), "never loaded whole"),
        (lambda d: lasagna(d, "state.str.upper()"), "cannot compute"),
        (lambda d: lasagna(d, "stat"), "no column 'stat'"),
        (lambda d: lasagna(d, "state + 1"), "could not run the query"),
        (lambda d: lasagna(d, x="t // 2"), "several records at one time.*fun="),
        (lambda d: ggplot(d, aes("t", "id")) + geom_lasagna(fun=len), "Python function.*sample"),
        (lambda d: lasagna(d, options={"fun": "mean"}), "not numbers"),
        (lambda d: lasagna(d, weight="t"), "'t' varies within subject"),
        (lambda d: lasagna(d, weight="-w"), "has weight -"),
        (lambda d: lasagna(d) + xlim(2, 9), "coord_cartesian"),
    ],
)
def test_what_cannot_be_pushed_down_says_so(make, message):
    with pytest.raises(PlotnineError, match=message):
        make(on("duckdb", SMALL, bands=10)).draw()


def test_a_repeat_is_found_beside_a_gap_and_lost_records_are_reported():
    frame = pd.DataFrame({"id": 1, "t": [1, 2, 2, 4], "state": list("aaba")})
    with pytest.raises(PlotnineError, match="subject 1 has several.*'a' and 'b' at 2"):
        cell_table(lasagna(on("duckdb", frame)))
    with pytest.warns(PlotnineWarning, match="left out 1 record"):
        cell_table(lasagna(on("polars", frame.assign(t=[1, 2, None, 4]))))
    with pytest.raises(PlotnineError, match="no rows"):
        cell_table(lasagna(on("polars", frame.head(0))))


def aligned_lines(data):
    lines = ggplot(data, aes("day", "id", color="state", weight="w")) + geom_hline_states()
    return lines + stat_align_time("c", unreached="keep") + facet_wrap("sex")


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
@pytest.mark.service
def test_spark(tmp_path, monkeypatch):
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        pytest.skip("Spark needs Java, and none was found")
    if find_spec("pyspark") is None:
        pytest.skip("pyspark is not installed; the spark extra has it")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
        from pyspark.sql import SparkSession

        settings = {
            "spark.ui.enabled": "false",
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            # For tiny tables, compiling and planning cost more than the work.
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
            "spark.sql.adaptive.enabled": "false",
            "spark.sql.codegen.wholeStage": "false",
            "spark.sql.shuffle.partitions": "1",
            "spark.sql.session.timeZone": "UTC",
            "spark.sql.warehouse.dir": str(tmp_path),
        }
        monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
        spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
        try:
            tables = []
            for i, frame in enumerate([LARGE, EVENTS, SMALL, OPERANDS, ZONED]):
                frame.to_parquet(tmp_path / f"{i}.parquet", coerce_timestamps="us", index=False)
                tables.append(lazy(spark.read.parquet(str(tmp_path / f"{i}.parquet"))))
            same_picture(lambda d: in_blocks(d) + aes(fill=ODD), tables[0], LARGE)
            runs = stat_sort_rows(by=key.pattern(collapse=True, min_duration="8 days"))
            same_table(cell_table, lambda d: binned("state", "mode")(d) + runs, tables[2], SMALL)
            same_table(pattern_table, parallel, tables[1], EVENTS)
            texts = ["x / n > 1", "n % 2 + (n > 1) * x", "x // n", "n % n", "np.log(x) // f"]
            computed(tables[3], [*texts, "x.isin([2, 3]) | (f == 0.1)", "np.floor(2 / x) ** n"])
            zoned = lazy(spark.read.parquet(str(tmp_path / "4.parquet")), zone="Asia/Tokyo")
            assert zoned.sample(1, by="id")["day"].tolist() == ZONED["day"].tolist()
            ours, theirs = (srd_table(rectangles(d)) for d in (tables[0], LARGE))
            pd.testing.assert_frame_equal(ours, theirs, atol=1e-6)
            monkeypatch.setattr(batches, "BATCH", len(LARGE) // 2)
            with monkeypatch.context() as on_executors:
                on_executors.delattr(spark_batches.SparkBatches, "_read")
                same_table(state_table, aligned_lines, tables[0], LARGE)
            monkeypatch.delenv("PYSPARK_PYTHON")
            same_table(state_table, aligned_lines, tables[0], LARGE)
        finally:
            spark.stop()
