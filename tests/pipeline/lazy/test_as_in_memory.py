"""Types that an engine loses give what they give in memory, or the user is told."""

import pandas as pd
import pytest
from helpers import lasagna, long, order, rows, told
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import cell_table, lazy, read_table, stat_sort_rows

duckdb = pytest.importorskip("duckdb")
pl = pytest.importorskip("polars")


def test_partitions_give_no_order_of_time(tmp_path):
    times = ["pre", "post", "fu"]
    long(a="ABC", b="ABC", times=times).to_parquet(tmp_path / "t", partition_cols=["t"])
    plot = lasagna(lazy(tmp_path / "t"))
    with told("sorted as text.*x=.pd.Categorical.t, "):
        rows(plot)
    plot.mapping["x"] = f"pd.Categorical(t, {times}, ordered=True)"
    assert rows(plot) == ["ABC"] * 2


def test_durations_keep_their_unit(tmp_path):
    frame = long(a="AB", times=pd.to_timedelta([1, 2], unit="h"))
    frame.astype({"t": "duration[ns][pyarrow]"}).to_parquet(tmp_path / "a.parquet")
    assert cell_table(lasagna(lazy(tmp_path)))["time"].tolist() == frame["t"].tolist()
    frame.astype({"t": "timedelta64[us]"}).to_parquet(tmp_path / "b.parquet")
    with pytest.raises(PlotnineError, match="'t' is .*ns.* but .*us.*one unit"):
        lazy(tmp_path)


@pytest.mark.parametrize("stat", [None, stat_sort_rows()])
def test_categorical_ids_keep_their_order(tmp_path, stat):
    frame = long(low="A", mid="A", high="A")
    frame["id"] = pd.Categorical(frame["id"], ["mid", "low", "none", "high"], ordered=True)
    frame.to_parquet(tmp_path / "t.parquet")
    for table in lazy(tmp_path), lazy(duckdb.from_df(frame)):
        assert (
            order(lasagna(table) + stat) == order(lasagna(frame) + stat) == ["mid", "low", "high"]
        )


def test_a_zone_that_is_set_counts_even_if_it_is_the_machines():
    connection = duckdb.connect()
    ask = "SELECT value, scope FROM duckdb_settings() WHERE name = 'TimeZone'"
    [(zone, scope)] = connection.sql(ask).fetchall()
    connection.execute(f"SET TimeZone = '{zone}'")
    if connection.sql(ask).fetchall() == [(zone, scope)]:
        pytest.skip("this DuckDB does not show that a zone was set")
    table = connection.sql("SELECT 'a' id, 'A' v, TIMESTAMPTZ '2020-01-01 23:30' t")
    assert cell_table(lasagna(lazy(table)))["time"][0] == pd.Timestamp("2020-01-01 23:30", tz=zone)


def test_a_polars_categorical_sorts_as_text_does(tmp_path):
    frame = pl.from_pandas(long(a=["S10"], b=["S2"], c=["S1"]))
    frame = frame.with_columns(pl.col("v").cast(pl.Categorical))
    frame.write_parquet(tmp_path / "t.parquet")
    for table in frame, lazy(frame.lazy()), lazy(tmp_path), read_table(tmp_path / "t.parquet"):
        assert order(lasagna(table) + stat_sort_rows()) == ["c", "b", "a"]
