"""Write a table to a Parquet file, a part at a time."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from uuid import uuid4

import pandas as pd

from ..core.errors import InputError


def write_parquet(
    parts: Iterable[pd.DataFrame],
    path: str | os.PathLike[str],
    values: Mapping[str, pd.Series] | None = None,
) -> None:
    """Write frames that have the same columns. `values` has all those of some of the columns.

    The file gets its name only once it is whole, so a failure leaves any earlier one as it was.
    """
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ModuleNotFoundError as error:
        raise InputError(
            'path= needs pyarrow. Install it with pip install "plotnine_lasagna[lazy]".'
        ) from error
    target = Path(path).expanduser()
    unfinished = target.with_name(f".{target.name}.{uuid4().hex}")
    types = {name: pa.array(own, from_pandas=True).type for name, own in (values or {}).items()}
    try:
        with ExitStack() as files:
            writer = None
            for part in parts:
                columns = {
                    name: pa.array(
                        own.astype(object) if name in types else own,
                        types.get(name),
                        from_pandas=True,
                    )
                    for name, own in part.items()
                }
                table = pa.table(columns)
                writer = writer or files.enter_context(pq.ParquetWriter(unfinished, table.schema))
                writer.write_table(table.cast(writer.schema))
        os.replace(unfinished, target)
    except OSError as error:
        raise InputError(f"cannot write {str(target)!r} ({error}). Check the folder.") from error
    finally:
        unfinished.unlink(missing_ok=True)
