"""The error that the core raises, and wording shared by messages."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd


class InputError(ValueError):
    """Bad input. The pipeline adds the layer's name and makes it a PlotnineError."""


class UnknownExpression(InputError):
    """A name or expression that cannot be evaluated on the data."""

    def __init__(self, message: str, expression: object) -> None:
        super().__init__(message)
        self.expression = expression


def show(value: object) -> str:
    """Write a value as the user would type it."""
    if isinstance(value, pd.Timestamp):
        return str(value.date() if value == value.normalize() else value)
    if isinstance(value, pd.Timedelta):
        return str(value)
    if isinstance(value, pd.Series | pd.DataFrame | np.ndarray):
        return f"<{type(value).__name__}>"
    if isinstance(value, np.generic):
        value = value.item()
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def show_some(values: Iterable[object], most: int = 6) -> str:
    """Write the first few values."""
    head = [show(value) for value in islice(values, most + 1)]
    return ", ".join(head[:most] + ["..."] * (len(head) > most))


def count(n: int, noun: str) -> str:
    """Write '1 row' or '1,200 rows'."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"
