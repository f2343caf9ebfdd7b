"""Divide a lazy table into batches of whole subjects, and run a function on each."""

from __future__ import annotations

import os
import tempfile
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Lock
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.arrays import offsets_of
from ...core.progress import report
from .engines import Engine, Frame

T = TypeVar("T")

BATCH = 500_000  # records, on average
MOST_BATCHES = 30_000
MOST_THREADS = 4  # each holds a batch, and all that is made of it


class Batches:
    """The records of each subject lie in one batch, in the order that the table gives them.

    The engine is read once. Unless there is only one batch, they wait in a temporary file that
    has no name, until they are released.
    """

    def __init__(self, engine: Engine, rows: Frame, records: int) -> None:
        self.engine = engine
        self.rows = rows
        self.records = records
        self.count = int(np.clip(-(-records // BATCH), 1, MOST_BATCHES))
        self._shelf: _Shelf | None = None

    def map(self, function: Callable[[pd.DataFrame], T], stage: str) -> Iterator[T]:
        """Yield what a function makes of each batch that has records, always in one order."""
        with self.engine.working():
            for done, result in enumerate(self._results(function), 1):
                report(stage, done, self.count)
                yield from result

    def _results(self, function: Callable[[pd.DataFrame], T]) -> Iterator[list[T]]:
        self._open()

        def work(number: int) -> list[T]:
            table = self._read(number)
            return [function(to_frame(table))] if len(table) else []

        threads = min(os.cpu_count() or 1, MOST_THREADS)
        waiting: deque[Future[list[T]]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            for number in range(self.count):
                waiting.append(pool.submit(work, number))
                if len(waiting) > threads:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()

    def _open(self) -> None:
        if self._shelf is not None:
            return
        shelf = _Shelf(self.count)
        done = 0
        for chunk in self.engine.stream(self.rows.to_native(), self.count):
            shelf.put(chunk)
            done += len(chunk)
            report("reading", done, self.records)
        self._shelf = shelf

    def _read(self, number: int) -> pa.Table:
        assert self._shelf is not None
        return self._shelf.get(number)

    def release(self) -> None:
        """Give up the batches. They are made again if they are needed."""
        self._shelf = None


class _Shelf:
    """Holds the pieces of each batch, in one file. It is closed with the last reference to this."""

    def __init__(self, count: int) -> None:
        self.pieces: list[list[Any]] = [[] for _ in range(count)]
        self.schema = pa.schema([])
        self.lock = Lock()
        self.file: IO[bytes] | None = None
        if count > 1:
            self.file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self.file.close)

    def put(self, chunk: pa.RecordBatch) -> None:
        """Divide some records by their column `batch`."""
        batch = chunk["batch"].to_numpy()
        chunk = chunk.drop_columns("batch")
        self.schema = chunk.schema
        if self.file is None:
            self.pieces[0].append(chunk)
            return
        chunk = chunk.take(np.argsort(batch, kind="stable"))
        edges = offsets_of(np.bincount(batch, minlength=len(self.pieces)))
        for number in np.flatnonzero(np.diff(edges)):
            piece = chunk[edges[number] : edges[number + 1]].serialize()
            self.pieces[number].append((self.file.tell(), piece.size))
            _write_all(self.file, memoryview(piece))

    def get(self, number: int) -> pa.Table:
        """Return the records of one batch."""
        if self.file is None:
            return pa.Table.from_batches(self.pieces[number], self.schema)
        pieces = []
        for place, size in self.pieces[number]:
            with self.lock:
                self.file.seek(place)
                piece = self.file.read(size)
            pieces.append(pa.ipc.read_record_batch(piece, self.schema))
        return pa.Table.from_batches(pieces, self.schema)


def _write_all(file: IO[bytes], data: memoryview) -> None:
    while len(data):
        data = data[file.write(data) :]


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Convert a batch, with dates and durations in the types that pandas has for them."""
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_interval(column.type):
            column = _as_durations(column.combine_chunks())
        columns[name] = column.to_pandas(date_as_object=False)
    return pd.DataFrame(columns, copy=False)


def _as_durations(intervals: pa.Array) -> pa.Array:
    """Read DuckDB's months, days and nanoseconds. It takes a month for 30 days, and so do we."""
    layout = np.dtype([("months", "i4"), ("days", "i4"), ("nanoseconds", "i8")])
    parts = np.frombuffer(intervals.buffers()[1], layout)[intervals.offset :][: len(intervals)]
    days = 30 * parts["months"].astype(np.int64) + parts["days"]
    microseconds = days * 86_400_000_000 + parts["nanoseconds"] // 1000
    is_missing = intervals.is_null().to_numpy(zero_copy_only=False)
    return pa.array(microseconds, pa.duration("us"), mask=is_missing)
