"""Tables that stay in their query engine."""

from __future__ import annotations

import os
from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..messages import PlotnineError, blame, is_count, require

if TYPE_CHECKING:
    from .engines import Engine

SAMPLE = 'Draw a seeded sample of subjects instead: lazy(...).sample(5000, by="id", seed=0).'


class EngineTable(Protocol):
    """A DuckDB relation, a Polars LazyFrame or a PySpark DataFrame."""

    @property
    def columns(self) -> Sequence[str]: ...


class lazy:
    """Plot a table that is too large for memory, by having its engine summarise it.

    `geom_lasagna`, `geom_hline_states`, `geom_flows`, `geom_state_curves`, `geom_cparallel` and
    `geom_srd` take it as their data. It needs the `lazy` extra.

    Parameters
    ----------
    frame
        A Parquet path, glob or list of paths, a DuckDB relation, a Polars LazyFrame or a PySpark
        DataFrame.
    bands
        How many bands of subjects a lasagna's panel has. By default, as many as the figure has
        pixels from top to bottom.
    zone
        The time zone of the columns that have one, such as "Europe/Paris". Parquet and Polars
        keep their own. DuckDB and Spark keep none, and without this use UTC with a warning,
        unless a zone has been set on the connection.

    Examples
    --------
    >>> import polars as pl
    >>> table = lazy(pl.from_pandas(data.gapminder()).lazy())
    >>> p = ggplot(table, aes("year", "country", fill="lifeExp > 60")) + geom_lasagna()
    >>> cells = cell_table(p + stat_vertical_sort())
    >>> cells.query("time == 2007 and value")["weight"].tolist()
    [99.0]
    """

    def __init__(
        self,
        frame: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | EngineTable,
        *,
        bands: int | None = None,
        zone: str | None = None,
    ) -> None:
        with blame("lazy"):
            require(bands is None or is_count(bands), "bands", bands, "a whole number of 1 or more")
            try:
                from .engines import connect

                self._connected = connect(frame)
            except ModuleNotFoundError as error:
                raise InputError(
                    f'it needs {error.name}. Install it with pip install "plotnine_lasagna[lazy]".'
                ) from error
            if zone is not None:
                self._connected.set_zone(zone)
        self._zone = zone
        self._bands = bands
        self._claimed = False

    @property
    def _engine(self) -> Engine:
        """The engine. Parquet files that have changed are opened again, as their types may too."""
        current = self._connected.renewed()
        if current is not self._connected and self._zone is not None:
            current.set_zone(self._zone)
        self._connected = current
        return current

    @property
    def columns(self) -> list[str]:
        """The names of the columns.

        Examples
        --------
        >>> import polars as pl
        >>> lazy(pl.LazyFrame({"id": [1], "month": [1]})).columns
        ['id', 'month']
        """
        with blame("lazy"):
            return list(self._engine.names)

    def sample(self, n: int, *, by: str, seed: int = 0) -> pd.DataFrame:
        """Return all the records of `n` subjects, whose ids are in the column `by`.

        A seed gives the same subjects on every engine. With fewer than `n`, all are returned.

        Examples
        --------
        >>> import polars as pl
        >>> lazy(pl.from_pandas(data.gapminder()).lazy()).sample(3, by="country").shape[0]
        36
        """
        from .engines import numbered_by

        with blame("lazy.sample"):
            engine = self._engine
        with blame("lazy.sample"), engine.working() as work:
            require(is_count(n), "n", n, "a whole number of 1 or more")
            require(is_count(seed, 0), "seed", seed, "a whole number of 0 or more")
            known = isinstance(by, str) and by in engine.names
            require(known, "by", by, f"one of the columns {', '.join(self.columns[:12])}")
            name = engine.names[by]
            ids = engine.frame.select(name).drop_nulls().unique()
            ids = work.keep(numbered_by(ids, name))
            total = work.count(ids)
            chosen = np.random.default_rng(seed).choice(total, min(n, total), replace=False)
            ids = ids.join(work.table({"k": chosen}), on="k").select(name)
            rows = work.fetch(engine.frame.join(ids, on=name, how="semi"), "records", "Lower n.")
        rows = rows.sort_values(name, kind="stable", ignore_index=True)
        return engine.in_memory(rows)

    def to_pandas(self) -> pd.DataFrame:
        """Refuse to load the table. plotnine calls this for each of its own layers.

        Examples
        --------
        >>> import polars as pl
        >>> try:
        ...     lazy(pl.LazyFrame({"id": [1]})).to_pandas()
        ... except Exception as error:
        ...     print(str(error).split(",")[0])
        lazy: the table is never loaded whole
        """
        if self._claimed:  # our layer has checked that the others bring their own data
            return pd.DataFrame()
        raise PlotnineError(
            "lazy: the table is never loaded whole, and only the geoms of plotnine_lasagna can "
            f"have it summarised. {SAMPLE}"
        )

    def _claim(self) -> Self:
        claimed = copy(self)
        claimed._claimed = True
        return claimed

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<lazy table on {self._connected.name}: {', '.join(self._connected.names)}>"
