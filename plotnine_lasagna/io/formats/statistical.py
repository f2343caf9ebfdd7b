"""The files of Stata, SPSS, SAS and R."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import show_some
from ...core.panel import as_text
from .options import Options

READERS = {".dta": "dta", ".sav": "sav", ".zsav": "sav", ".por": "por"}
READERS |= {".sas7bdat": "sas7bdat", ".xpt": "xport"}


def read_labelled(path: Path, options: Options) -> pd.DataFrame:
    """Read a file with value labels. The library makes declared missing codes missing."""
    import pyreadstat

    given: dict[str, Any] = {"encoding": options.encoding} if options.encoding else {}
    read = getattr(pyreadstat, f"read_{READERS[path.suffix.lower()]}")
    frame, meta = read(str(path), dates_as_pandas_datetime=True, **given)
    labels = meta.variable_value_labels
    catalogs = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")]
    if path.suffix.lower() == ".sas7bdat" and (found := [c for c in catalogs if c.is_file()]):
        formats = pyreadstat.read_sas7bcat(str(found[0]), **given)[1].value_labels
        labels = {name: formats[f] for name, f in meta.variable_to_label.items() if f in formats}
    for name in frame:
        if frame[name].dtype.kind == "O":  # these formats have no other missing text
            frame[name] = frame[name].mask(frame[name] == "")
        if name in labels:
            frame[name] = labelled(name, frame[name], labels[name], options)
    return frame


def labelled(name: str, column: pd.Series, labels: Mapping[Any, str], options: Options) -> Any:
    """Return a column as categories in the order of their codes, unless it is a measurement."""
    column = column.mask(column.isin(options.missing or []))
    seen = set(column.dropna().unique())
    if not seen & set(labels):
        return column
    if len(seen - set(labels)) > 12:
        options.doubts.append(
            f"column {name!r} keeps its numbers, since only "
            f"{show_some(sorted(seen & set(labels)))} "
            "have labels. If those are codes for no answer, list them in missing=."
        )
        return column
    # Labels beyond the codes in use are mostly those of the missing values.
    text = isinstance(min(seen), str)
    known = [code for code in labels if isinstance(code, str) == text]
    codes = sorted(seen | {code for code in known if min(seen) <= code <= max(seen)})
    names = [labels.get(code, as_text(code)) for code in codes]
    uses = Counter(names)
    names = [
        n if uses[n] == 1 else f"{n} ({as_text(c)})" for n, c in zip(names, codes, strict=True)
    ]
    return pd.Categorical.from_codes(pd.Index(codes).get_indexer(column), names, ordered=True)


def read_r(path: Path, options: Options) -> pd.DataFrame:
    """Read the data frame in an R file."""
    import rdata

    def numbers(values: Any) -> Any:
        return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)

    def moments(values: Any, attributes: Any) -> Any:
        zone = str(next(iter(attributes.get("tzone", [""])), "")) or "UTC"
        return pd.to_datetime(numbers(values), unit="s", utc=True).tz_convert(zone).array

    def with_labels(values: Any, attributes: Any) -> Any:
        column, labels = pd.Series(numbers(values)), attributes.get("labels")
        column = column.mask(column.isin(attributes.get("na_values", [])))
        if "na_range" in attributes:
            column = column.mask(column.between(*attributes["na_range"]))
        names = [] if labels is None else labels.coords[labels.dims[0]].to_numpy().tolist()
        pairs = dict(zip([] if labels is None else numbers(labels), names, strict=True))
        return pd.Series(labelled("with value labels", column, pairs, options)).array

    makers: Any = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda values, _: pd.to_datetime(numbers(values), unit="D").array,
        "POSIXct": moments,
        "haven_labelled": with_labels,
    }
    read = rdata.read_rds if path.suffix.lower() == ".rds" else rdata.read_rda
    with warnings.catch_warnings():
        # A tibble, say, is read as the data frame that it also is.
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        found: Any = read(
            path, constructor_dict=makers, default_encoding=options.encoding or "utf-8"
        )
    found = found if isinstance(found, dict) else {path.stem: found}
    frame = options.choose({str(k): v for k, v in found.items() if isinstance(v, pd.DataFrame)})
    return frame.rename(columns=str).reset_index(drop=frame.index.dtype.kind in "iu")
