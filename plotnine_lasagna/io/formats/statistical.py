"""The files of Stata, SPSS and SAS."""

from pathlib import Path
from typing import Any

import pandas as pd

from .labels import labelled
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
        formats = {_format_name(name): own for name, own in formats.items()}
        used = {name: _format_name(own) for name, own in meta.variable_to_label.items()}
        labels = {name: formats[own] for name, own in used.items() if own in formats}
    for name in frame:
        if frame[name].dtype.kind == "O":  # these formats have no other missing text
            frame[name] = frame[name].mask(frame[name] == "")
        if name in labels:
            frame[name] = labelled(name, frame[name], labels[name], options)
    return frame


def _format_name(name: str) -> str:
    """Drop the width from a SAS format: a column in PAIN8. has the labels of PAIN."""
    return name.upper().rstrip("0123456789.")
