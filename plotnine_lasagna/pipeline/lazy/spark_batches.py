"""Batches that stay on Spark's executors, which run our functions on them."""

from __future__ import annotations

import os
import pickle
import weakref
import zlib
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib.metadata import version
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa

from ..messages import caution
from .batches import Batches, to_frame

T = TypeVar("T")


class SparkBatches(Batches):
    """Executors that cannot run this package send their batches to the driver, one by one."""

    _stored: Any = None

    def _open(self) -> None:
        if self._stored is not None:
            return
        # A shuffle loses the order of the records, so they are numbered first.
        numbered = self.rows.to_native().selectExpr("*", "monotonically_increasing_id() AS place")
        shuffled = numbered.repartition(self.count, "id")
        self._stored = shuffled.selectExpr("*", "spark_partition_id() AS batch").persist()
        self._drop = weakref.finalize(self, self._stored.unpersist)
        self._drop.atexit = False  # the session may have stopped by then

    def _read(self, number: int) -> pa.Table:
        return _in_order(self._stored.where(f"batch = {number}").toArrow())

    def _results(self, function: Callable[[pd.DataFrame], T]) -> Iterator[list[T]]:
        if self.count == 1 or not self._executors_can_work:
            yield from super()._results(function)
            return
        self._open()

        def work(chunks: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            filled = [chunk for chunk in chunks if len(chunk)]
            results = []
            if filled:
                results.append(function(to_frame(_in_order(pa.Table.from_batches(filled)))))
            packed = zlib.compress(pickle.dumps(results), 1)
            yield pa.RecordBatch.from_pydict({"results": [packed]})

        results = self._stored.mapInArrow(work, "results binary").persist()
        try:
            results.count()  # all at once, since the iterator would run them in turn
            for row in results.toLocalIterator():
                yield pickle.loads(zlib.decompress(row["results"]))
        finally:
            results.unpersist()

    @cached_property
    def _executors_can_work(self) -> bool:
        """Tell whether the executors have this version of the package."""
        session = self.rows.to_native().sparkSession
        is_local = (session.conf.get("spark.master", None) or "").startswith("local")
        if is_local and "PYSPARK_PYTHON" not in os.environ:
            return False  # Spark might start another Python, and here the driver is as good

        def ask(chunks: Iterator[Any]) -> Iterator[Any]:
            yield pa.RecordBatch.from_pydict({"version": [version("plotnine_lasagna")]})

        try:
            [(theirs,)] = (
                session.range(1, numPartitions=1).mapInArrow(ask, "version string").collect()
            )
        except Exception:  # whatever the executors lack, the driver has
            theirs = None
        ours = version("plotnine_lasagna")
        if theirs != ours:
            caution(
                "lazy",
                "Spark's executors cannot run this version of the package, so every record passes "
                f'through the driver. Install "plotnine_lasagna[lazy]=={ours}" on them.',
            )
        return theirs == ours

    def release(self) -> None:
        """Give up the batches. They are made again if they are needed."""
        if self._stored is not None:
            self._drop()
            self._stored = None


def _in_order(table: pa.Table) -> pa.Table:
    return table.sort_by("place").drop_columns(["place", "batch"])
