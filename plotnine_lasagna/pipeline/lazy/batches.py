"""Divide a lazy table into batches of whole subjects, and run a function on each."""

from __future__ import annotations

import os
import tempfile
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from threading import Lock
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.arrays import offsets_of
from ...core.progress import report
from .engines import Engine, Frame

T = TypeVar("T")
Item = TypeVar("Item")

BATCH = 750_000  # records, on average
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

        yield from _in_threads(work, range(self.count))

    def _open(self) -> None:
        if self._shelf is not None:
            return
        shelf = _Shelf(self.count)
        done = 0
        chunks = self.engine.stream(self.rows.to_native(), self.count)
        for pieces in _in_threads(partial(_divide, self.count), chunks):
            for number, piece in pieces.items():
                shelf.put(number, piece)
                done += len(piece)
            report("reading", done, self.records)
        self._shelf = shelf

    def _read(self, number: int) -> pa.Table:
        assert self._shelf is not None
        return self._shelf.get(number)

    def release(self) -> None:
        """Give up the batches. They are made again if they are needed."""
        self._shelf = None


def _in_threads(function: Callable[[Item], T], items: Iterable[Item]) -> Iterator[T]:
    """Yield the results in order. Unlike a pool's `map`, it takes only a few items ahead."""
    threads = min(os.cpu_count() or 1, MOST_THREADS)
    waiting: deque[Future[T]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _divide(count: int, chunk: pa.RecordBatch) -> dict[int, pa.RecordBatch]:
    """Divide some records by their column `batch`."""
    batch = chunk["batch"].to_numpy()
    chunk = chunk.drop_columns("batch").take(np.argsort(batch, kind="stable"))
    edges = offsets_of(np.bincount(batch, minlength=count)).tolist()
    return {n: chunk[start:stop] for n, (start, stop) in enumerate(pairwise(edges)) if stop > start}


class _Shelf:
    """Holds the pieces of each batch, in one file. It is closed with the last reference to this."""

    def __init__(self, count: int) -> None:
        self.pieces: list[list[Any]] = [[] for _ in range(count)]
        self.schema = pa.schema([])
        self.lock = Lock()
        self.file: IO[bytes] | None = None
        if count > 1:
            self.file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self.file.close)

    def put(self, number: int, piece: pa.RecordBatch) -> None:
        """Add some records to a batch."""
        self.schema = piece.schema
        if self.file is None:
            self.pieces[number].append(piece)
            return
        start = self.file.tell()
        self.file.write(piece.serialize())
        self.pieces[number].append((start, self.file.tell() - start))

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
