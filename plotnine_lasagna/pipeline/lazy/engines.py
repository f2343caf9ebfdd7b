"""The few things that differ between engines. Queries themselves are written in narwhals."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any
from uuid import uuid4

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.errors import InputError, show
from ...core.kept import kept
from ..messages import caution
from .answers import Queries, stamps_of
from .column_types import pandas_type, restored
from .parquet import anchored, check_units, embedded, find_files, quoted, stored_types

MOST_FETCHED = 30_000_000
_CHUNK = 2_000_000  # records that are streamed at once

Frame = nw.LazyFrame[Any]


class Engine:
    """A table whose columns have plain names of ours, so that the user's may hold anything."""

    name: str
    BITWISE = False  # & and | work on the bits of whole numbers

    def __init__(self, native: Any, columns: list[str]) -> None:
        self.names = {name: f"c{i}" for i, name in enumerate(columns)}
        self.dtypes: dict[str, object] = {}  # what each column is in memory
        self.doubts: dict[str, str] = {}  # to be voiced if the column is used
        self.native = self.renamed(native, columns)
        frame: Frame = nw.from_native(self.native)
        # Long ids would merge as floats. One that is too long for this is an error.
        whole = [
            name
            for name, kind in frame.collect_schema().items()
            if kind == nw.Int128 or (isinstance(kind, nw.Decimal) and name in self.whole_decimals())
        ]
        self.frame = frame.with_columns(nw.col(whole).cast(nw.Int64)) if whole else frame
        self.schema = self.frame.collect_schema()
        self.dtypes = {
            name: pandas_type(self.schema[own]) for name, own in self.names.items()
        } | self.dtypes

    def renamed(self, native: Any, columns: list[str]) -> Any:
        """Return the table with our names, and with times that have a zone as plain UTC.

        Queries then cannot depend on an engine's or a machine's zone. `dtypes` keeps the real one.
        """
        raise NotImplementedError

    def renewed(self) -> Engine:
        """Return this engine or, if its source is seen to have changed, a new one."""
        return self

    def whole_decimals(self) -> list[str]:
        """Return the decimal columns that have no places after the point."""
        raise NotImplementedError

    def note_zone(self, name: str, zone: str | dt.tzinfo | None) -> None:
        """Note the zone of a column. None means that only the machine's is known."""
        self.dtypes.setdefault(name, pd.DatetimeTZDtype("us", zone or "UTC"))
        if zone is None:
            self.doubts[name] = (
                f"{self.name} keeps no time zone for {name!r}, so its days and hours are those of "
                'UTC. Give lazy(..., zone="UTC"), or the zone in which they were recorded.'
            )

    def set_zone(self, zone: str) -> None:
        """Show every column that has a zone in this one."""
        try:
            dtype = pd.DatetimeTZDtype("us", zone)
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f'zone={show(zone)} must be a time zone, such as "Europe/Paris".'
            ) from None
        for name in [n for n, own in self.dtypes.items() if isinstance(own, pd.DatetimeTZDtype)]:
            self.dtypes[name] = dtype
            self.doubts.pop(name, None)

    def in_memory(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give fetched rows the user's names and types."""
        for doubt in self.doubts.values():
            caution("lazy.sample", doubt)
        return pd.DataFrame(
            {n: restored(rows[own], self.dtypes[n]) for n, own in self.names.items()}
        )

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        """Return a small table in the engine."""
        raise NotImplementedError

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        """Run a query, and leave its result in the engine."""
        raise NotImplementedError

    def download(self, native: Any) -> pd.DataFrame:
        """Run a query, and return its result."""
        raise NotImplementedError

    def stream(self, native: Any, batches: int) -> Iterator[Any]:
        """Yield a query's records as Arrow, in order, with a `batch` that depends only on `id`."""
        raise NotImplementedError

    def content_of(self, native: Any) -> str | None:
        """Return a name for a query's result, if that is known to change whenever it does."""
        return None

    @contextmanager
    def counting(self) -> Iterator[None]:
        """Tune the engine for a query that has small keys and few sums."""
        yield

    def working(self) -> Work:
        """Start some queries that share temporary tables."""
        return Work(self)


class Work:
    """A context whose temporary tables are dropped at its end, or at an error."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.cleanup = engine, ExitStack()

    def __enter__(self) -> Work:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.cleanup.close()
        _report(error)

    @contextmanager
    def left_open(self) -> Iterator[None]:
        """Run queries whose tables are needed later, and are dropped now only at an error."""
        try:
            yield
        except BaseException:
            with self:
                raise

    def table(self, columns: Mapping[str, ArrayLike]) -> Frame:
        """Send a small table to the engine."""
        return nw.from_native(self.engine.upload(pd.DataFrame(columns), self.cleanup))

    def keep(self, frame: Frame) -> Frame:
        """Compute a table once for several queries."""
        return nw.from_native(self.engine.store(frame.to_native(), self.cleanup))

    def fetch(self, frame: Frame, what: str, remedy: str, most: int = MOST_FETCHED) -> pd.DataFrame:
        """Bring a summary to Python."""
        found = self.engine.download(frame.head(most + 1).to_native())
        if len(found) > most:
            raise InputError(f"there are over {most:,} {what}. {remedy}")
        return found

    def some(self, frame: Frame) -> pd.DataFrame:
        """Return one row, if there is any."""
        return self.engine.download(frame.head(1).to_native())

    def count(self, frame: Frame) -> int:
        """Count the rows of a table."""
        return int(self.some(frame.select(nw.len())).iloc[0, 0])


class DuckDB(Engine):
    """A relation. It does not give its connection away, but can run statements on it."""

    name = "DuckDB"
    stored: Mapping[str, object] = {}  # the types in the files, if they are known

    def renamed(self, native: Any, columns: list[str]) -> Any:
        parts = []
        for name, kind in zip(columns, map(str, native.types), strict=True):
            column, dtype = quoted(name), self.stored.get(name)
            if kind == "TIMESTAMP WITH TIME ZONE":
                column = f"make_timestamp(epoch_us({column}))"
                self.note_zone(
                    name,
                    dtype.tz if isinstance(dtype, pd.DatetimeTZDtype) else self.chosen_zone(native),
                )
            elif kind == "TIME WITH TIME ZONE":
                column += "::TIME"
            elif kind == "BIGINT" and isinstance(dtype, np.dtype) and dtype.kind == "m":
                ticks = np.array(1, dtype) / np.timedelta64(1, "us")
                column = (
                    f"to_microseconds({column} {f'* {ticks:.0f}' if ticks >= 1 else '// 1000'})"
                )
            parts.append(f"{column} AS {self.names[name]}")
        return native.project(", ".join(parts))

    def chosen_zone(self, native: Any) -> str | None:
        """Return the connection's zone, if someone has set it."""
        import duckdb

        # A zone that was set for this connection has its own scope, even if it is the machine's.
        ask = "SELECT value, scope FROM duckdb_settings() WHERE name = 'TimeZone'"
        view = f"lasagna_{uuid4().hex}"
        [setting] = native.query(view, ask).fetchall()
        native.query(view, f"DROP VIEW IF EXISTS {view}")
        with duckdb.connect() as fresh:
            return None if [setting] == fresh.sql(ask).fetchall() else setting[0]

    def whole_decimals(self) -> list[str]:
        kinds = zip(self.native.columns, map(str, self.native.types), strict=True)
        return [name for name, kind in kinds if kind.endswith(",0)")]

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        name, view = self._names(cleanup)
        self.run(f"CREATE TEMP TABLE {name} AS {_as_query(table)}", view)
        return self.run(f"FROM {name}", view)

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        name, view = self._names(cleanup)
        native.query(view, f"CREATE TEMP TABLE {name} AS FROM {view}")
        return self.run(f"FROM {name}", view)

    def run(self, statement: str, view: str) -> Any:
        """Run a statement on the relation's connection, which may leave a view behind."""
        return self.native.query(view, statement)

    def _names(self, cleanup: ExitStack) -> tuple[str, str]:
        """Return the names of a new table and of its view, which are dropped at the end."""
        name = f"lasagna_{uuid4().hex}"
        view = f"{name}_source"
        cleanup.callback(self.run, f"DROP VIEW IF EXISTS {view}", view)
        cleanup.callback(self.run, f"DROP TABLE IF EXISTS {name}", view)
        return name, view

    def download(self, native: Any) -> pd.DataFrame:
        return native.df()

    def stream(self, native: Any, batches: int) -> Iterator[Any]:
        numbered = native.project(f"*, (hash(id) % {batches})::SMALLINT AS batch")
        read = getattr(type(numbered), "to_arrow_reader", None) or type(numbered).fetch_arrow_reader
        yield from read(numbered, _CHUNK)


def _as_query(table: pd.DataFrame) -> str:
    """Write a small table as a query."""
    columns = []
    for name, column in table.items():
        kind = {"f": "DOUBLE", "i": "BIGINT"}.get(column.dtype.kind, "VARCHAR")
        kind = "INTEGER" if column.dtype == np.int32 else kind
        items = ",".join("'" + str(item).replace("'", "''") + "'" for item in column.tolist())
        columns.append(f"unnest([{items}]::{kind}[]) AS {name}")
    return f"SELECT {', '.join(columns)}"


class Embedded(DuckDB):
    """Parquet files, on a connection whose settings are ours to change.

    Answers are kept for as long as the files stay as they are. So that a known answer costs no
    scan, a temporary table stays empty until some query has to run.
    """

    def __init__(self, source: object) -> None:
        files = find_files(source)
        self.paths = anchored(source)
        self.opened = stamps_of(files)
        stored = stored_types(files[0])
        check_units(files, stored)
        connection, relation = embedded(files, stored)
        self.queries = Queries(files)
        self.unfilled: dict[str, Any] = {}  # the query of each such table, the earliest first
        self.is_counting = False
        self.connection, self.stored = connection, stored.dtypes
        super().__init__(relation, relation.columns)
        # Dates, decimals and times of day are objects in memory, and better known to the engine.
        known = {name: dtype for name, dtype in stored.dtypes.items() if dtype != np.dtype(object)}
        self.dtypes |= {name: dtype for name, dtype in known.items() if name in self.names}
        for name, noted in stored.noted.items():
            ordered = (noted.get("metadata") or {}).get("ordered")
            if ordered and not isinstance(self.dtypes.get(name), pd.CategoricalDtype):
                self.doubts[name] = (
                    f"the files do not keep the order of the categories of {name!r}. Give it with "
                    "factor(..., categories=[...])."
                )

    def renewed(self) -> Engine:
        return self if stamps_of(find_files(self.paths)) == self.opened else connect(self.paths)

    def chosen_zone(self, native: Any) -> None:
        return None

    def run(self, statement: str, view: str) -> Any:
        return self.connection.sql(statement)  # a relation would read the files' footers again

    def working(self) -> Work:
        self.queries.look_at_the_files()
        return super().working()

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        query = _as_query(table)
        return self._create(query, self.queries.name(query), cleanup)[1]

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        query = native.sql_query()
        name, table = self._create(f"FROM ({query}) LIMIT 0", self.queries.name(query), cleanup)
        self.unfilled[name] = native
        cleanup.callback(self.unfilled.pop, name, None)
        return table

    def _create(self, query: str, content: str, cleanup: ExitStack) -> tuple[str, Any]:
        name, view = self._names(cleanup)
        self.run(f"CREATE TEMP TABLE {name} AS {query}", view)
        self.queries.tables[name] = content
        cleanup.callback(self.queries.tables.pop, name)
        return name, self.run(f"FROM {name}", view)

    def download(self, native: Any) -> pd.DataFrame:
        key = "answer", self.queries.name(native.sql_query())
        return kept(key, lambda: self._answer(native)).copy()

    def content_of(self, native: Any) -> str:
        self.queries.look_at_the_files()
        return self.queries.name(native.sql_query())

    def _answer(self, native: Any) -> pd.DataFrame:
        for name, query in list(self.unfilled.items()):
            view = f"{name}_source"
            query.query(view, f"INSERT INTO {name} FROM {view}")
            del self.unfilled[name]
        with self._counting_by_array() if self.is_counting else nullcontext():
            return super().download(native)

    @contextmanager
    def counting(self) -> Iterator[None]:
        self.is_counting = True
        try:
            yield
        finally:
            self.is_counting = False

    @contextmanager
    def _counting_by_array(self) -> Iterator[None]:
        # An array of all possible keys is twice as fast as hashing them. Each thread has its own.
        [(threads,)] = self.connection.sql("SELECT current_setting('threads')").fetchall()
        bits = min(20, 23 - (int(threads) - 1).bit_length())
        self.connection.execute(f"SET perfect_ht_threshold = {bits}")
        try:
            yield
        finally:
            self.connection.execute("RESET perfect_ht_threshold")


class Polars(Engine):
    """A LazyFrame, on the streaming engine."""

    name = "Polars"
    BITWISE = True

    def renamed(self, native: Any, columns: list[str]) -> Any:
        frame = nw.from_native(native.rename(self.names))
        for name, (own, kind) in zip(columns, frame.collect_schema().items(), strict=True):
            if isinstance(kind, nw.Datetime) and kind.time_zone:
                self.note_zone(name, kind.time_zone)
                frame = frame.with_columns(
                    nw.col(own).dt.convert_time_zone("UTC").dt.replace_time_zone(None)
                )
        return frame.to_native()

    def whole_decimals(self) -> list[str]:
        kinds = self.native.collect_schema().items()
        return [name for name, kind in kinds if kind.is_decimal() and kind.scale == 0]

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        return nw.get_native_namespace(self.frame).from_pandas(table).lazy()

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        return native.collect(engine="streaming").lazy()

    def download(self, native: Any) -> pd.DataFrame:
        return native.collect(engine="streaming").to_pandas()

    def stream(self, native: Any, batches: int) -> Iterator[Any]:
        polars = nw.get_native_namespace(self.frame)
        numbered = native.with_columns(batch=(polars.col("id").hash() % batches).cast(polars.Int16))
        if hasattr(numbered, "collect_batches"):
            chunks = numbered.collect_batches(chunk_size=_CHUNK, engine="streaming")
        else:
            chunks = numbered.collect(engine="streaming").iter_slices(_CHUNK)
        for chunk in chunks:
            table = chunk.rechunk().to_arrow(compat_level=polars.CompatLevel.oldest())
            yield from table.to_batches()


class Spark(Engine):
    """A DataFrame, in the session that it belongs to."""

    name = "Spark"

    def renamed(self, native: Any, columns: list[str]) -> Any:
        native, parts = native.toDF(*self.names.values()), []
        for name, (own, kind) in zip(columns, native.dtypes, strict=True):
            column = own
            if kind == "timestamp":
                self.note_zone(
                    name, native.sparkSession.conf.get("spark.sql.session.timeZone", None)
                )
                column = f"timestampadd(MICROSECOND, unix_micros({own}), TIMESTAMP_NTZ'1970-01-01')"
            parts.append(f"{column} AS {own}")
        return native.selectExpr(*parts)

    def whole_decimals(self) -> list[str]:
        return [name for name, kind in self.native.dtypes if kind.endswith(",0)")]

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        import pyarrow as pa

        small = pa.Table.from_pandas(table, preserve_index=False)
        return self.native.sparkSession.createDataFrame(small).hint("broadcast")

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        persisted = native.persist()
        cleanup.callback(persisted.unpersist)
        return persisted

    def download(self, native: Any) -> pd.DataFrame:
        return native.toArrow().to_pandas()


def numbered_by(frame: Frame, name: str) -> Frame:
    """Number distinct values from 0 as `k`, in the same way on every engine."""
    return frame.with_columns(k=nw.col(name).rank("dense").cast(nw.Int64) - 1)


def connect(source: Any) -> Engine:
    """Return the engine of a table, or of Parquet files."""
    try:
        if isinstance(source, str | os.PathLike | list | tuple):
            return Embedded(source)
        library, kind = type(source).__module__.split(".")[0].strip("_"), type(source).__name__
        if library == "duckdb" and kind == "DuckDBPyRelation":
            return DuckDB(source, source.columns)
        if library == "polars" and kind in ("LazyFrame", "DataFrame"):
            return Polars(source.lazy(), source.collect_schema().names())
        if library == "pyspark" and kind == "DataFrame":
            if not hasattr(source, "toArrow"):
                raise InputError("it needs PySpark 4 or later. Upgrade PySpark.")
            return Spark(source, source.columns)
    except Exception as error:
        _report(error)
        raise
    raise InputError(
        f"got a {library} {kind}. Give a Parquet path, a DuckDB relation, a Polars LazyFrame or a "
        "PySpark DataFrame. A table in memory goes to ggplot() as it is."
    )


def _report(error: BaseException | None) -> None:
    """Pass on the first line of an engine's complaint."""
    library = type(error).__module__.split(".")[0].strip("_")
    if library in ("duckdb", "polars", "pyspark", "py4j", "narwhals"):
        reason = str(error).strip().split("\n")[0][:300]
        raise InputError(
            f"{library} could not run the query ({reason}). Check the source, and the types of "
            "the mapped columns."
        ) from error
