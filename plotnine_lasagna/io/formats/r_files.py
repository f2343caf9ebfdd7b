"""R's files. rdata parses them, and the classes of their columns get their meaning here."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.extensions import ExtensionArray

from ...core.arrays import Array
from ...core.codes import as_text
from ...core.errors import InputError
from ...core.time.clock import DAY, MONTH
from ...core.types import SEQUENCES
from .labels import labelled
from .options import Options

_PERIOD_UNITS = {"year": 12 * MONTH, "month": MONTH, "day": DAY, "hour": 3600, "minute": 60}


def read_r(content: bytes, path: Path, options: Options) -> pd.DataFrame:
    """Read the data frame in an R file or, failing one, the matrix."""
    import rdata

    from .r_parser import parse

    parsed = parse(content)
    encoding = options.encoding or parsed.extra.encoding or "utf-8"
    converter = rdata.conversion.SimpleConverter({}, default_encoding=encoding)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        warnings.filterwarnings("error", "Exception while decoding")
        try:
            top = _Object(parsed.object, converter.convert)
            table = options.choose(_tables(top, path.stem, options.sheet))
            frame = _frame(table, options) if table.inherits("data.frame") else _matrix(table)
        except UserWarning as error:
            raise InputError(
                f'the text in {path.name!r} is not in {encoding}. Give encoding=, such as "cp1252".'
            ) from error
    if table.inherits("stslist"):
        return _sequences(frame, table)
    return frame.reset_index(drop=frame.index.dtype.kind in "iu")


def _sequences(frame: pd.DataFrame, table: _Object) -> pd.DataFrame:
    """Turn TraMineR's marks into missing values, and note which of those are void."""
    marks, columns = [*table.get("void"), *table.get("nr")], list(frame)
    lengths = (~frame.isin(table.get("void"))).sum(axis=1)
    frame = frame.apply(
        lambda own: own.cat.remove_categories(own.cat.categories.intersection(marks))
    )
    frame = frame.astype(pd.CategoricalDtype(list(map(as_text, table.get("alphabet")))))
    if weights := table.get("weights"):
        frame["weight"] = weights
    if frame.index.dtype.kind in "iu":
        numbers = table.get("row.names")
        counted = len(numbers) != len(frame) or pd.isna(numbers[0])  # R's short form of 1 to n
        frame.index = pd.RangeIndex(1, len(frame) + 1) if counted else pd.Index(numbers)
    # Only the rows that end in a missing state need their own length.
    seen = (frame[columns].notna().to_numpy() * np.arange(1, len(columns) + 1)).max(axis=1)
    longer = lengths.to_numpy() > seen
    own = dict(zip(frame.index[longer].tolist(), lengths[longer].tolist(), strict=True))
    frame = frame.reset_index()
    frame.attrs[SEQUENCES] = {"columns": columns, "lengths": own}
    return frame


class _Object:
    """A parsed object, converted only as far as it is read: models and functions may not be."""

    def __init__(self, node: Any, convert: Any) -> None:
        self.node, self.convert, self.type = node, convert, node.info.type.name
        self.attributes = self.pairs(node.attributes)

    def pairs(self, node: Any) -> dict[str, Any]:
        """Return the nodes of a workspace, or of some attributes, by name."""
        found = {}
        while node is not None and node.info.type.name == "LIST":
            found[str(self.convert(node.tag))], node = node.value
        return found

    def part(self, node: Any) -> _Object:
        """Return an object inside this one."""
        return _Object(node, self.convert)

    def get(self, name: str) -> list[Any]:
        """Return an attribute that is a vector, or nothing."""
        return self.part(self.attributes[name]).vector().tolist() if name in self.attributes else []

    def inherits(self, name: str) -> bool:
        """Tell whether the object has a class."""
        return name in self.get("class")

    def items(self) -> list[tuple[str, _Object]]:
        """Return the named elements of a list."""
        return list(zip(self.get("names"), map(self.part, self.node.value), strict=False))

    def vector(self) -> Array | ExtensionArray:
        """Return the bare values, in the pandas type that can hold the missing ones."""
        values = self.node.value
        if self.type == "STR":
            return pd.array([self.convert(each) for each in values], dtype="string")
        if self.type in ("INT", "LGL"):
            kind = pd.arrays.IntegerArray if self.type == "INT" else pd.arrays.BooleanArray
            return kind(np.ma.getdata(values), np.ma.getmaskarray(values))
        if self.type == "VEC":
            return pd.Series([self.convert(each) for each in values], dtype=object).array
        if self.type == "REAL" and not self.inherits("integer64"):
            return np.where(np.isnan(values), np.nan, values)  # R's NA would make numpy warn
        return np.asarray(values)

    def numbers(self) -> Array:
        """Return the values as floats."""
        return pd.Series(self.vector()).to_numpy(float, na_value=np.nan)


def _tables(top: _Object, stem: str, wanted: str | None) -> dict[str, _Object]:
    objects = {stem: top}
    if top.type == "LIST":
        objects = {name: top.part(node) for name, node in top.pairs(top.node).items()}
    elif top.type == "VEC" and not top.inherits("data.frame"):
        objects = dict(top.items())
    frames = {name: each for name, each in objects.items() if each.inherits("data.frame")}
    matrices = {name: each for name, each in objects.items() if len(each.get("dim")) == 2}
    return frames if frames and wanted is None else frames | matrices


def _matrix(matrix: _Object) -> pd.DataFrame:
    (height, width), cells = matrix.get("dim"), matrix.vector()
    names = matrix.attributes["dimnames"].value if "dimnames" in matrix.attributes else [None] * 2
    rows, columns = (matrix.part(n).vector().tolist() if n and n.value else None for n in names)
    parts = {i: cells[i * height : (i + 1) * height] for i in range(width)}
    frame = pd.DataFrame(parts, index=rows)
    return frame.set_axis(columns or [f"V{i + 1}" for i in range(width)], axis=1)


def _frame(table: _Object, options: Options) -> pd.DataFrame:
    made: dict[str, ArrayLike] = {}
    for name, column in table.items():
        if column.inherits("data.frame"):
            parts = {f"{name}.{n}": part.array for n, part in _frame(column, options).items()}
        elif column.get("dim")[1:] not in ([], [1]):  # scale() leaves a matrix of one column
            parts = {f"{name}.{n}": part.array for n, part in _matrix(column).items()}
        elif column.type == "NILVALUE":
            options.doubts.append(
                f"left out column {name!r}, which holds raw bytes. Convert it in R."
            )
            continue
        else:
            parts = {name: _column(name, column, options)}
        if twice := parts.keys() & made.keys():
            raise InputError(f"two columns are called {twice.pop()!r}. Rename one in R.")
        made |= parts
    named = table.part(table.attributes["row.names"]).type == "STR"
    return pd.DataFrame(made, index=table.get("row.names") if named else None)


def _column(name: str, column: _Object, options: Options) -> ArrayLike:
    if column.inherits("factor"):
        levels = pd.Index(column.get("levels"))
        known = pd.Index(levels.dropna().unique().tolist())  # addNA() makes a level of NA
        codes = np.append(-1, known.get_indexer(levels))[
            np.nan_to_num(column.numbers()).astype(int)
        ]
        return pd.Categorical.from_codes(codes, known, ordered=column.inherits("ordered"))
    if column.inherits("Date"):
        return _times(column.numbers() * 86_400).array
    if column.inherits("POSIXct"):
        zone = next(iter(column.get("tzone")), "") or "UTC"
        return _times(column.numbers()).tz_localize("UTC").tz_convert(zone).array
    if column.inherits("POSIXlt"):  # a list of the calendar's fields
        sec, minute, hour, day, month, year = (part.numbers() for _, part in column.items()[:6])
        days = pd.to_datetime(pd.DataFrame({"year": year + 1900, "month": month + 1, "day": day}))
        seconds = (days - pd.Timestamp(0)).dt.total_seconds().to_numpy()
        return _times(seconds + 3600 * hour + 60 * minute + sec).array
    if column.inherits("hms") or column.inherits("ITime"):
        return _durations(column.numbers())
    if column.inherits("Period"):
        return _period(name, column, options)
    if column.inherits("integer64"):  # whole numbers in the bits of doubles
        bits = np.ascontiguousarray(column.vector(), float).view(np.int64)
        return pd.arrays.IntegerArray(bits, bits == np.iinfo(np.int64).min)
    if column.inherits("haven_labelled"):
        return pd.Series(_with_labels(name, column, options)).array
    return column.vector()


def _times(seconds: Array) -> pd.DatetimeIndex:
    known = np.isfinite(seconds)
    ticks = np.round(np.where(known, seconds, 0) * 1e6).astype(np.int64)
    return pd.DatetimeIndex(ticks.astype("datetime64[us]")).where(known)


def _durations(seconds: Array) -> ArrayLike:
    return (_times(seconds) - pd.Timestamp(0).as_unit("us")).array


def _period(name: str, column: _Object, options: Options) -> ArrayLike:
    """Add up lubridate's Period, whose own values are only its seconds."""
    parts = {unit: column.part(column.attributes[unit]).numbers() for unit in _PERIOD_UNITS}
    if np.nan_to_num([parts["year"], parts["month"]]).any():
        options.doubts.append(
            f"column {name!r} counts months or years, which were given their mean lengths. To "
            "choose other lengths, convert it in R."
        )
    longer = sum(parts[unit] * seconds for unit, seconds in _PERIOD_UNITS.items())
    return _durations(column.numbers() + longer)


def _with_labels(name: str, column: _Object, options: Options) -> ArrayLike:
    codes = pd.Series(column.vector() if column.type == "STR" else column.numbers())
    codes = codes.mask(codes.isin(column.get("na_values")))
    if ends := column.get("na_range"):
        codes = codes.mask(codes.between(*ends))
    labels = column.attributes.get("labels")
    names = [] if labels is None else column.part(labels).get("names")
    return labelled(name, codes, dict(zip(column.get("labels"), names, strict=False)), options)
