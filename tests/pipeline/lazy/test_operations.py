"""Every type of column and every expression gives what it gives in memory, or is refused."""

import datetime as dt
import os
import subprocess
import sys
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import EXPRESSIONS, OPERANDS, computed, long
from hypothesis import given, settings
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    cell_table,
    geom_cparallel,
    geom_lasagna,
    key,
    lazy,
    pattern_table,
    row_table,
    stat_sort_rows,
)


@pytest.fixture(params=["parquet", "duckdb", "polars"])
def on(request, tmp_path):
    def on(frame, **options):
        if request.param == "parquet":
            frame.to_parquet(tmp_path / "t.parquet", index=False)
            return lazy(tmp_path / "t.parquet", **options)
        if request.param == "polars":
            return lazy(pl.from_pandas(frame).lazy(), **options)
        return lazy(duckdb.from_df(frame), **options)

    on.engine = request.param
    return on


def cells(data, x="t", fill="v", sort=None, **options):
    plot = ggplot(data, aes(x, "id", fill=fill)) + geom_lasagna(**options) + sort
    table = cell_table(plot).astype(object)
    return [[str(value) for value in row] for row in table.where(table.notna()).to_numpy()]


TABLES = {
    "duckdb": lazy(duckdb.from_df(OPERANDS)),
    "polars": lazy(pl.from_pandas(OPERANDS).lazy()),
}


@pytest.mark.parametrize("engine", TABLES)
@settings(max_examples=60)
@given(EXPRESSIONS)
def test_generated_expressions(engine, text):
    computed(TABLES[engine], [text], may_refuse=True)


@pytest.mark.parametrize("engine", TABLES)
def test_expressions_that_must_run(engine):
    texts = ["x / n > 1", "n % 2", "(n > 1) * x", "x.isin([2, 3])", "np.log(x) < 0", "f == 0.1"]
    computed(TABLES[engine], [*texts, "x // n", "n // -2", "n % n", "b + b", "-b", "x ** 0.5"])


def test_whole_numbers_stay_whole(on):
    frame = long(a=[0, 1, 2], b=[3, 4, 5])
    assert cells(on(frame), fill="factor(v % 2)") == cells(frame, fill="factor(v % 2)")


HOURS = pd.date_range("2021-03-27 20:00", periods=6, freq="7h")
TIMES = {
    "zone": HOURS.tz_localize("UTC").tz_convert("Asia/Tokyo"),
    "durations": pd.to_timedelta(np.arange(6) * 7, unit="h"),
    "seconds": pd.to_timedelta(np.arange(6) * 7, unit="h").as_unit("ms"),
    "dates": pd.date_range("2021-03-27", periods=6).date,
    "float32": np.arange(6, dtype=np.float32) / 10,
    "decimals": [Decimal(n) / 4 for n in range(6)],
    "night": [dt.time(hour % 24) for hour in range(21, 27)],
    "text": [f"{day}JAN2020" for day in range(8, 14)],
    "labels": ["Screening", "Baseline", "Week 2", "Month 3", "End", "Follow-up"],
    "ordered": pd.Categorical(list("fedcba"), list("fedcba"), ordered=True),
    "periods": pd.period_range("2020-11", periods=6, freq="M"),
}


@pytest.mark.thorough
@pytest.mark.parametrize("kind", TIMES)
def test_types_of_time(on, kind):
    if kind in ("periods", "seconds") and on.engine != "parquet":
        pytest.skip("only Parquet stores these as counts")
    frame = long(a="ABCABC", b="CCA.BB", times=TIMES[kind]).astype(
        {"t": pd.Series(TIMES[kind]).dtype}
    )
    if kind == "ordered" and on.engine == "polars":
        table = lazy(
            pl.from_pandas(frame).with_columns(
                pl.col("t").cast(pl.String).cast(pl.Enum(list("fedcba")))
            )
        )
    else:
        table = on(frame, zone="Asia/Tokyo" if on.engine == "duckdb" else None)
    assert cells(table) == cells(frame)
    if kind in ("zone", "durations", "periods"):
        binned = {"binwidth": "1 year" if kind == "periods" else "1 day", "fun": "last"}
        assert cells(table, **binned) == cells(frame, **binned)
        later = (
            "t >= '2021-01'"
            if kind == "periods"
            else "t > '2021-03-28 12:00'"
            if kind == "zone"
            else "t > '14h'"
        )
        assert cells(table, fill=later) == cells(frame, fill=later)
    if kind != "dates":
        assert cells(table.sample(2, by="id").sort_values("id", kind="stable")) == cells(frame)
    ours, theirs = (
        pattern_table(ggplot(data, aes("t", "v", group="id")) + geom_cparallel(na_rm=True))
        for data in (table, frame)
    )
    assert ours["pattern"].tolist() == theirs["pattern"].tolist()


def test_a_zone_that_the_engine_does_not_keep_is_asked_for():
    frame = long(a="ABCABC", times=TIMES["zone"])
    connection = duckdb.connect()
    with pytest.warns(PlotnineWarning, match="keeps no time zone for 't'.*zone="):
        assert cells(lazy(connection.from_df(frame))) == cells(
            frame.assign(t=frame["t"].dt.tz_convert("UTC"))
        )
    connection.execute("SET TimeZone = 'Asia/Tokyo'")
    assert cells(lazy(connection.from_df(frame))) == cells(frame)
    with pytest.raises(PlotnineError, match="zone='Mars' must be a time zone"):
        lazy(connection.from_df(frame), zone="Mars")


def test_the_machines_zone_changes_nothing(tmp_path):
    frame = long(a="ABCABC", times=TIMES["zone"])
    frame.to_parquet(tmp_path / "t.parquet")
    code = f"""
from plotnine import *
from plotnine_lasagna import *
p = ggplot(lazy({str(tmp_path)!r}), aes("t", "id", fill="v"))
p += geom_lasagna(binwidth="1 day", fun="last")
print(*cell_table(p)["time"], *cell_table(p)["value"])
"""
    found = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"TZ": "America/Lima"}
    )
    assert found.decode().strip() == "2021-03-28 00:00:00+09:00 2021-03-29 00:00:00+09:00 C C"


def test_ordered_categories_are_compared_by_rank(tmp_path):
    grades, limit = ["low", "mid", "high"], "mid"  # noqa: F841
    frame = long(a=grades, b=["high", "low", "."]).assign(w=grades[::-1] * 2)
    frame = frame.astype(dict.fromkeys("vw", pd.CategoricalDtype(grades, ordered=True)))
    frame.to_parquet(tmp_path / "t.parquet")
    enums = pl.from_pandas(frame).with_columns(
        pl.col("v", "w").cast(pl.String).cast(pl.Enum(grades))
    )
    for table in lazy(tmp_path), lazy(duckdb.from_df(frame)), lazy(enums):
        for test in "v > w", "v >= limit", "'mid' < v":
            mapping = aes("t", "id", fill=test)
            ours, theirs = (
                ggplot(table, mapping) + geom_lasagna(),
                ggplot(frame, mapping) + geom_lasagna(),
            )
            assert cell_table(ours)["value"].tolist() == cell_table(theirs)["value"].tolist()
        assert table.sample(2, by="id")["v"].dtype == frame["v"].dtype
        for test in "v > 'none'", "v > id":
            with pytest.raises(PlotnineError, match="could not run the query"):
                cells(table, fill=test)


@pytest.mark.parametrize("by", ["t", "v", ["id", "t"]])
def test_a_partitioned_folder_with_leftovers(tmp_path, by):
    frame = long({"007": "AB.", "008": "BBA"}, times=[2, 10, 18]).astype({"t": float})
    frame.to_parquet(tmp_path / "t", partition_cols=by)
    for name in "_temporary/0/part.parquet", ".hidden/part.parquet", "_part.parquet":
        (tmp_path / "t" / name).parent.mkdir(parents=True, exist_ok=True)
        frame.assign(id="left over").to_parquet(tmp_path / "t" / name)
    for path in tmp_path / "t", str(tmp_path / "t/**/*.parquet"):
        assert cells(lazy(path)) == cells(frame)


def test_long_decimal_ids_stay_apart(on):
    frame = long({Decimal(10**17 + i): "AB" for i in range(1, 4)})
    assert cells(on(frame)) == cells(frame) and len({row[1] for row in cells(frame)}) == 3
    assert on(frame).sample(2, by="id")["id"].nunique() == 2


@pytest.mark.parametrize(
    "ids", [[1.0, 2.0, 3.5], [1, 2, 3], pd.date_range("2020-01-01", periods=3)]
)
def test_an_order_of_ids_of_any_type(on, ids):
    frame = long(dict.fromkeys(ids, "AB"))
    sort = stat_sort_rows(by=key.order([2, 1] if isinstance(ids, list) else ids[1::-1]))
    assert cells(on(frame), sort=sort) == cells(frame, sort=sort)


def test_dates_as_rows_are_a_calendar(on):
    frame = long(dict.fromkeys(pd.to_datetime(["2020-03-05", "2020-03-01", "2020-03-02"]), "AB"))
    plot = ggplot(on(frame, bands=2), aes("t", "id", fill="v")) + geom_lasagna()
    assert row_table(plot)["row"].tolist() == [1, 2, 5]


def test_what_memory_refuses_is_refused(on):
    times = np.random.default_rng(0).random(200)
    frame = pd.DataFrame({"id": np.arange(200) // 5, "t": times, "v": "A"})
    messages = []
    for data in frame, on(frame):
        with pytest.raises(PlotnineError, match="times differ from subject to subject") as error:
            cells(data)
        messages.append(error.value.message)
    assert messages[0] == messages[1]
    with pytest.raises(PlotnineError, match="no order"):
        cells(on(frame), fill="factor(v)", binwidth=0.5, fun="max")
