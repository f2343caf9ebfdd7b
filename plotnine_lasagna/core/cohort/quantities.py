"""Tell rows that are hours or ages from subjects that merely have numbers."""

import re
from collections.abc import Iterable

import pandas as pd

_WORDS = re.compile(
    r"(hour|hr|minute|day|night|week|month|quarter|year|age|time|dose|depth|height|altitude"
    r"|latitude|longitude|distance|temperature|frequency|wavelength|decile|percentile)s?"
)
_OF_LABELS = {"id", "code", "subject", "patient", "person", "participant"}


def is_quantity(ids: pd.Index, names: Iterable[object]) -> bool:
    """Tell durations, and numbers whose column or axis is named for a measure."""
    if ids.dtype.kind == "m":
        return True
    return ids.dtype.kind in "iuf" and any(_names_a_measure(name) for name in names)


def _names_a_measure(name: object) -> bool:
    if not isinstance(name, str):
        return False
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = re.findall(r"[a-z]+", spaced.lower())
    # "Patients, by age" names what the rows are sorted by, and not what they are.
    is_label = any(word.removesuffix("s") in _OF_LABELS or word == "by" for word in words)
    return not is_label and any(_WORDS.fullmatch(word) for word in words)
