"""Errors and warnings that name the layer."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeGuard, TypeVar
from warnings import warn

import numpy as np
from pandas.api.types import is_list_like
from plotnine import exceptions
from plotnine.exceptions import PlotnineWarning

from ..core.errors import InputError, show
from ..core.types import Length, Time

T = TypeVar("T")


class PlotnineError(exceptions.PlotnineError):
    """plotnine's error, printed without the backslashes that it puts before quotes."""

    def __str__(self) -> str:
        return str(self.message)


@contextmanager
def blame(name: str) -> Iterator[None]:
    """Report the core's complaints as coming from this geom, stat or function."""
    try:
        yield
    except InputError as error:
        raise PlotnineError(f"{name}: {error}") from error.__cause__


_is_muted: ContextVar[bool] = ContextVar("is_muted", default=False)


@contextmanager
def muted() -> Iterator[None]:
    """Hold back our warnings in this thread, for work on a part of the subjects."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def caution(name: str, message: str) -> None:
    """Warn on behalf of a geom, stat or function."""
    if not _is_muted.get():
        warn(f"{name}: {message}", PlotnineWarning, stacklevel=3)


def require(holds: object, name: str, value: object, remedy: str) -> None:
    """Refuse an argument, saying what it should be."""
    if not holds:
        raise InputError(f"{name}={show(value)} must be {remedy}.")


def either(name: str, value: T, alias: str, other: T | None, default: object = None) -> T:
    """Return an argument that has two names. `default` is that of `name`; the alias's is None."""
    if other is None:
        return value
    is_left_out = value is default or (isinstance(value, str | int | range) and value == default)
    if not is_left_out:
        raise InputError(f"{name}= and {alias}= are two names of one argument. Give one of them.")
    return other


def flag(name: str, value: object) -> bool:
    """Check that an argument is True or False."""
    require(isinstance(value, bool | np.bool_), name, value, "True or False")
    return bool(value)


def choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    """Check that an argument is one of a few."""
    known = isinstance(value, str | int | None) and value in choices
    require(known, name, value, "one of " + ", ".join(map(repr, choices)))


def is_number(value: object) -> TypeGuard[float]:
    """Tell whether a value is a finite number, and not a boolean."""
    if isinstance(value, bool | np.timedelta64):
        return False
    return isinstance(value, int | float | np.integer | np.floating) and bool(np.isfinite(value))


def is_count(value: object, least: int = 1) -> TypeGuard[int]:
    """Tell whether a value is a whole number of at least this size."""
    return is_number(value) and isinstance(value, int | np.integer) and bool(value >= least)


def check_colour(name: str, value: object) -> None:
    """Check that an argument is a colour or None."""
    if value is None:
        return
    from matplotlib.colors import is_color_like

    remedy = "a colour's name or code; a column belongs inside aes()"
    require(is_color_like(value), name, value, remedy)


def check_boundary(boundary: Time | None, binwidth: Length | None) -> None:
    """Refuse a start of a bin that is not one clear time, or where there are no bins."""
    if is_list_like(boundary):
        raise InputError(f"boundary={show(boundary)} must be one time. Give the start of any bin.")
    if isinstance(boundary, str) and re.match(r"\s*\d\d?[-/.]\d\d?[-/.]", boundary):
        raise InputError(
            f"boundary={show(boundary)} could start with the day or the month. Write it as "
            "year-month-day."
        )
    if boundary is not None and binwidth is None:
        raise InputError(
            f"boundary={show(boundary)} places bins, and there are none. Add binwidth=."
        )
