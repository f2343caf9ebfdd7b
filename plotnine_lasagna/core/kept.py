"""Keep costly results in memory, and find them again by the content of their inputs.

Only work that gives no warning is kept here. Whatever warns of it runs again each time.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from functools import cached_property
from threading import Lock
from typing import Any, TypeVar

import numpy as np
import pandas as pd

MOST_BYTES = 512 * 2**20
_LEAST_BYTES = 4096  # that a result is counted as, so that small ones cannot pile up for ever

T = TypeVar("T")

_results: OrderedDict[str, tuple[Any, int]] = OrderedDict()  # with their sizes, the latest last
_lock = Lock()


def kept(key: tuple[object, ...], compute: Callable[[], T]) -> T:
    """Return the result for some inputs, which is computed unless it is still kept.

    The result is shared, so its arrays become read-only. A caller must copy a frame to change it.
    """
    name = digest(key)
    with _lock:
        if name in _results:
            _results.move_to_end(name)
            return _results[name][0]
    result = compute()
    size = max(_freeze(result), _LEAST_BYTES)
    if size <= MOST_BYTES:
        with _lock:
            _results[name] = result, size
            excess = kept_bytes() - MOST_BYTES
            while excess > 0:
                _, (_, oldest) = _results.popitem(last=False)
                excess -= oldest
    return result


def kept_bytes() -> int:
    """Return the memory that the kept results take."""
    return sum(size for _, size in _results.values())


def forget() -> None:
    """Drop every result."""
    with _lock:
        _results.clear()


def digest(value: object) -> str:
    """Return a text that differs wherever the content of a value does."""
    hasher = hashlib.sha256()
    for piece in _pieces(value):
        hasher.update(len(piece).to_bytes(8, "little"))
        hasher.update(piece)
    return hasher.hexdigest()


def _pieces(value: object) -> Iterator[bytes | memoryview]:
    """Yield the type and the content of a value. Refuse one whose content cannot be seen."""
    kind = type(value)
    yield f"{kind.__module__}.{kind.__qualname__}".encode()
    if value is None or isinstance(value, str | int | float | np.generic):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype.str}{value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
    elif isinstance(value, tuple | list):
        yield str(len(value)).encode()
        for item in value:
            yield from _pieces(item)
    elif kind.__module__.startswith(str(__package__)):
        yield from _pieces(_fields(value))
    else:
        raise TypeError(f"a {kind.__name__} cannot be part of a key")


def _fields(value: object) -> list[tuple[str, object]]:
    """Return what one of our objects was made of, without what it has worked out since."""
    return [
        (name, field)
        for name, field in vars(value).items()
        if not isinstance(getattr(type(value), name, None), cached_property)
    ]


def _freeze(result: object) -> int:
    """Make the arrays in a result read-only, and return its bytes."""
    if isinstance(result, np.ndarray):
        result.flags.writeable = False
        return result.nbytes
    if isinstance(result, pd.DataFrame):
        return int(result.memory_usage(deep=True).sum())
    return 0 if result is None else sum(_freeze(field) for _, field in _fields(result))
