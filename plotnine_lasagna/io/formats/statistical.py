"""The files of Stata, SPSS and SAS."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import InputError
from .labels import labelled
from .options import Options
from .stored_times import stored_times


def read_labelled(path: Path, named: Path, kind: str, options: Options) -> pd.DataFrame:
    """Read a file with value labels. The library makes declared missing codes missing.

    `named` is the file as the user gave it, before any unpacking.
    """
    import pyreadstat

    if kind == "por" and options.encoding:
        raise InputError("an SPSS portable file has its own table of letters. Leave encoding= out.")
    given: dict[str, Any] = {"encoding": options.encoding} if options.encoding else {}
    read = getattr(pyreadstat, f"read_{kind}")
    frame, meta = read(str(path), disable_datetime_conversion=True, **given)
    labels = meta.variable_value_labels
    catalogs = [named.with_suffix(".sas7bcat"), named.with_name("formats.sas7bcat")]
    if kind == "sas7bdat" and (found := [c for c in catalogs if c.is_file()]):
        formats = pyreadstat.read_sas7bcat(str(found[0]), **given)[1].value_labels
        formats = {_format_name(name): own for name, own in formats.items()}
        used = {name: _format_name(own) for name, own in meta.variable_to_label.items()}
        labels = {name: formats[own] for name, own in used.items() if own in formats}
    for name in frame:
        if frame[name].dtype.kind == "O":  # these formats have no other missing text
            frame[name] = frame[name].mask(frame[name] == "")
        display = meta.original_variable_types.get(name) or ""
        if (times := stored_times(frame[name], kind, display, options)) is not None:
            frame[name] = times
        elif name in labels:
            frame[name] = labelled(name, frame[name], labels[name], options)
    return frame


def _format_name(name: str) -> str:
    """Drop the width from a SAS format: a column in PAIN8. has the labels of PAIN."""
    return name.upper().rstrip("0123456789.")
