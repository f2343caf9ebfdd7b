"""The few things that differ between engines. Queries themselves are written in narwhals."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any
from uuid import uuid4

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.errors import InputError
from .parquet import embedded, find_files, stored_categories

MOST_FETCHED = 30_000_000

Frame = nw.LazyFrame[Any]


class Engine:
    """A table whose columns have plain names of ours, so that the user's may hold anything."""

    name: str

    def __init__(self, native: Any, columns: list[str]) -> None:
        self.names = {name: f"c{i}" for i, name in enumerate(columns)}
        self.native = self.renamed(native, columns)
        self.frame: Frame = nw.from_native(self.native)
        self.schema = self.frame.collect_schema()
        self.categories: dict[str, pd.CategoricalDtype] = {}  # that the engine has lost

    def renamed(self, native: Any, columns: list[str]) -> Any:
        """Return the table with our names."""
        raise NotImplementedError

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        """Return a small table in the engine."""
        raise NotImplementedError

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        """Run a query, and leave its result in the engine."""
        raise NotImplementedError

    def download(self, native: Any) -> pd.DataFrame:
        """Run a query, and return its result."""
        raise NotImplementedError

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

    def renamed(self, native: Any, columns: list[str]) -> Any:
        quoted = ('"' + name.replace('"', '""') + '"' for name in columns)
        return native.project(", ".join(f"{name} AS c{i}" for i, name in enumerate(quoted)))

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        columns = []
        for name, column in table.items():
            kind = {"f": "DOUBLE", "i": "BIGINT"}.get(column.dtype.kind, "VARCHAR")
            kind = "INTEGER" if column.dtype == np.int32 else kind
            items = ",".join("'" + str(item).replace("'", "''") + "'" for item in column.tolist())
            columns.append(f"unnest([{items}]::{kind}[]) AS {name}")
        name, view = self._names(cleanup)
        self.run(f"CREATE TEMP TABLE {name} AS SELECT {', '.join(columns)}", view)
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


class Embedded(DuckDB):
    """Parquet files, on a connection whose settings are ours to change."""

    def __init__(self, connection: Any, relation: Any) -> None:
        self.connection = connection
        super().__init__(relation, relation.columns)

    def run(self, statement: str, view: str) -> Any:
        return self.connection.sql(statement)  # a relation would read the files' footers again

    @contextmanager
    def counting(self) -> Iterator[None]:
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

    def renamed(self, native: Any, columns: list[str]) -> Any:
        return native.rename(self.names)

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        return nw.get_native_namespace(self.frame).from_pandas(table).lazy()

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        return native.collect(engine="streaming").lazy()

    def download(self, native: Any) -> pd.DataFrame:
        return native.collect(engine="streaming").to_pandas()


class Spark(Engine):
    """A DataFrame, in the session that it belongs to."""

    name = "Spark"

    def renamed(self, native: Any, columns: list[str]) -> Any:
        return native.toDF(*self.names.values())

    def upload(self, table: pd.DataFrame, cleanup: ExitStack) -> Any:
        import pyarrow as pa

        small = pa.Table.from_pandas(table, preserve_index=False)
        return self.native.sparkSession.createDataFrame(small).hint("broadcast")

    def store(self, native: Any, cleanup: ExitStack) -> Any:
        kept = native.persist()
        cleanup.callback(kept.unpersist)
        return kept

    def download(self, native: Any) -> pd.DataFrame:
        return native.toArrow().to_pandas()


def connect(source: Any) -> Engine:
    """Return the engine of a table, or of Parquet files."""
    try:
        if isinstance(source, str | os.PathLike | list | tuple):
            files = find_files(source)
            engine = Embedded(*embedded(files))
            engine.categories = stored_categories(files[0])
            return engine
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
